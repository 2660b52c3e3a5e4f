import {
  type Connection,
  Emitter,
  type InitializeParams,
  ShowMessageNotification,
  MessageType,
} from 'vscode-languageserver';
import { type InitializationOptions, TrustGranted } from '../protocol';
import { pathOf } from './paths';
import { readSettings, type Settings } from './settings';

/** What the client has told us of its workspace. Nothing may be executed unless it is `trusted`. */
export class Workspace {
  trusted: boolean;
  settings: Settings;
  folders: string[];

  private readonly changed = new Emitter<void>();
  /** Fires when the settings, the folders or the trust change. */
  readonly onDidChange = this.changed.event;

  constructor(
    private readonly connection: Connection,
    params: InitializeParams,
  ) {
    const options = (params.initializationOptions ?? {}) as InitializationOptions;
    this.trusted = options.trusted === true;
    this.settings = this.validate(options.settings);
    this.folders = pathsOf(params.workspaceFolders ?? (params.rootUri ? [{ uri: params.rootUri }] : []));

    connection.onNotification(TrustGranted, () => {
      this.trusted = true;
      this.changed.fire();
    });
    connection.onDidChangeConfiguration(({ settings }) => {
      const section: unknown = settings?.checklight;
      if (section === undefined) return;
      this.settings = this.validate(section);
      this.changed.fire();
    });
    if (params.capabilities.workspace?.workspaceFolders) connection.onInitialized(() => this.followFolders());
  }

  private followFolders(): void {
    this.connection.workspace.onDidChangeWorkspaceFolders(({ added, removed }) => {
      const gone = pathsOf(removed);
      this.folders = [...this.folders.filter((folder) => !gone.includes(folder)), ...pathsOf(added)];
      this.changed.fire();
    });
  }

  private validate(section: unknown): Settings {
    const { settings, problems } = readSettings(section);
    for (const message of problems) {
      void this.connection.sendNotification(ShowMessageNotification.type, { type: MessageType.Warning, message });
    }
    return settings;
  }
}

function pathsOf(folders: { uri: string }[]): string[] {
  return folders.flatMap(({ uri }) => pathOf(uri) ?? []);
}
