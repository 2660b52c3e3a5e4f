import type { CancellationToken } from 'vscode-languageserver';
import type { ServerContext } from '../context';
import type { Executor } from './executor';
import type { FileChanges } from './file-changes';
import type { Listings } from './listings';
import type { Roots } from './roots';
import type { TestTree } from './tree';

/** What the Test Explorer's requests share. */
export interface Testing extends ServerContext {
  tree: TestTree;
  roots: Roots;
  listings: Listings;
  executor: Executor;
  changes: FileChanges;
}

export function signalOf(token: CancellationToken): AbortSignal {
  const controller = new AbortController();
  if (token.isCancellationRequested) controller.abort();
  else token.onCancellationRequested(() => controller.abort());
  return controller.signal;
}
