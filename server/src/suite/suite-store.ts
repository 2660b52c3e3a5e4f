import { fileKey } from '../base/files';
import { samePath } from '../base/paths';
import { stoppedProblem, vanishedProblem, withBuildAdvice, withLitAdvice, withToolAdvice } from './advice';
import { Bridge } from './bridge';
import type { DiagnosticCounts } from './bridge-protocol';
import { buildFolderAround } from './build-folders';
import { ConfigFiles, expectsSiteConfig, isSiteConfig } from './config-files';
import { findLit } from './find-lit';
import { dropFailed, LoadedSuite, remember } from './loaded-suite';
import type { LoaderOptions } from './options';
import { mappedSiteConfig, Owners } from './owners';
import { problemOf, SuiteError } from './problem';

/** Decides through which config, build folder and lit each suite is loaded, and keeps what it has loaded. */
export class SuiteStore {
  readonly files: ConfigFiles;
  readonly owners: Owners;
  private readonly suites = new Map<string, Promise<LoadedSuite>>();
  private readonly loaded = new Map<string, LoadedSuite>();
  private readonly bridges = new Map<string, Bridge>();
  private isDisposed = false;

  constructor(readonly options: LoaderOptions) {
    this.files = new ConfigFiles(options.configPrefix);
    this.owners = new Owners(options, this.files);
  }

  /** The suite whose config is in a folder. One that is found inside `parent` is loaded with the same lit. */
  suiteIn(folder: string, parent?: LoadedSuite): Promise<LoadedSuite> {
    const key = fileKey(folder);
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

  countDiagnostics(): DiagnosticCounts {
    const sum = (kind: keyof DiagnosticCounts): number =>
      [...this.bridges.values()].reduce((total, bridge) => total + bridge.counts[kind], 0);
    return { errors: sum('errors'), warnings: sum('warnings') };
  }

  forgetFailures(): void {
    dropFailed(this.suites);
    this.owners.forget();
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
    const inherited = parent?.suite.buildFolder;
    const owner = parent && !expectsSite ? undefined : await this.owners.choose(config, expectsSite, inherited);
    if (owner) return this.loadThrough(config, folder, owner.buildFolder, parent, owner.siteConfig);
    const launching = inherited ?? (expectsSite ? await this.owners.askLaunchers(config) : undefined);
    return this.loadThrough(config, folder, launching, parent).catch(async (error: unknown) => {
      const [overlooked] = expectsSite ? [] : await this.owners.find(config, true);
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
    const inherits = parent?.source.bridge.isAlive && samePath(parent.suite.buildFolder ?? '', buildFolder ?? '');
    const bridge = inherits ? parent.source.bridge : this.bridgeFor(config, buildFolder, siteConfig);
    const lit = await bridge.start(config);
    if (lit.unverified && !inherits) {
      const { digest, changedParts } = lit.unverified;
      const source = `its source has the digest ${digest}, and these new parts: ${JSON.stringify(changedParts)}`;
      this.options.onDiagnostic?.('debug', `lit ${lit.version.join('.')} is not one that we have verified: ${source}`);
    }
    const mapped = mappedSiteConfig(lit, config);
    const configFile = mapped ?? siteConfig ?? config;
    const owner = (mapped && buildFolderAround(mapped)) || (buildFolder ?? bridge.invocation?.buildFolder);
    const source = { bridge, configFile, foundIn, buildFolder: owner };
    return LoadedSuite.load(source, this.files).catch((error: unknown) => {
      // A Python that has failed keeps the modules that it imported, and these may be what the user will correct.
      if (!inherits && !this.options.likeLit) bridge.dispose();
      const problem = withToolAdvice(problemOf(error), source.buildFolder);
      throw new SuiteError(lit.isStandIn ? withLitAdvice(problem) : problem);
    });
  }

  private bridgeFor(config: string, buildFolder: string | undefined, siteConfig: string | undefined): Bridge {
    if (this.isDisposed) throw new SuiteError(stoppedProblem(config));
    const invocation = this.owners.invocationOf(config, siteConfig, buildFolder);
    const lit = findLit(
      this.options,
      config,
      buildFolder ?? invocation?.buildFolder ?? this.owners.preferred,
      invocation,
    );
    const key = JSON.stringify([lit, invocation, this.options.likeLit || config]);
    const known = this.bridges.get(key);
    if (known?.isAlive) return known;
    if (invocation)
      this.options.onDiagnostic?.('debug', `starting lit as the build does: ${JSON.stringify(invocation)}`);
    const bridge = new Bridge(lit, this.options, invocation);
    this.bridges.set(key, bridge);
    return bridge;
  }
}
