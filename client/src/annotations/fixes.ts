import * as vscode from 'vscode';
import { AddChecks, type Edit, type Fix, ListFixes, RunUpdateScript } from '../../../server/src/protocol';
import type { ClientContext } from '../context';
import { revealLine, visibleEditorOf } from './output-pane';

const RUN_UPDATE_SCRIPT = 'checklight.runUpdateScript';

/** Edits to checks that come from the real output. */
export class Fixes implements vscode.CodeActionProvider {
  constructor(
    private readonly context: ClientContext,
    private readonly isAnnotated: (document: vscode.TextDocument) => boolean,
  ) {
    const providedCodeActionKinds = [vscode.CodeActionKind.QuickFix];
    context.extension.subscriptions.push(
      vscode.languages.registerCodeActionsProvider({ scheme: 'file' }, this, { providedCodeActionKinds }),
      vscode.commands.registerCommand(RUN_UPDATE_SCRIPT, (uri: string) => this.runUpdateScript(uri)),
    );
  }

  async provideCodeActions(document: vscode.TextDocument, selection: vscode.Range): Promise<vscode.CodeAction[]> {
    if (!this.isAnnotated(document)) return [];
    const { server } = this.context;
    const range = server.code2ProtocolConverter.asRange(selection);
    const fixes = await server.sendRequest(ListFixes, { uri: document.uri.toString(), range });
    return fixes.map((fix) => this.actionOf(fix));
  }

  /** Adds checks for the lines that are selected in the output. */
  async addChecks(output: vscode.TextEditor | undefined): Promise<void> {
    if (!output) return void vscode.window.showInformationMessage('Select lines in the annotated output first.');
    const { server } = this.context;
    const range = server.code2ProtocolConverter.asRange(output.selection);
    const answer = await server.sendRequest(AddChecks, { uri: output.document.uri.toString(), range });
    if ('problem' in answer) return void vscode.window.showWarningMessage(answer.problem);
    await vscode.workspace.applyEdit(this.workspaceEditOf(answer));
    const editor = visibleEditorOf(answer.uri);
    if (editor) revealLine(editor, answer.edits[0]!.range.start.line);
  }

  private actionOf(fix: Fix): vscode.CodeAction {
    const action = new vscode.CodeAction(fix.title, vscode.CodeActionKind.QuickFix);
    if ('edits' in fix) action.edit = this.workspaceEditOf(fix);
    else action.command = { title: fix.title, command: RUN_UPDATE_SCRIPT, arguments: [fix.updateScriptOf] };
    return action;
  }

  private workspaceEditOf({ uri, edits }: Edit): vscode.WorkspaceEdit {
    const edit = new vscode.WorkspaceEdit();
    const convert = this.context.server.protocol2CodeConverter;
    for (const { range, newText } of edits) edit.replace(vscode.Uri.parse(uri), convert.asRange(range), newText);
    return edit;
  }

  private async runUpdateScript(uri: string): Promise<void> {
    const { server } = this.context;
    // The script reads the file, and rewrites it.
    const document = await vscode.workspace.openTextDocument(vscode.Uri.parse(uri));
    if (document.isDirty && !(await document.save())) return;
    const answer = await vscode.window.withProgress(
      { location: vscode.ProgressLocation.Notification, title: 'Updating the checks', cancellable: true },
      async (_, cancellation) => {
        const outcome = await server.sendRequest(RunUpdateScript, { uri }, cancellation);
        return cancellation.isCancellationRequested ? undefined : outcome;
      },
    );
    if (!answer) return;
    if ('output' in answer) return server.outputChannel.append(answer.output);
    // A notification would make links of what the script printed.
    server.outputChannel.appendLine(answer.problem);
    server.outputChannel.show(true);
    void vscode.window.showErrorMessage('The checks were not updated. The Checklight log says why.');
  }
}
