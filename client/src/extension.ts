// Activates in every window, so it loads the features, and with them the server, only once they are wanted.
import * as vscode from 'vscode';
import type { Features } from './features';
import { containsTests, looksLikeTest } from './presence';

let features: Promise<Features> | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const start = (): Promise<Features> => {
    watching.dispose();
    return (features ??= import('./features').then(({ startFeatures }) => startFeatures(context)));
  };
  const considerDocument = (document: vscode.TextDocument): void => {
    if (looksLikeTest(document)) void start();
  };
  const considerFolders = async (): Promise<void> => {
    const folders = (vscode.workspace.workspaceFolders ?? []).map((folder) => folder.uri.fsPath);
    if (!features && (await containsTests(folders))) await start();
  };
  const watching = vscode.Disposable.from(
    vscode.workspace.onDidOpenTextDocument(considerDocument),
    vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
      if (contentChanges.some(({ range, text }) => looksLikeTest(document, range.start.line, text))) void start();
    }),
    vscode.workspace.onDidChangeWorkspaceFolders(considerFolders),
  );
  context.subscriptions.push(watching);

  const declared: { command: string }[] = context.extension.packageJSON.contributes.commands;
  for (const { command } of declared) {
    const run = async (...args: unknown[]): Promise<unknown> => (await start()).commands[command]?.(...args);
    context.subscriptions.push(vscode.commands.registerCommand(command, run));
  }

  vscode.workspace.textDocuments.forEach(considerDocument);
  void considerFolders();
}

export async function deactivate(): Promise<void> {
  await (await features)?.stop();
}
