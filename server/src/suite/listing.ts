import fs from 'node:fs';
import path from 'node:path';
import { messageOf } from '../base/errors';
import { leadsToFolder } from '../base/files';
import { samePath } from '../base/paths';
import { execPathOf, type Place, sourcePathOf, type Test, type TestConfig } from './config';
import { isProgramName, programsIn, testsOfProgram } from './googletest/listing';
import type { LoadedSuite } from './loaded-suite';
import type { LoaderOptions } from './options';
import { type ConfigProblem, problemOf, SuiteError } from './problem';
import type { SuiteStore } from './suite-store';

/** One child of a folder. */
export type Entry =
  | { kind: 'test'; name: string; test: Test }
  /** These can be listed in turn. A program is a GoogleTest executable, whose children are its cases. */
  | { kind: 'folder' | 'suite' | 'program'; name: string; place: Place }
  | { kind: 'problem'; name: string; problem: ConfigProblem };

/** A sub-folder, of which it is not known yet whether it is a suite. */
export interface SubFolder {
  name: string;
  isLink: boolean;
}

interface FolderContents {
  tests: Test[];
  programs: Place[];
  subFolders: SubFolder[];
}

const NEVER_SEARCHED = new Set(['Output', '.svn', '.git']);

export async function readFolder(store: SuiteStore, loaded: LoadedSuite, folder: string[]): Promise<FolderContents> {
  const { suite } = loaded;
  const { config } = await loaded.scopeOf(folder);
  const contents: FolderContents = { tests: [], programs: [], subFolders: [] };
  if (config.standaloneTests) {
    const message = 'standalone_tests set in LIT config but suffixes or excludes are also set';
    if (config.suffixes.length || config.excludes.length) store.options.onDiagnostic?.('warning', message);
    return contents;
  }
  const source = sourcePathOf({ suite, pathInSuite: folder });
  const isShTest = config.format.kind === 'shtest' && !config.unverifiedLit;
  for (const entry of await readEntries(source, store.options)) {
    const { name } = entry;
    if (!leadsToFolder(source, entry)) {
      if (isShTest && isTestName(loaded, name, config))
        contents.tests.push({ suite, config, pathInSuite: folder.concat(name) });
    } else if (!NEVER_SEARCHED.has(name) && !config.excludes.includes(name)) {
      contents.subFolders.push({ name, isLink: entry.isSymbolicLink() });
    }
  }
  if (config.format.kind === 'shtest' && config.unverifiedLit)
    contents.tests = await shTestsOfLit(loaded, folder, true);
  if (config.format.kind === 'python') contents.tests = await pythonTests(loaded, config, folder, true);
  if (config.format.kind === 'googletest')
    contents.programs = programsIn({ suite, pathInSuite: folder }, config.format);
  await assignGroups(loaded, folder, contents.tests);
  return contents;
}

/** The tests that a file gives when it is named: a format may make several of it, or none. */
export async function testsOfFile(store: SuiteStore, loaded: LoadedSuite, pathInSuite: string[]): Promise<Test[]> {
  const { suite } = loaded;
  const folder = pathInSuite.slice(0, -1);
  const { config } = await loaded.scopeOf(folder);
  const { format } = config;
  if (format.kind === 'python') return pythonTests(loaded, config, pathInSuite, false);
  if (format.kind === 'googletest') {
    const isProgram = isProgramName(pathInSuite.at(-1)!, format);
    return isProgram ? testsOfProgram({ suite, pathInSuite }, config, store.options) : [];
  }
  const takesAny = format.kind === 'none' || config.standaloneTests || loaded.lit.naming?.takesAnyNamedFile;
  let tests: Test[] = [];
  if (config.unverifiedLit && !takesAny) tests = await shTestsOfLit(loaded, pathInSuite, false);
  else if (takesAny || isTestName(loaded, pathInSuite.at(-1)!, config)) tests = [{ suite, config, pathInSuite }];
  await assignGroups(loaded, folder, tests);
  return tests;
}

