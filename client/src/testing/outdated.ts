import * as vscode from 'vscode';
import { type LanguageClient, State } from 'vscode-languageclient/node';
import { TestsOutdated } from '../../../server/src/protocol';
import type { Annotations } from '../annotations/register';
import { asSentence } from '../text';
import type { Twins } from './parts';
import type { TestTree } from './tree';

const SETTINGS_THAT_DECIDE = ['litPath', 'buildFolder', 'params', 'fileCheck', 'extendedShell'];

/** A verdict is kept, but faded, once it may no longer hold. */
export function fadeOutdatedVerdicts(
  tree: TestTree,
  twins: Twins,
  server: LanguageClient,
  annotations: Annotations,
): vscode.Disposable {
  const { controller } = tree;
  const fade = (test: vscode.TestItem): void => {
    controller.invalidateTestResults(test);
    twins.removeBelow(test);
  };
  const fadeAll = (): void => {
    controller.invalidateTestResults();
    tree.clearNotes();
    twins.clear();
  };
  return vscode.Disposable.from(
    annotations.onDidClear(fadeAll),
    server.onDidChangeState(({ newState }) => newState === State.Stopped && controller.invalidateTestResults()),
    annotations.onDidEdit(({ test, problems }) => {
      const item = tree.testOf(test);
      if (item) tree.note(item, problems[0] ? asSentence(problems[0].message) : 'edited since it failed');
    }),
    // A document that is read again from disk is not dirty. The server tells whether that outdates its test.
    vscode.workspace.onDidChangeTextDocument(({ document }) => {
      const test = document.isDirty && tree.testOf(document.uri);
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
