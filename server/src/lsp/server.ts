import {
  createConnection,
  ErrorCodes,
  type InitializeResult,
  Message,
  type MessageStrategy,
  ResponseError,
  TextDocumentSyncKind,
} from 'vscode-languageserver/node';
import { VERSION } from '../base/bundle';
import { registerAnnotations } from './annotations/register';
import { registerCommits } from './commits/register';
import type { ServerContext } from './context';
import { Documents } from './documents';
import { registerLanguageFeatures } from './language/register';
import { Suites } from './suites';
import { registerTesting } from './testing/register';
import { Workspace } from './workspace';

/** A message filter cannot reply, so it turns a request into this one, whose handler fails with the given error. */
const REFUSE = '$/checklight/refuse';

/** Before `initialize` and after `shutdown`, LSP has requests refused, and all notifications but `exit` dropped. */
function lifecycleFilter(): MessageStrategy {
  let state: 'new' | 'running' | 'shut down' = 'new';
  const refusalOf = (method: string): [code: number, message: string] | undefined => {
    if (state === 'shut down') return [ErrorCodes.InvalidRequest, 'The server has been shut down.'];
    if (method === 'initialize')
      return state === 'new' ? undefined : [ErrorCodes.InvalidRequest, 'The server is already initialized.'];
    return state === 'new' ? [ErrorCodes.ServerNotInitialized, 'The server has not been initialized.'] : undefined;
  };
  return {
    handleMessage(message, next) {
      if (Message.isNotification(message) && state !== 'running' && message.method !== 'exit') return;
      if (!Message.isRequest(message)) return next(message);
      const refusal = refusalOf(message.method);
      if (refusal) return next({ ...message, method: REFUSE, params: { refusal } } as Message);
      state = message.method === 'shutdown' ? 'shut down' : 'running';
      return next(message);
    },
  };
}

/** Wires the features to a connection, and starts listening. */
export function serve(): void {
  // The library reads --stdio and --clientProcessId from the command line itself.
  const connection = createConnection({ messageStrategy: lifecycleFilter() });
  connection.onRequest(REFUSE, ({ refusal }: { refusal: [number, string] }) => new ResponseError(...refusal));
  const documents = new Documents();
  const lifetime = new AbortController();
  const closing = lifetime.signal;

  connection.onInitialize((params): InitializeResult => {
    const workspace = new Workspace(connection, params);
    const suites = new Suites(connection, params.capabilities, workspace, closing);
    const context: ServerContext = { connection, client: params.capabilities, documents, workspace, suites, closing };
    registerTesting(context, registerAnnotations(context));
    registerCommits(context);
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
