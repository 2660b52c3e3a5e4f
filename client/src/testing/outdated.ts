import * as vscode from 'vscode';
import type { LanguageClient } from 'vscode-languageclient/node';
import { TestsOutdated } from '../../../server/src/protocol';
import type { Twins } from './parts';
import type { TestTree } from './tree';

const SETTINGS_THAT_DECIDE = ['litPath', 'buildFolder', 'params', 'fileCheck', 'extendedShell'];

/** A verdict is kept, but faded, once it may no longer hold. */
export function fadeOutdatedVerdicts(tree: TestTree, twins: Twins, server: LanguageClient): vscode.Disposable {
  const { controller } = tree;
  const fade = (test: vscode.TestItem): void => {
    controller.invalidateTestResults(test);
    twins.removeBelow(test);
  };
  return vscode.Disposable.from(
    vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
      const test = contentChanges.length > 0 && tree.testOf(document.uri);
      if (test) fade(test);
    }),
    vscode.workspace.onDidChangeConfiguration((change) => {
      const decides = (name: string): boolean => change.affectsConfiguration(`checklight.${name}`);
      if (SETTINGS_THAT_DECIDE.some(decides)) controller.invalidateTestResults();
    }),
    server.onNotification(TestsOutdated, ({ ids }) => {
      const items = ids.flatMap((id) => tree.get(id) ?? []);
      if (items.length > 0) controller.invalidateTestResults(items);
      for (const item of items) twins.removeBelow(item);
    }),
  );
}
