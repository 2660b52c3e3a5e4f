// Colours the directives that no grammar does: those with a custom prefix, and all of them in a file with no grammar.
import * as vscode from 'vscode';
import { State } from 'vscode-languageclient/node';
import { DirectiveKeywords } from '../../../server/src/protocol';
import type { ClientContext } from '../context';

/** Lines above and below the visible ones, so that scrolling finds them coloured. */
const MARGIN = 200;
const DEBOUNCE_MS = 30;

export function registerLanguageFeatures({ extension, server }: ClientContext): void {
  const decorationIn = (colour: string): vscode.TextEditorDecorationType =>
    vscode.window.createTextEditorDecorationType({
      color: new vscode.ThemeColor(colour),
      rangeBehavior: vscode.DecorationRangeBehavior.ClosedClosed,
    });
  // A decoration cannot take a token's colour. These are the theme's nearest to those of strings and variables.
  const decorations = {
    keyword: decorationIn('checklight.directiveForeground'),
    regex: decorationIn('debugTokenExpression.string'),
    variable: decorationIn('symbolIcon.variableForeground'),
  };

  const grammars: { injectTo?: string[] }[] = extension.extension.packageJSON.contributes.grammars;
  const injected = new Set(grammars.flatMap(({ injectTo = [] }) => injectTo));

  const paint = async (editor: vscode.TextEditor): Promise<void> => {
    const { document, visibleRanges } = editor;
    const { version, uri, languageId } = document;
    const [first, last] = [visibleRanges[0], visibleRanges.at(-1)];
    if (!first || !last || (uri.scheme !== 'file' && uri.scheme !== 'untitled')) return;
    const range = {
      start: { line: Math.max(first.start.line - MARGIN, 0), character: 0 },
      end: { line: last.end.line + MARGIN, character: 0 },
    };
    const keywords = await server.sendRequest(DirectiveKeywords, {
      uri: server.code2ProtocolConverter.asUri(uri),
      range,
    });
    if (document.version !== version) return;
    const uncoloured = keywords.filter(({ customPrefix }) => customPrefix || !injected.has(`source.${languageId}`));
    const pieces = uncoloured.flatMap(({ range, parts }) => [{ range, kind: 'keyword' }, ...parts]);
    for (const [name, decoration] of Object.entries(decorations)) {
      const ranges = pieces
        .filter(({ kind }) => kind === name)
        .map(({ range }) => server.protocol2CodeConverter.asRange(range));
      editor.setDecorations(decoration, ranges);
    }
  };

  let timer: NodeJS.Timeout | undefined;
  const schedule = (): void => {
    timer ??= setTimeout(() => {
      timer = undefined;
      if (server.state !== State.Running) return;
      // If the server stops in between, its next start paints again.
      for (const editor of vscode.window.visibleTextEditors) paint(editor).catch(() => undefined);
    }, DEBOUNCE_MS);
  };

  extension.subscriptions.push(
    ...Object.values(decorations),
    server.onDidChangeState(schedule),
    vscode.window.onDidChangeVisibleTextEditors(schedule),
    vscode.window.onDidChangeTextEditorVisibleRanges(schedule),
    vscode.workspace.onDidOpenTextDocument(schedule),
    vscode.workspace.onDidChangeTextDocument(schedule),
    // A config that arrives late can make more prefixes live.
    vscode.languages.onDidChangeDiagnostics(schedule),
    { dispose: () => clearTimeout(timer) },
  );
}
