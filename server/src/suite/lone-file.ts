import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { UserError } from '../base/errors';
import { entriesOf, isFolder, readText } from '../base/files';
import { pathKey, resolvedPath } from '../base/paths';
import type { RunSettings, Suite, Test, TestConfig } from './config';
import { ConfigFiles } from './config-files';
import { defaultEnvironment, type LitConfigOptions } from './options';

const SYSTEM_NAMES: Partial<Record<NodeJS.Platform, string>> = { win32: 'windows', sunos: 'solaris' };

const HOLDS_NO_TESTS = /^(\..*|Inputs|Output|node_modules|.*\.(md|rst))$/;
const RUN_LINE = /^\W*RUN:/m;
const MAX_BYTES_SEARCHED = 2 ** 26;
const MAX_FILES_SEARCHED = 20_000;

/** One object, because much is cached by config. */
let sharedConfig: TestConfig | undefined;

/** Where the `%t` of lone files goes. The runner makes sure that it is private before it uses it. */
export function loneFileFolder(): string {
  return path.join(resolvedPath(os.tmpdir()), `checklight-${process.getuid?.() ?? 'tests'}`);
}

/** The folder has a name that anyone can guess, in a place where anyone can write. */
export function makeLoneFileFolder(): string {
  const folder = loneFileFolder();
  fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
  const stats = fs.lstatSync(folder);
  if (!stats.isDirectory() || (process.getuid && stats.uid !== process.getuid())) {
    throw new UserError(`${folder} belongs to someone else. Remove it, or set TMPDIR to a folder of your own.`);
  }
  return folder;
}

/** The test that a file with no config is. It needs no Python, and touches no file. */
export function loneFileTest(file: string, options?: LitConfigOptions): Test {
  const sourceRoot = path.dirname(path.resolve(file));
  const suite: Suite = {
    name: path.basename(sourceRoot) || 'tests',
    sourceRoot,
    execRoot: path.join(loneFileFolder(), digestOf(pathKey(sourceRoot))),
    settings: defaultSettings(options ?? {}),
  };
  const config = options ? defaultConfig(options) : (sharedConfig ??= defaultConfig({}));
  return { suite, config, pathInSuite: [path.basename(file)] };
}

function defaultSettings({
  noExecute = false,
  perTestCoverage = false,
  updateTests = false,
}: LitConfigOptions): RunSettings {
  return {
    timeoutSeconds: 0,
    parallelismGroups: {},
    noExecute,
    perTestCoverage,
    googleTestSharding: true,
    updateTests,
  };
}

function defaultConfig(options: LitConfigOptions): TestConfig {
  return {
    format: { kind: 'shtest', externalShell: false, preamble: [], extraSubstitutions: [] },
    suffixes: [],
    excludes: [],
    environment: defaultEnvironment(options),
    substitutions: [],
    features: [`system-${SYSTEM_NAMES[process.platform] ?? process.platform}`],
    limitToFeatures: [],
    unsupported: false,
    pipefail: true,
    retryAttempts: options.maxRetries ?? 0,
    litVersion: 22,
  };
}

/** The files with RUN lines at or below a path that has no config. A folder with a suite inside it has none. */
export function loneTestsAt(input: string, options: LitConfigOptions): Test[] {
  // NULs are dropped so that a UTF-16 test is taken, and then told why it cannot run.
  const textOf = (file: string): string => readText(file, MAX_BYTES_SEARCHED).replaceAll('\0', '');
  if (!isFolder(input)) return textOf(input).includes('RUN:') ? [loneFileTest(input, options)] : [];
  const { suite, config } = loneFileTest(path.join(input, 'any'), options);
  const configs = new ConfigFiles(options.configPrefix);
  const files: string[][] = [];
  const folders: string[][] = [[]];
  for (const names of folders) {
    const folder = path.join(input, ...names);
    if (configs.suiteConfigIn(folder) || files.length + folders.length > MAX_FILES_SEARCHED) return [];
    for (const entry of entriesOf(folder)) {
      if (!HOLDS_NO_TESTS.test(entry.name)) (entry.isDirectory() ? folders : files).push([...names, entry.name]);
    }
  }
  return files
    .filter((names) => RUN_LINE.test(textOf(path.join(input, ...names))))
    .map((pathInSuite) => ({ suite, config, pathInSuite }));
}

/** FNV-1a. Loading `node:crypto` would add to the start of every run. */
export function digestOf(text: string): string {
  let hash = 0xcbf29ce484222325n;
  for (const byte of Buffer.from(text)) hash = BigInt.asUintN(64, (hash ^ BigInt(byte)) * 0x100000001b3n);
  return hash.toString(16);
}
