import type { CancellationToken, ClientCapabilities, Connection } from 'vscode-languageserver';
import type { Documents } from './documents';
import type { Suites } from './suites';
import type { Workspace } from './workspace';

/** What the server's features share. */
export interface ServerContext {
  connection: Connection;
  client: ClientCapabilities;
  documents: Documents;
  workspace: Workspace;
  suites: Suites;
  /** Aborted when the server is about to exit: stop every process that you have started. */
  closing: AbortSignal;
}

export function signalOf(token: CancellationToken): AbortSignal {
  const controller = new AbortController();
  if (token.isCancellationRequested) controller.abort();
  else token.onCancellationRequested(() => controller.abort());
  return controller.signal;
}
