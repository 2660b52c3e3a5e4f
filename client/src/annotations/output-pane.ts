import * as vscode from 'vscode';
import { Compare, type Link, OUTPUT_SCHEME, ReadOutput } from '../../../server/src/protocol';
import type { ClientContext } from '../context';
import { DIFF_SCHEME } from '../diffs';

const EDGE_LINES = 3;
const LAST_COLUMN = 'outputColumn';

export const isOutput = ({ uri }: vscode.TextDocument): boolean => uri.scheme === OUTPUT_SCHEME;

export function visibleEditorOf(uri: string): vscode.TextEditor | undefined {
  const wanted = vscode.Uri.parse(uri).toString();
  const editors = [vscode.window.activeTextEditor, ...vscode.window.visibleTextEditors];
  return editors.find((editor) => editor?.document.uri.toString() === wanted);
}

/** The read-only editor beside the test. It shows one output or diff at a time, and never takes the focus. */
export class OutputPane implements vscode.TextDocumentContentProvider {
  private test: string | undefined;
  /** The output whose diff is shown. */
  private compared: string | undefined;
  private readonly languages = new Map<string, string[]>();
  private lastTurn: Promise<unknown> = Promise.resolve();

  constructor(private readonly context: ClientContext) {
    const { subscriptions, workspaceState } = context.extension;
    const { tabGroups } = vscode.window;
    const remember = async (): Promise<void> => {
      const column = tabGroups.all.find(({ tabs }) => tabs.some(ownUriOf))?.viewColumn;
      if (column !== workspaceState.get(LAST_COLUMN)) await workspaceState.update(LAST_COLUMN, column);
    };
    // After a reload, VS Code restores the output's group but not the output.
    const left = tabGroups.all.find(({ viewColumn }) => viewColumn === workspaceState.get(LAST_COLUMN));
    if (left?.tabs.length === 0) void tabGroups.close(left, true);
    subscriptions.push(
      vscode.workspace.registerTextDocumentContentProvider(OUTPUT_SCHEME, this),
      tabGroups.onDidChangeTabs(remember),
      tabGroups.onDidChangeTabGroups(remember),
    );
  }

  get editor(): vscode.TextEditor | undefined {
    return vscode.window.visibleTextEditors.find(({ document }) => isOutput(document));
  }

  /** Where it is in view. */
  get column(): vscode.ViewColumn | undefined {
    return vscode.window.tabGroups.all.find(({ activeTab }) => activeTab && ownUriOf(activeTab))?.viewColumn;
  }

  isShowing(test: string): boolean {
    return this.column !== undefined && this.test === test;
  }

  async provideTextDocumentContent(uri: vscode.Uri): Promise<string> {
    const output = await this.context.server.sendRequest(ReadOutput, { uri: uri.toString() });
    if (!output) throw new Error('This output is no longer kept. Run the test again.');
    this.languages.set(uri.toString(), output.languages);
    return output.text;
  }

  /** Opens a link's output, and scrolls to its place. */
  show(link: Link): Promise<vscode.TextEditor | undefined> {
    return this.inTurn(() => this.open(link));
  }

  /** Opens the diff of expected against actual, for the failure nearest to a line. Returns whether there is one. */
  compare(test: string, about: { uri: string; line?: number }): Promise<boolean> {
    return this.inTurn(() => this.openDiff(test, about));
  }

  /** Closes every output but one. */
  async close(kept?: vscode.Uri): Promise<void> {
    const isOther = (uri: vscode.Uri | undefined): boolean => uri !== undefined && uri.toString() !== kept?.toString();
    const tabs = vscode.window.tabGroups.all.flatMap((group) => group.tabs).filter((tab) => isOther(ownUriOf(tab)));
    if (tabs.length > 0) await vscode.window.tabGroups.close(tabs, true);
  }

  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const turn = this.lastTurn.then(work);
    this.lastTurn = turn.catch(() => undefined);
    return turn;
  }

  private async open({ test, directive, output, isComparison }: Link): Promise<vscode.TextEditor | undefined> {
    if (!output) {
      if (this.test === test) await this.close();
      return undefined;
    }
    const isOpen = isComparison && this.compared === output.uri && this.column !== undefined && !this.editor;
    if (isOpen || (isComparison && (await this.openDiff(test, { uri: output.uri })))) return undefined;
    const range = this.context.server.protocol2CodeConverter.asRange(output.range);
    let editor = visibleEditorOf(output.uri);
    if (!editor) {
      const document = await this.load(vscode.Uri.parse(output.uri));
      const viewColumn = this.column ?? columnBeside(directive?.uri ?? test);
      editor = await vscode.window.showTextDocument(document, { viewColumn, preserveFocus: true, preview: false });
      await this.close(document.uri);
    }
    this.test = test;
    revealLine(editor, range.start.line);
    return editor;
  }

  private async openDiff(test: string, about: { uri: string; line?: number }): Promise<boolean> {
    const comparison = await this.context.server.sendRequest(Compare, about);
    if (!comparison) return false;
    const { title, expected: before, actual: after } = comparison;
    const [left, right] = this.context.diffs.urisOf('output', { path: `/${title}.txt`, before, after });
    const options = { viewColumn: this.column ?? columnBeside(test), preserveFocus: true, preview: false };
    await vscode.commands.executeCommand('vscode.diff', left, right, `${title} (expected ↔ actual)`, options);
    await this.close(right);
    [this.test, this.compared] = [test, about.uri];
    return true;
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

function ownUriOf({ input }: vscode.Tab): vscode.Uri | undefined {
  if (input instanceof vscode.TabInputText) return input.uri.scheme === OUTPUT_SCHEME ? input.uri : undefined;
  const modified = input instanceof vscode.TabInputTextDiff ? input.modified : undefined;
  return modified?.scheme === DIFF_SCHEME && modified.authority === 'output' ? modified : undefined;
}

function columnBeside(uri: string): vscode.ViewColumn {
  const column = visibleEditorOf(uri)?.viewColumn;
  if (column === undefined) return vscode.ViewColumn.Beside;
  const isRightmost = column > 1 && column === vscode.window.tabGroups.all.length;
  return isRightmost ? column - 1 : column + 1;
}
