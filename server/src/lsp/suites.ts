import path from 'node:path';
import { type ClientCapabilities, type Connection, Emitter } from 'vscode-languageserver';
import { isFolder, sameFile } from '../base/files';
import { isWithin, resolvedPath, samePath } from '../base/paths';
import { type Place, sourcePathOf, type Test } from '../suite/config';
import { ConfigFiles } from '../suite/config-files';
import type { Entry } from '../suite/listing';
import type { SuiteLoader } from '../suite/loader';
import { ConfigStamps } from './loading/config-stamps';
import { Loaders } from './loading/loaders';
import type { Workspace } from './workspace';

type Found<Method extends 'locate' | 'testAt'> = Awaited<ReturnType<SuiteLoader[Method]>>;

const UNTRUSTED = {
  message: 'Configs are not evaluated in a workspace that is not trusted.',
  advice: 'Trust the workspace to list and run its tests.',
};

export const CONFIG_FILES = new ConfigFiles();

/** The loaded suites, as their configs are on disk now: the only way from the server to a config. */
export class Suites {
  private readonly changed = new Emitter<void>();
  /** Fires when earlier answers may be out of date. */
  readonly onDidChange = this.changed.event;
  readonly loaders: Loaders;

  private readonly stamps = new ConfigStamps();
  /** The source roots of configs that do not lie above their tests, by the config's folder. */
  private readonly distantSources = new Map<string, string>();
  /** The folders of the suites in which a config has failed. */
  private readonly failed = new Set<string>();

  constructor(
    connection: Connection,
    client: ClientCapabilities,
    private readonly workspace: Workspace,
    private readonly closing: AbortSignal,
  ) {
    this.loaders = new Loaders(connection, client, workspace, () => {
      // Another build folder may have been chosen.
      this.distantSources.clear();
      this.reload();
    });
    closing.addEventListener('abort', () => this.loaders.drop());
  }

  /** A file with its suite's config. Nothing without trust, without a config, or when the config fails. */
  async configured(file: string): Promise<Test | undefined> {
    const found = await this.testAt(file);
    return found.kind === 'test' ? found.test : undefined;
  }

  async testAt(file: string): Promise<Found<'testAt'>> {
    const address = this.addressOf(file);
    const located = await this.locate(address);
    if (located.kind !== 'place') return located;
    const found = await this.ask(address, (loader) => loader.testAt(address));
    if (found.kind !== 'test' || sameFile(sourcePathOf(found.test), file)) return found;
    // Either the config above the file keeps its tests elsewhere, or its format makes other tests out of the file.
    if (!found.test.origin) return { kind: 'no-suite' };
    return { kind: 'test', test: { ...located.place, config: found.test.config }, isDiscovered: false };
  }

  async locate(file: string): Promise<Found<'locate'>> {
    const root = CONFIG_FILES.suiteFolderOf(file);
    if (!root) return { kind: 'no-suite' };
    if (!this.workspace.trusted) return { kind: 'problem', problem: { file: root, ...UNTRUSTED } };
    if (!this.stamps.changedBetween(folderOf(file), root)) {
      const found = await this.ask(file, (loader) => loader.locate(file));
      if (found.kind !== 'place' || !this.changedElsewhere(found.place, root)) return found;
    }
    this.reload();
    return this.locate(file);
  }

  /** The children of a place that was reached from `file`. */
  async list(file: string, place: Place): Promise<Entry[]> {
    const entries = await this.ask(file, (loader) => loader.list(place));
    // Listing a folder evaluates the configs of the suites in it.
    const configFolders = entries.flatMap((entry) => {
      if (entry.kind === 'problem') return path.join(file, entry.name);
      return entry.kind === 'suite' ? [path.join(file, entry.name), path.dirname(entry.place.suite.configFile!)] : [];
    });
    if (!configFolders.some((folder) => this.stamps.changedIn(folder))) return entries;
    this.reload();
    return this.list(file, place);
  }

  /** The path by which lit would be asked for a file: its own, unless its config is not above it. */
  addressOf(file: string): string {
    for (const [folder, sources] of this.distantSources) {
      const real = resolvedPath(file);
      const applies = isWithin(sources, real) && CONFIG_FILES.suiteConfigIn(folder);
      if (applies && !CONFIG_FILES.suiteFolderOf(file)) return path.join(folder, path.relative(sources, real));
    }
    return file;
  }

  /** The configs that may govern the workspace's tests from a build folder, the chosen folder's first. */
  async configsInBuildFolders(commonConfigs: string[]): Promise<string[]> {
    const { trusted, folders } = this.workspace;
    if (!trusted) return [];
    const search = async (folder: string): Promise<string[]> =>
      (await this.loaders.for(folder)).distantConfigsOf(
        folder,
        commonConfigs.filter((config) => isWithin(folder, config)),
      );
    return (await Promise.all(folders.map(search))).flat();
  }

  /** The folders of the configs through which the workspace's tests are reached, where these have none above them. */
  distantConfigFolders(): string[] {
    return [...this.distantSources.keys()];
  }

  noteDistantSources(configFolder: string, sources: string): void {
    if (this.distantSources.get(configFolder) === sources) return;
    this.distantSources.set(configFolder, sources);
    this.changed.fire();
  }

  /** Call it when a config in this folder may have changed. */
  checkConfigsIn(folder: string): void {
    if (this.stamps.changedIn(folder)) this.reload();
  }

  /** What a config lacked, such as a build, may be there by now. Without paths, any failure counts. */
  retryFailures(paths?: string[]): void {
    const matters = (root: string): boolean => !paths || paths.some((at) => isWithin(root, at) || isWithin(at, root));
    if (![...this.failed].some(matters)) return;
    this.failed.clear();
    for (const loader of this.loaders.all()) loader.forgetFailures();
    this.changed.fire();
  }

  reload(): void {
    this.loaders.drop();
    this.stamps.clear();
    this.failed.clear();
    this.changed.fire();
  }

  /** A reload ends the Python that is answering, so then the question is put again. */
  private async ask<T extends { kind: string } | Entry[]>(
    file: string,
    question: (loader: SuiteLoader) => Promise<T>,
  ): Promise<T> {
    const loader = await this.loaders.for(file);
    const answer = await question(loader);
    if (!this.loaders.all().includes(loader) && !this.closing.aborted) return this.ask(file, question);
    const parts: { kind: string }[] = Array.isArray(answer) ? answer : [answer];
    if (parts.some(({ kind }) => kind === 'problem')) this.failed.add(CONFIG_FILES.suiteFolderOf(file) ?? file);
    return answer;
  }

  /** Looks at what only the loaded suite tells of: its lit, its site config, and local ones in distant sources. */
  private changedElsewhere(place: Place, root: string): boolean {
    const { configFile, sourceRoot, litFolder } = place.suite;
    if (litFolder && this.stamps.litChanged(litFolder)) return true;
    if (configFile && this.stamps.changedIn(path.dirname(configFile))) return true;
    return !samePath(sourceRoot, root) && this.stamps.changedBetween(folderOf(sourcePathOf(place)), sourceRoot);
  }
}

function folderOf(file: string): string {
  return isFolder(file) ? file : path.dirname(file);
}
