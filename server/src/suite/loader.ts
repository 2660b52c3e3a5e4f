import path from 'node:path';
import { exists, isFolder } from '../base/files';
import { isWithin, resolvedPath, samePath } from '../base/paths';
import type { DiagnosticCounts } from './bridge-protocol';
import { type Place, sourcePathOf, type Suite, type Test } from './config';
import { isSiteConfig } from './config-files';
import { Discovery } from './discovery';
import { type Entry, isTestName, listFolder, testsOfFile } from './listing';
import type { LoadedSuite } from './loaded-suite';
import type { LoaderOptions } from './options';
import { type ConfigProblem, problemOf } from './problem';
import { SuiteStore } from './suite-store';

type NotFound = { kind: 'no-suite' } | { kind: 'problem'; problem: ConfigProblem };

/**
 * Finds tests and their configs, for the command line and the editor. It evaluates configs, so it is only for
 * trusted folders. No method rejects because of a config.
 */
export class SuiteLoader {
  private readonly store: SuiteStore;
  private readonly seenPrograms = new Set<string>();

  constructor(readonly options: LoaderOptions = {}) {
    this.store = new SuiteStore(options);
  }

  /** The suite around a file or folder, or else the one in a build folder that takes its tests from there. */
  async locate(file: string): Promise<{ kind: 'place'; place: Place } | NotFound> {
    const root = this.store.files.suiteFolderOf(file);
    if (!root && !samePath(resolvedPath(file), path.resolve(file))) return this.locate(resolvedPath(file));
    try {
      if (!root) {
        const address = await this.store.owners.distantAddressOf(file);
        return address ? await this.locate(address) : { kind: 'no-suite' };
      }
      const { suite } = await this.store.suiteIn(root);
      return { kind: 'place', place: { suite, pathInSuite: pathBelow(suite, root, path.resolve(file)) } };
    } catch (error) {
      return { kind: 'problem', problem: problemOf(error) };
    }
  }

  /**
   * A file with the config of its folder, whether or not it has been saved. `isDiscovered` tells whether a run of the
   * whole suite would take it, going by its name and those of its folders.
   */
  async testAt(file: string): Promise<{ kind: 'test'; test: Test; isDiscovered: boolean } | NotFound> {
    const found = await this.locate(file);
    if (found.kind !== 'place') return found;
    const { pathInSuite } = found.place;
    try {
      const loaded = await this.loadedSuiteOf(found.place.suite);
      const { config } = await loaded.scopeOf(pathInSuite.slice(0, -1));
      const [named] = config.format.kind === 'googletest' ? [] : await testsOfFile(this.store, loaded, pathInSuite);
      const takesName = config.format.kind === 'python' || isTestName(loaded, path.basename(file), config);
      const isDiscovered =
        !!named && (!!config.standaloneTests || (takesName && (await isSearched(loaded, pathInSuite))));
      return { kind: 'test', test: named ?? { suite: loaded.suite, config, pathInSuite }, isDiscovered };
    } catch (error) {
      return { kind: 'problem', problem: problemOf(error) };
    }
  }

  /** The children of one folder or GoogleTest program, read afresh. */
  async list({ suite, pathInSuite }: Place): Promise<Entry[]> {
    try {
      const loaded = await this.loadedSuiteOf(suite);
      if (isFolder(sourcePathOf({ suite, pathInSuite }))) return await listFolder(this.store, loaded, pathInSuite);
      return (await testsOfFile(this.store, loaded, pathInSuite)).map((test) => {
        const part = test.origin?.kind === 'googletest' ? test.origin.part : undefined;
        return { kind: 'test', name: part?.kind === 'case' ? part.name : test.pathInSuite.at(-1)!, test };
      });
    } catch (error) {
      const problem = problemOf(error);
      return [{ kind: 'problem', name: path.basename(problem.file), problem }];
    }
  }

  /** Every test at or below a place, nested suites included. */
  async discover({ suite, pathInSuite }: Place): Promise<{ tests: Test[]; problems: ConfigProblem[] }> {
    const discovery = new Discovery(this.store, this.options.likeLit ? this.seenPrograms : new Set());
    try {
      await discovery.visit(await this.loadedSuiteOf(suite), pathInSuite);
    } catch (error) {
      discovery.problems.push(problemOf(error));
    }
    return { tests: discovery.tests, problems: discovery.problems };
  }

  /** The build folders that could own a path in a source tree, the default first. Nothing is evaluated. */
  buildFoldersFor(file: string): string[] {
    const root = this.store.files.suiteFolderOf(file);
    const config = root && this.store.files.suiteConfigIn(root);
    return !config || isSiteConfig(config)
      ? []
      : this.store.owners.known(config, true).map((owner) => owner.buildFolder);
  }

  /**
   * The configs in a project's build folders that take their tests from elsewhere, and the first site config that loads each
   * of `commonConfigs`. Nothing is evaluated.
   */
  distantConfigsOf(project: string, commonConfigs: string[] = []): string[] {
    const { owners } = this.store;
    const loaders = commonConfigs.flatMap((common) => owners.loadersOf(common).slice(0, 1));
    return [...loaders, ...owners.distantConfigsNear(project)].map(({ siteConfig }) => siteConfig);
  }

  /** The live form of a suite, for what only its Python can do. Rejects with a SuiteError. */
  loadedSuiteOf(suite: Suite): Promise<LoadedSuite> {
    return this.store.suiteIn(suite.foundIn ?? suite.sourceRoot);
  }

  /** How many errors and warnings configs have reported through `lit_config`. */
  countDiagnostics(): DiagnosticCounts {
    return this.store.countDiagnostics();
  }

  /** Lets the configs that have failed be tried again. */
  forgetFailures(): void {
    this.store.forgetFailures();
  }

  /** Ends every Python. To see changed configs, make a new loader: it takes this one's places and tests too. */
  dispose(): void {
    this.store.dispose();
  }
}

function pathBelow(suite: Suite, configFolder: string, file: string): string[] {
  const split = (relative: string): string[] => relative.split(path.sep).filter(Boolean);
  const asInLit = split(path.relative(configFolder, file));
  // Where a config keeps its tests in a sub-folder, lit finds them only from the config's own folder.
  const inSources = split(path.relative(suite.sourceRoot, path.join(resolvedPath(configFolder), ...asInLit)));
  const sourcesAreBelow = isWithin(resolvedPath(configFolder), suite.sourceRoot);
  return sourcesAreBelow && inSources[0] !== '..' && !exists(path.join(suite.sourceRoot, ...asInLit))
    ? inSources
    : asInLit;
}

async function isSearched(loaded: LoadedSuite, pathInSuite: string[]): Promise<boolean> {
  for (const [depth, name] of pathInSuite.slice(0, -1).entries()) {
    const { config } = await loaded.scopeOf(pathInSuite.slice(0, depth));
    if (name === 'Output' || config.excludes.includes(name)) return false;
  }
  return true;
}
