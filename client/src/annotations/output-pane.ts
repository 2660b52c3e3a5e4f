import * as vscode from 'vscode';
import { type Link, OUTPUT_SCHEME, ReadOutput } from '../../../server/src/protocol';
import type { ClientContext } from '../context';

const EDGE_LINES = 3;

export const isOutput = ({ uri }: vscode.TextDocument): boolean => uri.scheme === OUTPUT_SCHEME;

export function visibleEditorOf(uri: string): vscode.TextEditor | undefined {
  const wanted = vscode.Uri.parse(uri).toString();
  const editors = [vscode.window.activeTextEditor, ...vscode.window.visibleTextEditors];
  return editors.find((editor) => editor?.document.uri.toString() === wanted);
}

/** The read-only editor beside the test. It shows one output at a time, and never takes the focus. */
export class OutputPane implements vscode.TextDocumentContentProvider {
  private test: string | undefined;
  private readonly languages = new Map<string, string[]>();
  private lastTurn: Promise<unknown> = Promise.resolve();

  constructor(private readonly context: ClientContext) {
    context.extension.subscriptions.push(vscode.workspace.registerTextDocumentContentProvider(OUTPUT_SCHEME, this));
  }

  get editor(): vscode.TextEditor | undefined {
    return vscode.window.visibleTextEditors.find(({ document }) => isOutput(document));
  }

  isShowing(test: string): boolean {
    return this.editor !== undefined && this.test === test;
  }

  async provideTextDocumentContent(uri: vscode.Uri): Promise<string> {
    const output = await this.context.server.sendRequest(ReadOutput, { uri: uri.toString() });
    if (!output) throw new Error('This output is no longer kept. Run the test again.');
    this.languages.set(uri.toString(), output.languages);
    return output.text;
  }

  /** Opens a link's output, and scrolls to its place. */
  show(link: Link): Promise<vscode.TextEditor | undefined> {
    const turn = this.lastTurn.then(() => this.open(link));
    this.lastTurn = turn.catch(() => undefined);
    return turn;
  }

  /** Closes every output but one. */
  async close(kept?: vscode.Uri): Promise<void> {
    const tabs = vscode.window.tabGroups.all
      .flatMap((group) => group.tabs)
      .filter(({ input }) => input instanceof vscode.TabInputText && isOtherOutput(input.uri, kept));
    if (tabs.length > 0) await vscode.window.tabGroups.close(tabs, true);
  }

  private async open({ test, directive, output }: Link): Promise<vscode.TextEditor | undefined> {
    if (!output) return undefined;
    const range = this.context.server.protocol2CodeConverter.asRange(output.range);
    let editor = visibleEditorOf(output.uri);
    if (!editor) {
      const document = await this.load(vscode.Uri.parse(output.uri));
      const viewColumn = this.editor?.viewColumn ?? columnBeside(directive?.uri ?? test);
      editor = await vscode.window.showTextDocument(document, { viewColumn, preserveFocus: true, preview: false });
      await this.close(document.uri);
    }
    this.test = test;
    revealLine(editor, range.start.line);
    return editor;
  }

  private async load(uri: vscode.Uri): Promise<vscode.TextDocument> {
    const document = await vscode.workspace.openTextDocument(uri);
    const installed = await vscode.languages.getLanguages();
    const language = this.languages.get(uri.toString())?.find((id) => installed.includes(id));
    this.languages.delete(uri.toString());
    return language ? vscode.languages.setTextDocumentLanguage(document, language) : document;
  }
}

/** Scrolls only if the line is out of view or at its edge. The start of the line stays in view. */
export function revealLine(editor: vscode.TextEditor, line: number): void {
  const isClear = editor.visibleRanges.some(
    ({ start, end }) => start.line + EDGE_LINES <= line && line + EDGE_LINES <= end.line,
  );
  if (!isClear) editor.revealRange(new vscode.Range(line, 0, line, 0), vscode.TextEditorRevealType.InCenter);
}

function isOtherOutput(uri: vscode.Uri, kept?: vscode.Uri): boolean {
  return uri.scheme === OUTPUT_SCHEME && uri.toString() !== kept?.toString();
}

function columnBeside(uri: string): vscode.ViewColumn {
  const column = visibleEditorOf(uri)?.viewColumn;
  if (column === undefined) return vscode.ViewColumn.Beside;
  const isRightmost = column > 1 && column === vscode.window.tabGroups.all.length;
  return isRightmost ? column - 1 : column + 1;
}
