// Draws the stored failures in the Test Explorer whenever the server has started, or has been given trust.
import * as vscode from 'vscode';
import { State } from 'vscode-languageclient/node';
import { RestoreFailures } from '../../../server/src/protocol';
import type { ClientContext } from '../context';
import type { TestTree } from '../testing/tree';

export function restoreOnStart(context: ClientContext, tree: TestTree): vscode.Disposable {
  const { server } = context;
  const restore = async (): Promise<void> => {
    const restored = await server.sendRequest(RestoreFailures);
    const urisOf = (tests: typeof restored): vscode.Uri[] => tests.map(({ uri }) => vscode.Uri.parse(uri));
    if (restored.length === 0) return;
    await context.showFailures(urisOf(restored), 'Stored failures');
    const stale = await tree.testsOf(urisOf(restored.filter(({ isStale }) => isStale)));
    if (stale.length > 0) tree.controller.invalidateTestResults(stale);
  };
  const start = (): unknown =>
    restore().catch((error: unknown) => server.error('Failures were not restored.', error, false));
  return vscode.Disposable.from(
    server.onDidChangeState(({ newState }) => newState === State.Running && start()),
    vscode.workspace.onDidGrantWorkspaceTrust(start),
  );
}
