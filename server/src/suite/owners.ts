import path from 'node:path';
import { fileKey, isFolder, readText, sameFile } from '../base/files';
import { isWithin, resolvedPath, samePath } from '../base/paths';
import { missingBuildProblem } from './advice';
import { invocationByBazel } from './bazel';
import { Bridge } from './bridge';
import type { LitInfo, SiteFacts } from './bridge-protocol';
import {
  foldersBelow,
  isBuildOf,
  launcherIn,
  likelySiteFolders,
  nearbyFolders,
  type Owner,
  ownersAmong,
} from './build-folders';
import { type ConfigFiles, mappedConfigs, namesOtherSources, namesSourceConfig } from './config-files';
import { invocationByCTest } from './ctest';
import { findLit } from './find-lit';
import type { LitInvocation, LoaderOptions } from './options';
import { problemOf, SuiteError } from './problem';

const MAX_CONFIGS_TRIED = 8;

/** The site config to which a lit's launcher maps a source config. On Windows its keys are in lower case. */
export function mappedSiteConfig({ siteConfigs }: LitInfo, sourceConfig: string): string | undefined {
  const wanted = resolvedPath(sourceConfig);
  return Object.entries(siteConfigs).find(([source]) => samePath(source, wanted))?.[1];
}

/** Finds the build folder that owns a config or a test: by reading where that tells, and else by a trial in Python. */
export class Owners {
  /** By each site config's key. */
  private readonly tried = new Map<string, SiteFacts>();
  /** What `distantConfigsNear` has found, by the folder asked about and by build folder. */
  private readonly distant = { near: new Map<string, Owner[]>(), within: new Map<string, Owner[]>() };

  constructor(
    private readonly options: LoaderOptions,
    private readonly files: ConfigFiles,
  ) {}

  /** The build folder that the user has named. */
  get preferred(): string | undefined {
    const folder = this.options.buildFolder || process.env.CHECKLIGHT_BUILD;
    return folder ? path.resolve(folder) : undefined;
  }

  /** The owners of a source config that are known without evaluating anything more: the preferred one first. */
  known(sourceConfig: string, anyName: boolean, onUnknown?: (candidate: Owner) => void): Owner[] {
    const source = resolvedPath(sourceConfig);
    return ownersAmong(this.foldersNear(source, anyName), source, this.files, (candidate) => {
      const facts = this.tried.get(fileKey(candidate.siteConfig));
      if (!facts && this.mayEvaluateIn(candidate.buildFolder, source)) onUnknown?.(candidate);
      return !!facts?.sourceConfig && sameFile(facts.sourceConfig, source);
    });
  }

  /** The same, after a trial of the site configs whose text does not tell, in the folders that need one. */
  async find(sourceConfig: string, anyName: boolean): Promise<Owner[]> {
    const unknown = new Map<string, Owner>();
    const owners = this.known(sourceConfig, anyName, (candidate) => unknown.set(candidate.siteConfig, candidate));
    const isNeeded = ({ buildFolder }: Owner): boolean =>
      this.isPreferred(buildFolder) ? !this.isPreferred(owners[0]?.buildFolder) : anyName && owners.length === 0;
    const candidates = [...unknown.values()].filter(isNeeded).slice(0, MAX_CONFIGS_TRIED);
    if (candidates.length === 0) return owners;
    await Promise.all(candidates.map((candidate) => this.factsOf(candidate)));
    return this.known(sourceConfig, anyName);
  }

  /** The owner to use, of which the user is told where there was a choice. `inherited` is the enclosing suite's. */
  async choose(config: string, anyName: boolean, inherited: string | undefined): Promise<Owner | undefined> {
    const { preferred } = this;
    const owners = await this.find(config, anyName);
    // A mistyped name must not send the tests to some other build.
    if (preferred && !isFolder(preferred) && (anyName || owners.length > 0)) {
      throw new SuiteError(missingBuildProblem(config, preferred));
    }
    const same = owners.find(({ buildFolder }) => inherited && samePath(buildFolder, inherited));
    const [first, ...others] = owners;
    if (same || !first || this.isPreferred(first.buildFolder)) return same ?? first;
    const using = `using the build folder ${first.buildFolder}`;
    if (preferred) {
      this.options.onDiagnostic?.('warning', `${using}, because ${preferred} has no site config for ${config}`);
    } else if (others.length > 0) {
      const names = others.map(({ buildFolder }) => buildFolder).join(' or ');
      this.options.onDiagnostic?.('note', `${using}; set CHECKLIGHT_BUILD to use ${names}`);
    }
    return first;
  }

  /** Finds an llvm-lit whose map is computed, so that only running it shows that it knows this config. */
  async askLaunchers(config: string): Promise<string | undefined> {
    for (const folder of this.foldersNear(resolvedPath(config), false)) {
      const launcher = launcherIn(folder);
      if (!launcher || mappedConfigs(launcher).length) continue;
      const lit = await this.inTrial(config, folder, (bridge) => bridge.start(config));
      if (lit && mappedSiteConfig(lit, config)) return folder;
    }
    return undefined;
  }

