import type { Bridge } from './bridge';
import type { FoundTest, LitInfo, Scope, SuiteScope } from './bridge-protocol';
import { type PythonOrigin, sourcePathOf, type Suite } from './config';
import type { ConfigFiles } from './config-files';

interface SuiteSource {
  bridge: Bridge;
  configFile: string;
  foundIn: string;
  buildFolder?: string;
}

/** A suite whose config has been evaluated. Local configs are evaluated when their folder is first needed. */
export class LoadedSuite {
  readonly suite: Suite;
  private readonly scopes = new Map<string, Promise<Scope>>();
  private readonly pythonTests = new Map<string, Promise<Map<string, FoundTest>>>();

  private constructor(
    readonly source: SuiteSource,
    readonly lit: LitInfo,
    readonly root: SuiteScope,
    private readonly files: ConfigFiles,
  ) {
    const { bridge, ...places } = source;
    const { name, sourceRoot, execRoot } = root;
    const ofLit = { litFolder: root.config.litPackageFolder, readsUnsupportedVariables: lit.readsUnsupportedVariables };
    const settings = Object.assign(bridge.settings, root.settings);
    this.suite = { name, sourceRoot, execRoot, ...places, ...ofLit, settings };
    if (lit.unverified) root.config.unverifiedLit = true;
  }

  static async load(source: SuiteSource, files: ConfigFiles): Promise<LoadedSuite> {
    const { bridge, configFile: file, foundIn: folder } = source;
    const lit = await bridge.start(file);
    return new LoadedSuite(source, lit, await bridge.request('load_suite', { file, folder }, file), files);
  }

  /** The config in force in a folder. */
  scopeOf(folder: string[]): Promise<Scope> {
    return remember(this.scopes, folder.join('/'), async () => {
      const parent = folder.length ? await this.scopeOf(folder.slice(0, -1)) : this.root;
      const file = this.files.localConfigIn(sourcePathOf({ suite: this.suite, pathInSuite: folder }));
      if (!file) return parent;
      const { bridge } = this.source;
      const local = await bridge.request('load_local', { file, parent: parent.scope }, file);
      Object.assign(bridge.settings, local.settings);
      if (this.lit.unverified) local.config.unverifiedLit = true;
      // lit runs nothing until it has loaded all. In the editor, a config that is in use must stay as it is.
      if (bridge.options.likeLit) Object.assign(this.root.config, local.changedRoot);
      return local;
    });
  }

  /** Asks a Python format for the tests at a path, by PythonOrigin's key. With `again`, an earlier answer is not reused. */
  pythonTestsAt(
    { pathInSuite, isFolder }: PythonOrigin['listedFrom'],
    again: boolean,
  ): Promise<Map<string, FoundTest>> {
    const key = pathInSuite.join('/');
    if (again) this.pythonTests.delete(key);
    return remember(this.pythonTests, key, async () => {
      const { scope } = await this.scopeOf(isFolder ? pathInSuite : pathInSuite.slice(0, -1));
      const { bridge, configFile } = this.source;
      const found = await bridge.request('find_tests', { scope, path: pathInSuite, folder: isFolder }, configFile);
      return byUniqueKey(found);
    });
  }

  forgetFailures(): void {
    dropFailed(this.scopes);
    dropFailed(this.pythonTests);
  }
}

/** A format may give different tests the same path. */
function byUniqueKey(tests: FoundTest[]): Map<string, FoundTest> {
  const counts = new Map<string, number>();
  return new Map(
    tests.map((test) => {
      const name = test.pathInSuite.join('/');
      const count = (counts.get(name) ?? 0) + 1;
      counts.set(name, count);
      return [`${count} ${name}`, test];
    }),
  );
}

const failed = new WeakSet<Promise<unknown>>();

/** Failures are kept too, so that a broken config is not evaluated anew on every keystroke. */
export function remember<T>(cache: Map<string, Promise<T>>, key: string, compute: () => Promise<T>): Promise<T> {
  const known = cache.get(key);
  if (known) return known;
  const promise = compute();
  promise.catch(() => failed.add(promise));
  cache.set(key, promise);
  return promise;
}

export function dropFailed<T>(cache: Map<string, Promise<T>>): void {
  for (const [key, promise] of cache) if (failed.has(promise)) cache.delete(key);
}
