import path from 'node:path';
import { type ClientCapabilities, type Connection, Emitter } from 'vscode-languageserver';
import { type Place, sourcePathOf, type Test } from '../suite/config';
import { ConfigFiles } from '../suite/config-files';
import { isFolder, realPathOf } from '../suite/files';
import type { Entry } from '../suite/listing';
import { SuiteLoader } from '../suite/loader';
import type { LoaderOptions } from '../suite/options';
import { ConfigStamps } from './config-stamps';
import { readFolderSettings } from './folder-settings';
import { loaderOptions } from './loader-options';
import type { Settings } from './settings';
import { isWithin } from './testing/locations';
import type { Workspace } from './workspace';

type Found<Method extends 'locate' | 'testAt'> = Awaited<ReturnType<SuiteLoader[Method]>>;

const UNTRUSTED = {
  message: 'lit configs are programs, so they are not evaluated in a workspace that is not trusted.',
  advice: 'Trust the workspace to list and run its tests.',
};

export const CONFIG_FILES = new ConfigFiles();

/** The loaded suites: the only way from the server to a config, and so the place where trust is checked. */
export class Suites {
  private readonly changed = new Emitter<void>();
  /** Fires when earlier answers may be out of date. */
  readonly onDidChange = this.changed.event;

  /** By workspace folder, since paths in settings are relative to it. */
  private readonly loaders = new Map<string, SuiteLoader>();
  private readonly stamps = new ConfigStamps();
  /** The folder of the config that was evaluated, by the folder in which its suite was found. */
  private readonly siteFolders = new Map<string, string>();
  /** Config folders, by a folder of tests that they govern from afar. */
  private readonly distantConfigs = new Map<string, string>();
  private hasFailures = false;
  private folderSettings = new Map<string, Settings>();
  private readingSettings: Promise<void> | undefined;
  /** What the loaders were made for, as JSON. */
  private premises: string | undefined;

  constructor(
    private readonly connection: Connection,
    private readonly client: ClientCapabilities,
    private readonly workspace: Workspace,
    closing: AbortSignal,
  ) {
    workspace.onDidChange(() => (this.readingSettings = this.followSettings()));
    closing.addEventListener('abort', () => this.dropLoaders());
  }

  /** A file with its suite's config. Nothing without trust, without a config, or when the config fails. */
  async configured(file: string): Promise<Test | undefined> {
    const found = await this.testAt(file);
    return found.kind === 'test' ? found.test : undefined;
  }

  async testAt(file: string): Promise<Found<'testAt'>> {
    const address = this.addressOf(file);
    const found = await this.locate(address);
    if (found.kind !== 'place') return found;
    const test = await this.loaderFor(address).testAt(address);
    this.hasFailures ||= test.kind === 'problem';
    // A config above a file may keep its tests elsewhere.
    const isElsewhere = test.kind === 'test' && realPathOf(sourcePathOf(test.test)) !== realPathOf(file);
    return isElsewhere ? { kind: 'no-suite' } : test;
  }

  /** The path by which lit would be asked for a file: its own, unless its config is not above it. */
  addressOf(file: string): string {
    for (const [sources, folder] of this.distantConfigs) {
      const real = realPathOf(file);
      if (isWithin(sources, real) && !CONFIG_FILES.suiteFolderOf(file))
        return path.join(folder, path.relative(sources, real));
    }
    return file;
  }

  govern(sources: string, configFolder: string): void {
    if (this.distantConfigs.has(sources)) return;
    this.distantConfigs.set(sources, configFolder);
    this.changed.fire();
  }

  async locate(file: string): Promise<Found<'locate'>> {
    const root = CONFIG_FILES.suiteFolderOf(file);
    if (!root) return { kind: 'no-suite' };
    await this.settingsRead();
    if (!this.workspace.trusted) return { kind: 'problem', problem: { file: root, ...UNTRUSTED } };
    const site = this.siteFolders.get(root);
    const folder = isFolder(file) ? file : path.dirname(file);
    if (this.stamps.changedBetween(folder, root) || (site && this.stamps.changedIn(site))) {
      this.reload();
      return this.locate(file);
    }
    const found = await this.loaderFor(file).locate(file);
    this.hasFailures ||= found.kind === 'problem';
    const configFile = found.kind === 'place' && found.place.suite.configFile;
    if (configFile && !site) {
      this.siteFolders.set(root, path.dirname(configFile));
      this.stamps.changedIn(path.dirname(configFile));
    }
    return found;
  }

  /** The children of a place that was reached from `file`. */
  async list(file: string, place: Place): Promise<Entry[]> {
    const entries = await this.loaderFor(file).list(place);
    this.hasFailures ||= entries.some((entry) => entry.kind === 'problem');
    return entries;
  }

  settingsRead(): Promise<void> {
    return (this.readingSettings ??= this.followSettings());
  }

  loaderFor(file: string): SuiteLoader {
    const { trusted, folders } = this.workspace;
    if (!trusted) throw new Error(UNTRUSTED.message);
    const folder = folders.toSorted().findLast((candidate) => isWithin(candidate, file)) ?? folders[0] ?? process.cwd();
    let loader = this.loaders.get(folder);
    if (!loader) {
      loader = new SuiteLoader({
        ...this.optionsFor(folder),
        onOutput: (text) => this.connection.console.log(text.trimEnd()),
        onDiagnostic: (level, message) => level === 'warning' && this.connection.console.warn(message),
      });
      this.loaders.set(folder, loader);
    }
    return loader;
  }

  /** Call it when a config in this folder may have changed. */
  checkConfigsIn(folder: string): void {
    if (this.stamps.changedIn(folder)) this.reload();
  }

  /** What a config lacked, such as a build, may be there by now. */
  retryFailures(): void {
    if (!this.hasFailures) return;
    this.hasFailures = false;
    for (const loader of this.loaders.values()) loader.forgetFailures();
    this.changed.fire();
  }

  reload(): void {
    this.dropLoaders();
    this.stamps.clear();
    this.siteFolders.clear();
    this.distantConfigs.clear();
    this.hasFailures = false;
    this.changed.fire();
  }

  private optionsFor(folder: string): LoaderOptions {
    const { settings, folders } = this.workspace;
    return loaderOptions(this.folderSettings.get(folder) ?? settings, folder, folders);
  }

  /** Configs are evaluated again only if a change can matter to them. */
  private async followSettings(): Promise<void> {
    this.folderSettings = await readFolderSettings(this.connection, this.client, this.workspace);
    const { trusted, folders } = this.workspace;
    const before = this.premises;
    this.premises = JSON.stringify([trusted, folders, ['', ...folders].map((folder) => this.optionsFor(folder))]);
    if (this.premises !== before && (before !== undefined || this.loaders.size > 0)) this.reload();
  }

  private dropLoaders(): void {
    for (const loader of this.loaders.values()) loader.dispose();
    this.loaders.clear();
  }
}