  /** Some projects have no config beside their tests: CMake writes the only one into the build folder. */
  distantConfigsNear(folder: string): Owner[] {
    const inside = path.join(resolvedPath(folder), 'any');
    const configsIn = (buildFolder: string): Owner[] =>
      [...foldersBelow(buildFolder)]
        .flatMap((below) => this.files.suiteConfigIn(below) ?? [])
        .filter(namesOtherSources)
        .map((siteConfig) => ({ buildFolder, siteConfig }));
    return cached(this.distant.near, inside, () =>
      this.foldersNear(inside, false)
        .filter((build) => this.mayEvaluateIn(build, inside))
        .flatMap((build) => cached(this.distant.within, build, () => configsIn(build))),
    );
  }

  /** The path below a config in a build folder by which lit would be asked for a test that has no config above it. */
  async distantAddressOf(file: string): Promise<string | undefined> {
    const real = resolvedPath(file);
    const candidates = this.distantConfigsNear(isFolder(real) ? real : path.dirname(real));
    const mirrors = ({ buildFolder, siteConfig }: Owner): boolean =>
      (real + path.sep).includes(path.join(path.sep, path.relative(buildFolder, path.dirname(siteConfig)), path.sep));
    const rank = (candidate: Owner): number => (this.isPreferred(candidate.buildFolder) ? 0 : 2) - +mirrors(candidate);
    const sharing = this.files
      .commonConfigsAbove(real)
      .flatMap((common) => this.loadersOf(common))
      .slice(0, MAX_CONFIGS_TRIED);
    const others = candidates.toSorted((a, b) => rank(a) - rank(b)).slice(0, MAX_CONFIGS_TRIED);
    for (const candidate of [...sharing, ...others]) {
      const { sourceRoot, hasFailed } = await this.factsOf(candidate);
      const folder = path.dirname(candidate.siteConfig);
      const sources = sourceRoot && resolvedPath(sourceRoot);
      if (sources && isWithin(sources, real)) return path.join(folder, path.relative(sources, real));
      // The user must hear of this config's fault, and not get the verdict of a file with no config.
      if (!sources && hasFailed && (mirrors(candidate) || sharing.includes(candidate))) return folder;
    }
    return undefined;
  }

  /** The site configs that seem to load a common config. compiler-rt has one for each target. */
  loadersOf(commonConfig: string): Owner[] {
    const common = resolvedPath(commonConfig);
    const mentioning = this.foldersNear(common, false)
      .filter((buildFolder) => this.mayEvaluateIn(buildFolder, common))
      .flatMap((buildFolder) =>
        [...new Set(likelySiteFolders(common, buildFolder))]
          .flatMap((folder) => this.files.siteConfigIn(folder) ?? [])
          .filter((siteConfig) => readText(siteConfig).includes(path.basename(common)))
          .map((siteConfig) => ({ buildFolder, siteConfig })),
      );
    // Several suites may have a common config of the same name.
    const naming = mentioning.filter(({ siteConfig }) => namesSourceConfig(siteConfig, common));
    return naming.length > 0 ? naming : mentioning;
  }

  /** How the build starts lit for a config, if it does so itself. `buildFolder` is the one that owns the config. */
  invocationOf(
    config: string,
    siteConfig: string | undefined,
    buildFolder: string | undefined,
  ): LitInvocation | undefined {
    const source = resolvedPath(config);
    const suiteFolders = [source, siteConfig ?? source].map((file) => path.dirname(file));
    if (buildFolder) return invocationByCTest(buildFolder, suiteFolders);
    for (const folder of this.preferred ? [this.preferred] : nearbyFolders(source, false)) {
      const invocation = invocationByCTest(folder, suiteFolders);
      if (invocation) return invocation;
    }
    return invocationByBazel(source, this.preferred);
  }

  /** CMake may have run since, or a config have been corrected. */
  forget(): void {
    this.distant.near.clear();
    this.distant.within.clear();
    for (const [key, facts] of this.tried) if (facts.hasFailed) this.tried.delete(key);
  }

  private foldersNear(file: string, anyName: boolean): string[] {
    const { preferred } = this;
    return [...(preferred ? [preferred] : []), ...nearbyFolders(file, anyName)];
  }

  private isPreferred(buildFolder: string | undefined): boolean {
    const { preferred } = this;
    return !!buildFolder && !!preferred && samePath(buildFolder, preferred);
  }

  /** A trial runs a config's code, so it is never made in a project that merely lies beside this one. */
  private mayEvaluateIn(buildFolder: string, file: string): boolean {
    return this.isPreferred(buildFolder) || isBuildOf(buildFolder, file);
  }

  private async factsOf({ buildFolder, siteConfig: file }: Owner): Promise<SiteFacts> {
    const facts = this.tried.get(fileKey(file)) ??
      (await this.inTrial(file, buildFolder, async (bridge) => {
        await bridge.start(file);
        return bridge.request('try_site_config', { file, prefix: this.files.prefix }, file);
      })) ?? { sourceConfig: null, sourceRoot: null, hasFailed: true };
    this.tried.set(fileKey(file), facts);
    return facts;
  }

  /** Asks a Python of its own, so that a config which turns out to be the wrong one leaves no trace. */
  private async inTrial<T>(config: string, build: string, ask: (bridge: Bridge) => Promise<T>): Promise<T | undefined> {
    const bridge = new Bridge(findLit(this.options, config, build), { ...this.options, likeLit: false });
    return ask(bridge)
      .catch((error: unknown) => void problemOf(error))
      .finally(() => bridge.dispose());
  }
}

function cached<T>(cache: Map<string, T>, key: string, compute: () => T): T {
  if (!cache.has(key)) cache.set(key, compute());
  return cache.get(key)!;
}
