import type { ClientCapabilities, Connection } from 'vscode-languageserver';
import { isWithin } from '../../base/paths';
import { SuiteLoader } from '../../suite/loader';
import type { LoaderOptions } from '../../suite/options';
import type { Settings } from '../settings';
import type { Workspace } from '../workspace';
import { readFolderSettings } from './folder-settings';
import { loaderOptions } from './loader-options';

/** One loader for each workspace folder, since paths in settings are relative to it. There is none without trust. */
export class Loaders {
  private readonly loaders = new Map<string, SuiteLoader>();
  private folderSettings = new Map<string, Settings>();
  private readingSettings: Promise<void> | undefined;
  /** All that the loaders depend on, as JSON. */
  private premises: string;

  constructor(
    private readonly connection: Connection,
    private readonly client: ClientCapabilities,
    private readonly workspace: Workspace,
    private readonly onOutdated: () => void,
  ) {
    this.premises = this.describePremises();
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
        onDiagnostic: (level, message) => level === 'warning' && this.connection.console.warn(message),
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
    const before = this.premises;
    this.premises = this.describePremises();
    if (this.premises !== before) this.onOutdated();
  }

  private describePremises(): string {
    const { trusted, folders } = this.workspace;
    return JSON.stringify([trusted, folders, ['', ...folders].map((folder) => this.optionsFor(folder))]);
  }
}
