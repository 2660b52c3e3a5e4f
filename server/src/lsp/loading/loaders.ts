import os from 'node:os';
import path from 'node:path';
import type { ClientCapabilities, Connection } from 'vscode-languageserver';
import { isWithin } from '../../base/paths';
import { SuiteLoader } from '../../suite/loader';
import type { LoaderOptions } from '../../suite/options';
import { uriOf } from '../paths';
import { readSettings, type Settings } from '../settings';
import type { Workspace } from '../workspace';

/** One loader for each workspace folder, since paths in settings are relative to it. There is none without trust. */
export class Loaders {
  private readonly loaders = new Map<string, SuiteLoader>();
  private folderSettings = new Map<string, Settings>();
  private readingSettings: Promise<void> | undefined;
  /** All that the loaders depend on, as JSON. */
  private loadedWith: string;

  constructor(
    private readonly connection: Connection,
    private readonly client: ClientCapabilities,
    private readonly workspace: Workspace,
    private readonly onOutdated: () => void,
  ) {
    this.loadedWith = this.describeSettings();
    workspace.onDidChange(() => (this.readingSettings = this.followSettings()));
  }

  async for(file: string): Promise<SuiteLoader> {
    await (this.readingSettings ??= this.followSettings());
    const { trusted, folders } = this.workspace;
    if (!trusted) throw new Error('The workspace is not trusted.');
    const folder = folders.toSorted().findLast((candidate) => isWithin(candidate, file)) ?? folders[0] ?? process.cwd();
    let loader = this.loaders.get(folder);
    if (!loader) {
      loader = new SuiteLoader({
        ...this.optionsFor(folder),
        onOutput: (text) => this.connection.console.log(text.trimEnd()),
        onDiagnostic: (level, message) => {
          if (level === 'warning') this.connection.console.warn(message);
          else if (level === 'note') this.connection.console.info(message);
        },
      });
      this.loaders.set(folder, loader);
    }
    return loader;
  }

  all(): SuiteLoader[] {
    return [...this.loaders.values()];
  }

  /** Ends their Pythons. */
  drop(): void {
    for (const loader of this.all()) loader.dispose();
    this.loaders.clear();
  }

  private optionsFor(folder: string): LoaderOptions {
    const { settings, folders } = this.workspace;
    return loaderOptions(this.folderSettings.get(folder) ?? settings, folder, folders);
  }

  private async followSettings(): Promise<void> {
    this.folderSettings = await readFolderSettings(this.connection, this.client, this.workspace);
    const before = this.loadedWith;
    this.loadedWith = this.describeSettings();
    if (this.loadedWith !== before) this.onOutdated();
  }

  private describeSettings(): string {
    const { trusted, folders } = this.workspace;
    return JSON.stringify([trusted, folders, ['', ...folders].map((folder) => this.optionsFor(folder))]);
  }
}

/** In a workspace with several folders, each may name a lit, a Python and a build folder of its own. */
async function readFolderSettings(
  connection: Connection,
  client: ClientCapabilities,
  { folders }: Workspace,
): Promise<Map<string, Settings>> {
  if (folders.length < 2 || !client.workspace?.configuration) return new Map();
  const items = folders.map((folder) => ({ scopeUri: uriOf(folder), section: 'checklight' }));
  const sections: unknown[] = (await connection.workspace.getConfiguration(items).catch(() => undefined)) ?? [];
  return new Map(
    folders.flatMap((folder, index) => (sections[index] ? [[folder, readSettings(sections[index]).settings]] : [])),
  );
}

function expandVariables(text: string, folder: string, allFolders: string[]): string {
  const named = (name: string): string | undefined => allFolders.find((other) => path.basename(other) === name);
  return text.replace(
    /\$\{(?:(userHome)|workspaceFolder(?::([^}]+))?)\}/g,
    (variable, home?: string, name?: string) => {
      if (home) return os.homedir();
      return name ? (named(name) ?? variable) : folder;
    },
  );
}

export function pathInSettings(text: string, folder: string, allFolders: string[]): string {
  return path.resolve(folder, expandVariables(text.replace(/^~(?=$|[/\\])/, '${userHome}'), folder, allFolders));
}

/** What the settings ask of the suites in one workspace folder, against which their paths are resolved. */
export function loaderOptions(settings: Settings, folder: string, allFolders: string[]): LoaderOptions {
  const expand = (text: string): string => expandVariables(text, folder, allFolders);
  const asPath = (text: string): string => pathInSettings(text, folder, allFolders);
  // A bare name is looked for on PATH.
  const asProgram = (text: string): string => (/^[\w.+-]*$/.test(text) ? text : asPath(text));

  return {
    lit: asProgram(settings.litPath),
    python: asProgram(settings.pythonPath),
    buildFolder: settings.buildFolder && asPath(settings.buildFolder),
    params: Object.fromEntries(Object.entries(settings.params).map(([name, value]) => [name, expand(value)])),
  };
}
