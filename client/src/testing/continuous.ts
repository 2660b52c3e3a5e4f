import * as vscode from 'vscode';
import { type LanguageClient, State } from 'vscode-languageclient/node';
import { TestsAffected, WatchTests } from '../../../server/src/protocol';
import { type Runs, selectionOf } from './runs';
import type { TestTree } from './tree';

interface Watch {
  request: vscode.TestRunRequest;
  token: vscode.CancellationToken;
  /** Ids that wait for the current rerun to end. `undefined` among them stands for every test. */
  waiting: Set<string | undefined>;
  isRunning: boolean;
}

/** Continuous runs: the server says which tests a change affects, and they are run again. */
export class ContinuousRuns {
  private readonly watches = new Map<number, Watch>();
  private lastId = 0;

  constructor(
    private readonly tree: TestTree,
    private readonly server: LanguageClient,
    private readonly runs: Runs,
  ) {
    server.onNotification(TestsAffected, ({ watch: id, include }) => {
      const watch = this.watches.get(id);
      for (const test of include ?? [undefined]) watch?.waiting.add(test);
      if (watch && !watch.isRunning) void this.rerun(watch);
    });
    server.onDidChangeState(async ({ newState }) => {
      if (newState !== State.Running) return;
      const interrupted = [...this.watches.keys()];
      await tree.restored;
      for (const id of interrupted) this.ask(id);
    });
  }

  start(request: vscode.TestRunRequest, token: vscode.CancellationToken): void {
    const id = ++this.lastId;
    this.watches.set(id, { request, token, waiting: new Set(), isRunning: false });
    token.onCancellationRequested(() => this.watches.delete(id));
    this.ask(id);
  }

  private ask(id: number): void {
    const watch = this.watches.get(id);
    if (!watch) return;
    // It fails only when the server dies, and is then sent again.
    this.server
      .sendRequest(WatchTests, { watch: id, ...selectionOf(watch.request) }, watch.token)
      .catch(() => undefined);
  }

  private async rerun(watch: Watch): Promise<void> {
    const { request, token, waiting } = watch;
    watch.isRunning = true;
    try {
      while (waiting.size > 0 && !token.isCancellationRequested) {
        const include = waiting.has(undefined) ? undefined : [...waiting].flatMap((id) => this.tree.get(id!) ?? []);
        waiting.clear();
        if (include?.length === 0) continue;
        // VS Code ties a run to its request, so each needs a new one.
        await this.runs.run(new vscode.TestRunRequest(include, request.exclude, request.profile, true));
      }
    } finally {
      watch.isRunning = false;
    }
  }
}
