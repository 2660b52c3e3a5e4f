// Accepting changes: one edit to undo, which is saved, and then the tests that it touches run again.
import * as vscode from 'vscode';
import { AcceptChanges, type Edit } from '../../../server/src/protocol';
import type { ClientContext } from '../context';
import { asNotification } from '../text';

const MAX_PROBLEMS = 3;

export function workspaceEditOf({ server }: ClientContext, files: Edit[]): vscode.WorkspaceEdit {
  const edit = new vscode.WorkspaceEdit();
  for (const { uri, edits } of files) {
    for (const { range, newText } of edits) {
      edit.replace(vscode.Uri.parse(uri), server.protocol2CodeConverter.asRange(range), newText);
    }
  }
  return edit;
}

export async function accept(context: ClientContext, ids: string[], allowRemovals: boolean): Promise<void> {
  const { edits, tests, problems } = await context.server.sendRequest(AcceptChanges, { ids, allowRemovals });
  if (ids.length > 0 && tests.length === 0 && problems.length === 0) {
    problems.push('This change needs a removal. Accept that first.');
  }
  const documents = await Promise.all(edits.map(({ uri }) => vscode.workspace.openTextDocument(vscode.Uri.parse(uri))));
  const fresh = edits.filter(({ version }, index) => {
    const document = documents[index]!;
    const isFresh = version === undefined ? !document.isDirty : version === document.version;
    if (!isFresh)
      problems.push(`${vscode.workspace.asRelativePath(document.uri)} was edited meanwhile, and is left as it is.`);
    return isFresh;
  });
  if (!(await vscode.workspace.applyEdit(workspaceEditOf(context, fresh))))
    problems.push('VS Code refused the edit, so nothing was changed.');
  for (const document of documents.filter((_, index) => fresh.includes(edits[index]!))) {
    const isSaved = !document.isDirty || (await document.save()) || !document.isDirty;
    if (!isSaved) problems.push(`${vscode.workspace.asRelativePath(document.uri)} could not be saved.`);
  }
  if (problems.length > 0) {
    const more = problems.length > MAX_PROBLEMS ? ` And ${problems.length - MAX_PROBLEMS} more.` : '';
    void vscode.window.showWarningMessage(asNotification(problems.slice(0, MAX_PROBLEMS).join(' ') + more));
  }
  if (tests.length > 0) await context.runTests(tests.map((uri) => vscode.Uri.parse(uri)));
}
