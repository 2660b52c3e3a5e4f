import { isDeepStrictEqual } from 'node:util';
import {
  type Connection,
  DidChangeConfigurationNotification,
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
  /** The settings as the client last gave them. */
  private section: unknown;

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
    const { configuration, didChangeConfiguration, workspaceFolders } = params.capabilities.workspace ?? {};
    connection.onDidChangeConfiguration(({ settings }) => {
      if (settings?.checklight !== undefined) this.update(settings.checklight);
      else if (configuration) void this.pullSettings();
    });
    connection.onInitialized(() => {
      if (workspaceFolders) this.followFolders();
      // A client that starts us with its settings also sends their changes unasked.
      if (options.settings !== undefined) return;
      if (configuration) void this.pullSettings();
      if (didChangeConfiguration?.dynamicRegistration) {
        connection.client
          .register(DidChangeConfigurationNotification.type, { section: 'checklight' })
          .catch(() => undefined);
      }
    });
  }

  private async pullSettings(): Promise<void> {
    const section: unknown = await this.connection.workspace.getConfiguration('checklight').catch(() => undefined);
    // An unchanged answer must not make the suites load again.
    if (section !== undefined && !isDeepStrictEqual(section ?? {}, this.section ?? {})) this.update(section);
  }

  private update(section: unknown): void {
    this.settings = this.validate(section);
    this.changed.fire();
  }

  private followFolders(): void {
    this.connection.workspace.onDidChangeWorkspaceFolders(({ added, removed }) => {
      const gone = pathsOf(removed);
      this.folders = [...this.folders.filter((folder) => !gone.includes(folder)), ...pathsOf(added)];
      this.changed.fire();
    });
  }

  private validate(section: unknown): Settings {
    this.section = section;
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
