import * as vscode from 'vscode';
import { AddChecks, type Edit, type Fix, GenerateChecks, ListFixes, type Outcome } from '../../../server/src/protocol';
import { workspaceEditOf } from '../changes/accept';
import type { ClientContext } from '../context';
import { asNotification, asSentence } from '../text';
import { revealLine, visibleEditorOf } from './output-pane';

/** Edits to checks that come from the real output. */
export class Fixes implements vscode.CodeActionProvider {
  constructor(
    private readonly context: ClientContext,
    private readonly isAnnotated: (document: vscode.TextDocument) => boolean,
  ) {
    const providedCodeActionKinds = [vscode.CodeActionKind.QuickFix];
    context.extension.subscriptions.push(
      vscode.languages.registerCodeActionsProvider({ scheme: 'file' }, this, { providedCodeActionKinds }),
    );
  }

  async provideCodeActions(document: vscode.TextDocument, selection: vscode.Range): Promise<vscode.CodeAction[]> {
    if (!this.isAnnotated(document)) return [];
    const { server } = this.context;
    const range = server.code2ProtocolConverter.asRange(selection);
    const fixes = await server.sendRequest(ListFixes, { uri: document.uri.toString(), range });
    const compare = new vscode.CodeAction('Compare expected and actual', vscode.CodeActionKind.QuickFix);
    compare.command = { title: compare.title, command: 'checklight.compare' };
    const hasChecks = fixes.length > 0 && !fixes[0]!.title.startsWith('Generate');
    return [...fixes.map((fix) => this.actionOf(fix)), ...(hasChecks ? [compare] : [])];
  }

  /** Adds checks for the lines that are selected in the output. */
  async addChecks(output: vscode.TextEditor | undefined): Promise<void> {
    if (!output) return void vscode.window.showInformationMessage('Select lines in the annotated output first.');
    const { server } = this.context;
    const range = server.code2ProtocolConverter.asRange(output.selection);
    await this.apply(await server.sendRequest(AddChecks, { uri: output.document.uri.toString(), range }));
  }

  /** Runs the test first if its output is missing or stale, as it is after a function was added. */
  async generateChecks(): Promise<void> {
    const { server } = this.context;
    const file = vscode.window.activeTextEditor?.document.uri;
    const about = { uri: file?.toString() ?? '' };
    const answer = await server.sendRequest(GenerateChecks, about);
    if (!answer.needsRun || file?.scheme !== 'file') return this.apply(answer);
    await this.context.runTests([file]);
    await this.apply(await server.sendRequest(GenerateChecks, about));
  }

  private async apply(answer: Outcome<Edit>): Promise<void> {
    if ('problem' in answer) return void vscode.window.showWarningMessage(asNotification(asSentence(answer.problem)));
    await vscode.workspace.applyEdit(workspaceEditOf(this.context, [answer]));
    const editor = visibleEditorOf(answer.uri);
    if (editor) revealLine(editor, answer.edits[0]!.range.start.line);
  }

  private actionOf(fix: Fix): vscode.CodeAction {
    const title = asSentence(fix.title);
    const action = new vscode.CodeAction(title, vscode.CodeActionKind.QuickFix);
    if ('updateScriptOf' in fix) {
      action.command = {
        title,
        command: 'checklight.reviewChanges',
        arguments: [vscode.Uri.parse(fix.updateScriptOf)],
      };
    } else if (fix.ids) action.command = { title, command: 'checklight.acceptChanges', arguments: [{ ids: fix.ids }] };
    else action.edit = workspaceEditOf(this.context, [fix]);
    return action;
  }
}
