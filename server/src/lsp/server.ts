import { type Connection, type InitializeResult, TextDocumentSyncKind } from 'vscode-languageserver';
import { VERSION } from '../base/bundle';
import { registerAnnotations } from './annotations/register';
import type { ServerContext } from './context';
import { Documents } from './documents';
import { registerLanguageFeatures } from './language/register';
import { Suites } from './suites';
import { registerTesting } from './testing/register';
import { Workspace } from './workspace';

/** Wires the features to a connection, and starts listening. */
export function serve(connection: Connection): void {
  const documents = new Documents();
  const lifetime = new AbortController();
  const closing = lifetime.signal;

  connection.onInitialize((params): InitializeResult => {
    const workspace = new Workspace(connection, params);
    const suites = new Suites(connection, params.capabilities, workspace, closing);
    const context: ServerContext = { connection, client: params.capabilities, documents, workspace, suites, closing };
    registerTesting(context, registerAnnotations(context));
    return {
      serverInfo: { name: 'checklight', version: VERSION },
      capabilities: {
        textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental, save: true },
        workspace: { workspaceFolders: { supported: true, changeNotifications: true } },
        ...registerLanguageFeatures(context),
      },
    };
  });

  connection.onShutdown(() => lifetime.abort());
  process.once('exit', () => lifetime.abort());
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) process.once(signal, () => process.exit(1));

  documents.listen(connection);
  connection.listen();
}
