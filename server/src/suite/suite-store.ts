import path from 'node:path';
import { Bridge } from './bridge';
import {
  missingBuildProblem,
  stoppedProblem,
  vanishedProblem,
  withBuildAdvice,
  withLitAdvice,
  withToolAdvice,
} from './advice';
import type { DiagnosticCounts } from './bridge-protocol';
import { buildFolderAround, launcherIn, nearbyFolders, type Owner, ownersAmong } from './build-folders';
import { ConfigFiles, isSiteConfig } from './config-files';
import { expectsSiteConfig, mappedConfigs } from './config-reading';
import { isFolder, realPathOf } from './files';
import { findLit } from './find-lit';
import { dropFailed, LoadedSuite, remember } from './loaded-suite';
import type { LoaderOptions } from './options';
import { problemOf, SuiteError } from './problem';

/** Decides through which config, build folder and lit each suite is loaded, and keeps what it has loaded. */
export class SuiteStore {
  readonly files: ConfigFiles;
  private readonly suites = new Map<string, Promise<LoadedSuite>>();
  private readonly loaded = new Map<string, LoadedSuite>();
  private readonly bridges = new Map<string, Bridge>();
  private isDisposed = false;

  constructor(readonly options: LoaderOptions) {
    this.files = new ConfigFiles(options.configPrefix);
  }

  /** The suite whose config is in a folder. One that is found inside `parent` is loaded with the same lit. */
  suiteIn(folder: string, parent?: LoadedSuite): Promise<LoadedSuite> {
    const key = realPathOf(folder);
    if (this.loaded.get(key)?.source.bridge.isAlive === false) {
      this.loaded.delete(key);
      this.suites.delete(key);
    }
    return remember(this.suites, key, async () => {
      const suite = await this.load(folder, parent);
      this.loaded.set(key, suite);
      return suite;
    });
  }

  /** The build folders that can load a source config: the preferred one first. */
  ownersOf(sourceConfig: string, anyName: boolean): Owner[] {
    const source = realPathOf(sourceConfig);
    return ownersAmong([...this.preferredFolders(), ...nearbyFolders(source, anyName)], source, this.files);
  }

  countDiagnostics(): DiagnosticCounts {
    const sum = (kind: keyof DiagnosticCounts): number =>
      [...this.bridges.values()].reduce((total, bridge) => total + bridge.counts[kind], 0);
    return { errors: sum('errors'), warnings: sum('warnings') };
  }

  forgetFailures(): void {
    dropFailed(this.suites);
    for (const suite of this.loaded.values()) suite.forgetFailures();
  }

  dispose(): void {
    this.isDisposed = true;
    for (const bridge of this.bridges.values()) bridge.dispose();
  }

  private async load(folder: string, parent: LoadedSuite | undefined): Promise<LoadedSuite> {
    const config = this.files.suiteConfigIn(folder);
    if (!config) throw new SuiteError(vanishedProblem(folder));
    if (isSiteConfig(config)) {
      return this.loadThrough(config, folder, parent?.suite.buildFolder ?? buildFolderAround(config), parent);
    }
    const expectsSite = expectsSiteConfig(config);
    const owner = parent && !expectsSite ? undefined : this.chooseOwner(config, expectsSite, parent);
    if (owner) return this.loadThrough(config, folder, owner.buildFolder, parent, owner.siteConfig);
    const launching = parent?.suite.buildFolder ?? (expectsSite ? await this.askLaunchers(config) : undefined);
    return this.loadThrough(config, folder, launching, parent).catch((error: unknown) => {
      const [overlooked] = expectsSite ? [] : this.ownersOf(config, true);
      if (!overlooked) throw new SuiteError(withBuildAdvice(problemOf(error), expectsSite));
      this.options.onDiagnostic?.('note', `loading ${config} through ${overlooked.siteConfig} instead`);
      return this.loadThrough(config, folder, overlooked.buildFolder, undefined, overlooked.siteConfig);
    });
  }

  private async loadThrough(
    config: string,
    foundIn: string,
    buildFolder: string | undefined,
    parent: LoadedSuite | undefined,
    siteConfig?: string,
  ): Promise<LoadedSuite> {
    const inherits = parent?.source.bridge.isAlive && parent.suite.buildFolder === buildFolder;
    const bridge = inherits ? parent.source.bridge : this.bridgeFor(config, buildFolder);
    const lit = await bridge.start(config);
    const mapped = lit.siteConfigs[realPathOf(config)];
    const configFile = mapped ?? siteConfig ?? config;
    const source = { bridge, configFile, foundIn, buildFolder: (mapped && buildFolderAround(mapped)) || buildFolder };
    return LoadedSuite.load(source, this.files).catch((error: unknown) => {
      // A Python that has failed keeps the modules that it imported, and these may be what the user will correct.
      if (!inherits && !this.options.likeLit) bridge.dispose();
      const problem = withToolAdvice(problemOf(error), source.buildFolder);
      throw new SuiteError(lit.isStandIn ? withLitAdvice(problem) : problem);
    });
  }

  /** Finds an llvm-lit whose map is computed, so that only running it shows that it knows this config. */
  private async askLaunchers(config: string): Promise<string | undefined> {
    for (const folder of [...this.preferredFolders(), ...nearbyFolders(realPathOf(config), false)]) {
      const launcher = launcherIn(folder);
      if (!launcher || mappedConfigs(launcher).length) continue;
      const bridge = new Bridge(findLit(this.options, config, folder), { ...this.options, likeLit: false });
      const lit = await bridge.start(config).catch(() => undefined);
      bridge.dispose();
      if (lit?.siteConfigs[realPathOf(config)]) return folder;
    }
    return undefined;
  }

  private bridgeFor(config: string, buildFolder: string | undefined): Bridge {
    if (this.isDisposed) throw new SuiteError(stoppedProblem(config));
    const lit = findLit(this.options, config, buildFolder ?? this.preferredFolders()[0]);
    const key = JSON.stringify([lit, this.options.likeLit || config]);
    const known = this.bridges.get(key);
    if (known?.isAlive) return known;
    const bridge = new Bridge(lit, this.options);
    this.bridges.set(key, bridge);
    return bridge;
  }

  private preferredFolders(): string[] {
    const folder = this.options.buildFolder || process.env.CHECKLIGHT_BUILD;
    return folder ? [path.resolve(folder)] : [];
  }

  private chooseOwner(config: string, anyName: boolean, parent: LoadedSuite | undefined): Owner | undefined {
    const [preferred] = this.preferredFolders();
    const owners = this.ownersOf(config, anyName);
    // A mistyped name must not send the tests to some other build.
    if (preferred && !isFolder(preferred) && (anyName || owners.length > 0)) {
      throw new SuiteError(missingBuildProblem(config, preferred));
    }
    const inherited = owners.find(({ buildFolder }) => buildFolder === parent?.suite.buildFolder);
    const [first, ...others] = owners;
    if (inherited || !first || first.buildFolder === preferred) return inherited ?? first;
    const using = `using the build folder ${first.buildFolder}`;
    if (preferred) {
      this.options.onDiagnostic?.('warning', `${using}, because ${preferred} has no site config for ${config}`);
    } else if (others.length > 0) {
      const names = others.map(({ buildFolder }) => buildFolder).join(' or ');
      this.options.onDiagnostic?.('note', `${using}; set CHECKLIGHT_BUILD to use ${names}`);
    }
    return first;
  }
}