/** The suite that a sub-folder is the root of, if any. A site config in the build tree goes before the source's. */
export async function nestedSuite(
  store: SuiteStore,
  loaded: LoadedSuite,
  pathInSuite: string[],
): Promise<LoadedSuite | undefined> {
  const place = { suite: loaded.suite, pathInSuite };
  const root = [...new Set([execPathOf(place), sourcePathOf(place)])].find((folder) =>
    store.files.suiteConfigIn(folder),
  );
  return root === undefined ? undefined : store.suiteIn(root, loaded);
}

/** A build folder inside the source folder leads back to the suite itself. */
export function isSameSuite(one: LoadedSuite, other: LoadedSuite): boolean {
  return (
    samePath(one.source.configFile, other.source.configFile) && samePath(one.suite.sourceRoot, other.suite.sourceRoot)
  );
}

export async function listFolder(store: SuiteStore, loaded: LoadedSuite, folder: string[]): Promise<Entry[]> {
  const { tests, programs, subFolders } = await readFolder(store, loaded, folder);
  const entries: Entry[] = [];
  for (const { name } of subFolders) {
    const pathInSuite = [...folder, name];
    try {
      const nested = await nestedSuite(store, loaded, pathInSuite);
      if (!nested) entries.push({ kind: 'folder', name, place: { suite: loaded.suite, pathInSuite } });
      else if (!isSameSuite(nested, loaded))
        entries.push({ kind: 'suite', name, place: { suite: nested.suite, pathInSuite: [] } });
    } catch (error) {
      entries.push({ kind: 'problem', name, problem: problemOf(error) });
    }
  }
  for (const place of programs) entries.push({ kind: 'program', name: nameBelow(folder, place), place });
  return entries.concat(tests.map((test) => ({ kind: 'test', name: nameBelow(folder, test), test })));
}

function nameBelow(folder: string[], { pathInSuite }: Place): string {
  return path.posix.join(...pathInSuite.slice(folder.length));
}

export function isTestName({ lit }: LoadedSuite, name: string, config: TestConfig): boolean {
  if (name.startsWith('.') || config.excludes.includes(name)) return false;
  if (lit.naming?.matchesLongSuffixes === false) return config.suffixes.includes(path.extname(name));
  return config.suffixes.some((suffix) => name.endsWith(suffix));
}

async function readEntries(folder: string, { likeLit }: LoaderOptions): Promise<fs.Dirent[]> {
  try {
    // Blocking is quicker, and the command line has nothing else to do.
    return await (likeLit ? fs.readdirSync : fs.promises.readdir)(folder, { withFileTypes: true });
  } catch (error) {
    const advice = 'Make it readable, or add it to config.excludes.';
    throw new SuiteError({ file: folder, message: `A folder cannot be listed: ${messageOf(error)}`, advice });
  }
}

async function pythonTests(loaded: LoadedSuite, config: TestConfig, at: string[], isFolder: boolean): Promise<Test[]> {
  const listedFrom = { pathInSuite: at, isFolder };
  return [...(await loaded.pythonTestsAt(listedFrom, true))].map(([key, { pathInSuite, file, group, isShard }]) => ({
    suite: loaded.suite,
    config,
    pathInSuite,
    origin: { kind: 'python', file, key, listedFrom, isShard },
    parallelismGroup: group ?? undefined,
  }));
}

/** A lit that we have not verified may have its own idea of which files are tests. */
async function shTestsOfLit(loaded: LoadedSuite, at: string[], isFolder: boolean): Promise<Test[]> {
  const { scope, config } = await loaded.scopeOf(isFolder ? at : at.slice(0, -1));
  const { bridge, configFile } = loaded.source;
  const paths = await bridge.request('name_tests', { scope, path: at, folder: isFolder }, configFile);
  return paths.map((pathInSuite) => ({ suite: loaded.suite, config, pathInSuite }));
}

async function assignGroups(loaded: LoadedSuite, folder: string[], tests: Test[]): Promise<void> {
  const { scope, config } = await loaded.scopeOf(folder);
  if (!config.parallelismGroupVaries || config.format.kind === 'python') return;
  const { bridge, configFile } = loaded.source;
  for (const test of tests) {
    const group = await bridge.request('parallelism_group', { scope, path: test.pathInSuite }, configFile);
    test.parallelismGroup = group ?? undefined;
  }
}
