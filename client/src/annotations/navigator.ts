import * as vscode from 'vscode';
import {
  FindFailure,
  FollowLink,
  type LineState,
  type Link,
  ListCalls,
  SelectCall,
} from '../../../server/src/protocol';
import type { ClientContext } from '../context';
import { asLabel } from '../text';
import { isOutput, type OutputPane, revealLine, visibleEditorOf } from './output-pane';
import type { Styles } from './styles';

const NO_RUN = 'No output is kept for this file. Run the test first.';

const ICONS: Record<LineState, string> = {
  failed: 'error',
  warning: 'warning',
  matched: 'pass',
  unreached: 'circle-large-outline',
  remark: 'info',
};

const activeUri = (): string | undefined => vscode.window.activeTextEditor?.document.uri.toString();

/** Moves between directives, their matches, failures and FileCheck calls. */
export class Navigator {
  private cursorMoves = 0;
  /** The pane was closed only because the test in view has no output. */
  private isPutAway = false;

  constructor(
    private readonly context: ClientContext,
    private readonly pane: OutputPane,
    private readonly styles: Styles,
  ) {}

  /** Shows the output of a test, and its failed directive if the test is in view. Returns whether there is a run. */
  async reveal(uri: string, call: { index?: number; runLine?: number } = {}): Promise<boolean> {
    const link = await this.context.server.sendRequest(SelectCall, { uri, ...call });
    if (!link) return false;
    if (link.directive && visibleEditorOf(link.test)) await this.revealDirective(link);
    await this.pane.show(link);
    return true;
  }

  /** An output that is in view follows the user to any other test, and goes if that has none. */
  async followTest({ document, viewColumn }: vscode.TextEditor): Promise<void> {
    const { column } = this.pane;
    if ((column === undefined && !this.isPutAway) || column === viewColumn || document.uri.scheme !== 'file') return;
    const link = await this.context.server.sendRequest(SelectCall, { uri: document.uri.toString() }).catch(() => null);
    if (vscode.window.activeTextEditor?.document !== document) return;
    if (link?.output) {
      if (!this.pane.isShowing(link.test)) await this.pane.show(link);
      this.isPutAway = false;
    } else if (link || /\bRUN:/.test(document.getText())) await this.putAway();
  }

  async putAway(): Promise<void> {
    this.isPutAway ||= this.pane.column !== undefined;
    await this.pane.close();
  }

  async clear(): Promise<void> {
    this.isPutAway = false;
    await this.pane.close();
  }

  async compare(): Promise<void> {
    const editor = vscode.window.activeTextEditor;
    const uri = editor?.document.uri.toString();
    const link = uri && (await this.context.server.sendRequest(SelectCall, { uri }));
    const isShown = link && (await this.pane.compare(link.test, { uri, line: editor!.selection.active.line }));
    if (!isShown) void vscode.window.showInformationMessage(link ? 'No comparison has failed here.' : NO_RUN);
  }

  async showOutput(item?: vscode.TestItem | vscode.Uri): Promise<void> {
    const file = item instanceof vscode.Uri ? item : item?.uri;
    if (file && !visibleEditorOf(file.toString())) await this.focus(file);
    const uri = file?.toString() ?? activeUri();
    const isRunLine = item && !(item instanceof vscode.Uri) && item.parent?.uri?.toString() === uri;
    const runLine = isRunLine ? item.range?.start.line : undefined;
    if (!uri || !(await this.reveal(uri, { runLine }))) void vscode.window.showInformationMessage(NO_RUN);
  }

  async pickCall(): Promise<void> {
    const uri = activeUri();
    const calls = uri ? await this.context.server.sendRequest(ListCalls, { uri }) : [];
    if (!uri || calls.length === 0) return void vscode.window.showInformationMessage(NO_RUN);
    const items = calls.map(({ label, detail, state }, index) => ({
      label: `$(${ICONS[state]}) ${asLabel(label)}`,
      detail: asLabel(detail),
      index,
    }));
    const chosen = await vscode.window.showQuickPick(items, { title: 'Output to show', matchOnDetail: true });
    if (chosen) await this.reveal(uri, { index: chosen.index });
  }

  async goToFailure(step: 1 | -1): Promise<void> {
    const active = vscode.window.activeTextEditor;
    const position = active && this.context.server.code2ProtocolConverter.asPosition(active.selection.active);
    const link = await this.context.server.sendRequest(FindFailure, { uri: activeUri(), position, step });
    if (!link) return void vscode.window.showInformationMessage('No test has failed.');
    await this.goTo(link);
  }

  /** Puts the cursor on a link's directive, with its output beside it. */
  async goTo(link: Link): Promise<void> {
    const start = this.context.server.protocol2CodeConverter.asPosition(link.directive?.range.start);
    await this.focus(vscode.Uri.parse(link.directive?.uri ?? link.test), start && new vscode.Range(start, start));
    await this.pane.show(link);
  }

  /** Outlines, in the other editor, what belongs to the line that the cursor is on. */
  async followCursor(editor: vscode.TextEditor): Promise<void> {
    const move = ++this.cursorMoves;
    const output = this.pane.editor?.document.uri.toString();
    if (!output) return;
    const { server } = this.context;
    const position = server.code2ProtocolConverter.asPosition(editor.selection.active);
    const link = await server.sendRequest(FollowLink, { uri: editor.document.uri.toString(), position, output });
    if (move !== this.cursorMoves) return;
    for (const each of vscode.window.visibleTextEditors) each.setDecorations(this.styles.linked, []);
    const target = isOutput(editor.document) ? link?.directive : link?.output;
    if (!link || !target) return;
    const other = isOutput(editor.document) ? await this.revealDirective(link) : await this.pane.show(link);
    if (move !== this.cursorMoves) return;
    other?.setDecorations(this.styles.linked, [server.protocol2CodeConverter.asRange(target.range)]);
  }

  /** Checks that live in another file are opened in the test's place. */
  private async revealDirective({ test, directive }: Link): Promise<vscode.TextEditor | undefined> {
    if (!directive) return undefined;
    const options = { viewColumn: this.columnFor(test), preserveFocus: true };
    const editor =
      visibleEditorOf(directive.uri) ??
      (await vscode.window.showTextDocument(vscode.Uri.parse(directive.uri), options));
    revealLine(editor, directive.range.start.line);
    return editor;
  }

  private async focus(uri: vscode.Uri, selection?: vscode.Range): Promise<void> {
    await vscode.window.showTextDocument(uri, { viewColumn: this.columnFor(uri.toString()), selection });
  }

  /** Where a file is in view, or else a column that does not hold the output. */
  private columnFor(uri: string): vscode.ViewColumn {
    const taken = this.pane.column;
    if (taken === undefined) return visibleEditorOf(uri)?.viewColumn ?? vscode.ViewColumn.Active;
    return visibleEditorOf(uri)?.viewColumn ?? (taken > 1 ? taken - 1 : taken + 1);
  }
}
