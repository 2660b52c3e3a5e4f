// Accepting changes, and taking them back. The tests that either touches run again.
import * as vscode from 'vscode';
import { AcceptChanges, type AcceptedChanges, type Edit, UndoAccept } from '../../../server/src/protocol';
import type { ClientContext } from '../context';
import { asNotification, asSentence, counted, listed } from '../text';

const MAX_PROBLEMS = 3;
const UNDO = 'Undo Accept';

const nameOf = (uri: vscode.Uri | string): string =>
  vscode.workspace.asRelativePath(typeof uri === 'string' ? vscode.Uri.parse(uri) : uri);

export function workspaceEditOf({ server }: ClientContext, files: Edit[]): vscode.WorkspaceEdit {
  const edit = new vscode.WorkspaceEdit();
  for (const { uri, edits } of files) {
    for (const { range, newText } of edits) {
      edit.replace(vscode.Uri.parse(uri), server.protocol2CodeConverter.asRange(range), newText);
    }
  }
  return edit;
}

export class Accepter {
  private lastWrite: Promise<unknown> = Promise.resolve();
  /** Counts accepts and undos, so that the button of an old message cannot take back a later accept. */
  private step = 0;

  constructor(private readonly context: ClientContext) {}

  /** `remark` is a sentence for the end of the message. */
  async accept(ids: string[], allowRemovals: boolean, remark = ''): Promise<void> {
    const { tests, written } = await this.inTurn(() => this.write(ids, allowRemovals));
    if (!written?.files.length) return;
    const step = ++this.step;
    const done = `Accepted ${counted(written.places, 'change')} in ${counted(written.files.length, 'file')}. ${remark}`;
    this.offerUndo(step, vscode.window.showInformationMessage(asNotification(done.trim()), UNDO));
    const notPassed = await this.context.runTests(tests.map((uri) => vscode.Uri.parse(uri)));
    if (notPassed.length === 0 || step !== this.step) return;
    const message = `After the accept, ${listed(notPassed.map(nameOf))} did not pass.`;
    this.offerUndo(step, vscode.window.showWarningMessage(asNotification(message), UNDO));
  }

  async undo(): Promise<void> {
    this.step++;
    const { files, edited, tests, problems } = await this.inTurn(() => this.context.server.sendRequest(UndoAccept));
    const restored = files.length > 0 ? `Restored ${counted(files.length, 'file')}.` : 'Nothing was restored.';
    if (edited.length > 0) {
      const rest =
        edited.length === 1 ? 'was edited since, and is left as it is' : 'were edited since, and are left as they are';
      problems.unshift(`${listed(edited.map(nameOf), Infinity)} ${rest}.`);
    }
    if (problems.length > 0) warn([restored, ...problems]);
    else void vscode.window.showInformationMessage(restored);
    if (tests.length > 0) await this.context.runTests(tests.map((uri) => vscode.Uri.parse(uri)));
  }

  private offerUndo(step: number, answer: Thenable<string | undefined>): void {
    void answer.then(async (chosen) => {
      if (!chosen) return;
      if (step === this.step) return this.undo();
      void vscode.window.showInformationMessage('That accept is not the latest. Use Undo Accept in the Changes view.');
    });
  }

  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const turn = this.lastWrite.then(work);
    this.lastWrite = turn.catch(() => undefined);
    return turn;
  }

  /** The server writes every file but those with unsaved typing. */
  private async write(ids: string[], allowRemovals: boolean): Promise<AcceptedChanges> {
    const accepted = await this.context.server.sendRequest(AcceptChanges, { ids, allowRemovals, write: true });
    const { edits, problems, written } = accepted;
    for (const edit of edits) {
      const problem = await this.editAndSave(edit);
      if (!problem) continue;
      problems.push(`${nameOf(edit.uri)} ${problem}.`);
      written!.files = written!.files.filter((uri) => uri !== edit.uri);
    }
    if (problems.length > 0) warn(problems);
    return accepted;
  }

  /** `document.save()` would format and trim lines that nobody has reviewed. Says why, if it fails. */
  private async editAndSave(edit: AcceptedChanges['edits'][number]): Promise<string | undefined> {
    const document = await vscode.workspace.openTextDocument(vscode.Uri.parse(edit.uri));
    if (!document.isDirty) return 'has changed on disk, and is left as it is';
    const tabs = vscode.window.tabGroups.all.flatMap((group) => group.tabs);
    const tab = tabs.find(
      ({ input }) => input instanceof vscode.TabInputText && input.uri.fsPath === document.uri.fsPath,
    );
    // Only the active editor can be saved as it is.
    await vscode.window.showTextDocument(document, tab?.group.viewColumn);
    if (document.version !== edit.version) return 'was edited meanwhile, and is left as it is';
    if (!(await vscode.workspace.applyEdit(workspaceEditOf(this.context, [edit])))) return 'could not be edited';
    await vscode.commands.executeCommand('workbench.action.files.saveWithoutFormatting');
    return document.isDirty ? 'could not be saved' : undefined;
  }
}

function warn(problems: string[]): void {
  const more = problems.length > MAX_PROBLEMS ? ` And ${problems.length - MAX_PROBLEMS} more.` : '';
  void vscode.window.showWarningMessage(asNotification(asSentence(problems.slice(0, MAX_PROBLEMS).join(' ')) + more));
}
