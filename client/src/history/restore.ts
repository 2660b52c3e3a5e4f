// Draws the stored failures in the Test Explorer whenever the server has started, or has been given trust.
import * as vscode from 'vscode';
import { State } from 'vscode-languageclient/node';
import { RestoreFailures } from '../../../server/src/protocol';
import type { ClientContext, Commands } from '../context';
import type { TestTree } from '../testing/tree';
import type { Trust } from '../testing/trust';

/** Just after a reload, these would say that no test has failed. */
const READERS_OF_FAILURES = [
  'reviewChanges',
  'acceptSureChanges',
  'acceptAllChanges',
  'nextFailure',
  'previousFailure',
  'showOutput',
  'compareWithBaseline',
].map((name) => `checklight.${name}`);

export class Restoration {
  private done: Promise<void> = Promise.resolve();

  constructor(
    private readonly context: ClientContext,
    private readonly tree: TestTree,
    private readonly trust: Trust,
  ) {
    const { extension, server } = context;
    const start = (): void => {
      this.done = this.restore().catch((error: unknown) => server.error('Failures were not restored.', error, false));
    };
    extension.subscriptions.push(
      server.onDidChangeState(({ newState }) => newState === State.Running && start()),
      vscode.workspace.onDidGrantWorkspaceTrust(start),
    );
  }

  /** The same commands, of which those that read the failures wait for them. */
  delaying(commands: Commands): Commands {
    const delayed = READERS_OF_FAILURES.map((id) => [
      id,
      (...args: unknown[]) => this.done.then(() => commands[id]!(...args)),
    ]);
    return { ...commands, ...Object.fromEntries(delayed) };
  }

  private async restore(): Promise<void> {
    const { context, tree } = this;
    if (!vscode.workspace.isTrusted) return;
    await this.trust.require();
    const restored = await context.server.sendRequest(RestoreFailures);
    if (restored.length === 0) return;
    const urisOf = (tests: typeof restored): vscode.Uri[] => tests.map(({ uri }) => vscode.Uri.parse(uri));
    await context.showFailures(urisOf(restored), 'Stored failures');
    const stale = await tree.testsOf(urisOf(restored.filter(({ isStale }) => isStale)));
    if (stale.length > 0) tree.controller.invalidateTestResults(stale);
  }
}
