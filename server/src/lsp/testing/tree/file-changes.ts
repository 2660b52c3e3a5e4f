import path from 'node:path';
import { DidChangeWatchedFilesNotification, Emitter, FileChangeType, type FileEvent } from 'vscode-languageserver';
import { isWithin } from '../../../base/paths';
import type { ServerContext } from '../../context';
import { isConfigFile } from '../../loading/config-stamps';
import { pathOf } from '../../paths';

export interface FileChange {
  file: string;
  /** False when it has only been written. */
  isCreatedOrDeleted: boolean;
  /** Whether the user has saved it in the editor. */
  wasSaved: boolean;
}

/** What tests and lit write themselves. */
const RUN_PRODUCT = /[/\\](?:Output|__pycache__|\.git)(?:[/\\]|$)|\.lit_test_times\.txt$/;

/** The client's news of files. Watching is costly in some editors, so it starts only when tests are asked for. */
export class FileChanges {
  private readonly changed = new Emitter<FileChange[]>();
  readonly onDidChange = this.changed.event;
  private readonly saved = new Set<string>();
  private watching: Promise<unknown> | undefined;

  constructor(
    private readonly context: ServerContext,
    /** Brings the tree up to date, before anyone is told. */
    private readonly follow: (changes: FileChange[]) => Promise<void>,
  ) {
    context.connection.onDidChangeWatchedFiles(({ changes }) => this.receive(changes));
    context.documents.onDidSave(({ document: { uri } }) => {
      const file = pathOf(uri);
      if (!file) return;
      this.saved.add(file);
      const isWatched = this.watching && context.workspace.folders.some((folder) => isWithin(folder, file));
      if (!isWatched) void this.receive([{ uri, type: FileChangeType.Changed }]);
    });
  }

  watch(): void {
    const { client, connection } = this.context;
    if (!client.workspace?.didChangeWatchedFiles?.dynamicRegistration) return;
    this.watching ??= connection.client
      .register(DidChangeWatchedFilesNotification.type, { watchers: [{ globPattern: '**/*' }] })
      .catch(() => undefined);
  }

  private async receive(events: FileEvent[]): Promise<void> {
    const { suites, workspace } = this.context;
    const changes = events.flatMap(({ uri, type }) => {
      const file = pathOf(uri);
      if (!file) return [];
      // The workspace itself may lie in a folder called Output.
      const home = workspace.folders.find((folder) => isWithin(folder, file)) ?? '';
      if (RUN_PRODUCT.test(file.slice(home.length))) return [];
      return [{ file, isCreatedOrDeleted: type !== FileChangeType.Changed, wasSaved: this.saved.delete(file) }];
    });
    for (const { file } of changes) if (isConfigFile(file)) suites.checkConfigsIn(path.dirname(file));
    if (changes.length === 0) return;
    await this.follow(changes);
    this.changed.fire(changes);
  }
}
