// Sentences at lines. Beside the output, the end of a long check is out of view, so they get a row of their own.
import * as vscode from 'vscode';
import { type Caption, OUTPUT_SCHEME } from '../../../server/src/protocol';
import type { ClientContext } from '../context';
import { asLabel, asSentence } from '../text';

const ACT_ON_CAPTION = 'checklight.actOnCaption';

const ACTIONS: Record<NonNullable<Caption['action']>, { command: string; tooltip: string }> = {
  fix: { command: 'editor.action.quickFix', tooltip: 'Click for quick fixes.' },
  pick: { command: 'checklight.pickFileCheckCall', tooltip: 'Click to choose another output.' },
  run: { command: 'testing.runCurrentFile', tooltip: 'Click to run the test.' },
  show: { command: 'checklight.showOutput', tooltip: 'Click to show the output.' },
  debug: { command: 'checklight.debugCrash', tooltip: 'Click to start the command in a debugger.' },
};

/** About what the activity bar and the side bar take of a window, and the gutter and minimap of an editor. */
const [WINDOW_MARGIN, EDITOR_MARGIN] = [350, 170];

/**
 * A code lens is small, grey and never wraps, and nothing else can take a row between two lines. So a failure's row is
 * a blank lens below its line, which takes the click, and its sentence is a decoration that is moved there. The API has
 * no property for that: `textDecoration` carries the style, and only ever this constant text.
 */
function calloutStyle(isWhole: boolean): string {
  const columns = Math.max(1, vscode.window.tabGroups.all.length);
  return [
    'none; position: absolute; top: 100%; left: 0; z-index: 5; pointer-events: none; box-sizing: border-box',
    `width: max-content; max-width: max(200px, (100vw - ${WINDOW_MARGIN}px) / ${columns} - ${EDITOR_MARGIN}px)`,
    'padding: 0 6px; border-radius: 3px; font: 600 12px/16px system-ui, sans-serif; letter-spacing: normal',
    isWhole
      ? 'white-space: normal; overflow-wrap: anywhere; z-index: 6'
      : 'white-space: nowrap; overflow: hidden; text-overflow: ellipsis',
  ].join('; ');
}

export class Captions implements vscode.CodeLensProvider {
  private readonly shown = new WeakMap<vscode.TextDocument, Caption[]>();
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChangeCodeLenses = this.changed.event;
  private readonly callout = vscode.window.createTextEditorDecorationType({
    rangeBehavior: vscode.DecorationRangeBehavior.ClosedClosed,
  });

  constructor({ extension }: ClientContext) {
    extension.subscriptions.push(
      this.changed,
      this.callout,
      vscode.languages.registerCodeLensProvider([{ scheme: 'file' }, { scheme: OUTPUT_SCHEME }], this),
      vscode.commands.registerCommand(ACT_ON_CAPTION, act),
      vscode.window.onDidChangeTextEditorSelection(({ textEditor }) => this.drawCallouts(textEditor)),
    );
  }

  set(editor: vscode.TextEditor, captions: Caption[]): void {
    const before = this.shown.get(editor.document) ?? [];
    if (captions.length === 0 && before.length === 0) return;
    this.shown.set(editor.document, captions);
    this.drawCallouts(editor);
    if (JSON.stringify(captions) !== JSON.stringify(before)) this.changed.fire();
  }

  provideCodeLenses(document: vscode.TextDocument): vscode.CodeLens[] {
    const captions = this.shown.get(document) ?? [];
    return [...captions.filter(({ isFailure }) => !isFailure), ...failuresIn(captions)].map((caption) => {
      const { line, text, action, isFailure } = caption;
      const row = isFailure ? line + 1 : line;
      const title = isFailure ? blankOf(text) : asLabel(asSentence(text));
      return new vscode.CodeLens(new vscode.Range(row, 0, row, 0), {
        title: action === 'debug' ? `$(debug-alt)\u00a0${title}` : title,
        tooltip: [asSentence(text), action && ACTIONS[action].tooltip].filter(Boolean).join('\n'),
        command: action ? ACT_ON_CAPTION : '',
        arguments: [document.uri, caption],
      });
    });
  }

  /** A sentence that wraps covers the lines below, so only one does: that at the cursor, or else the first in view. */
  private drawCallouts(editor: vscode.TextEditor): void {
    const { document, selection, visibleRanges } = editor;
    const captions = this.shown.get(document);
    if (!captions) return;
    const failures = failuresIn(captions).filter(({ line }) => line < document.lineCount);
    const cursor = selection.active.line;
    const first = failures.find(({ line }) => line >= (visibleRanges[0]?.start.line ?? 0));
    const isUnder = first && first.line < cursor && cursor <= first.line + 3;
    const whole = failures.find(({ line }) => line === cursor) ?? (isUnder ? undefined : first);
    const hasRows = vscode.workspace.getConfiguration('editor', document).get('codeLens');
    const look = {
      color: new vscode.ThemeColor('checklight.sentenceForeground'),
      backgroundColor: new vscode.ThemeColor('checklight.sentenceBackground'),
    };
    const decorations = failures.map((caption): vscode.DecorationOptions => {
      const { range } = document.lineAt(caption.line);
      const contentText = asSentence(caption.text);
      if (!hasRows) return { range, renderOptions: { after: { ...look, contentText, margin: '0 0 0 2ch' } } };
      const before = { ...look, contentText, textDecoration: calloutStyle(caption === whole) };
      return { range: new vscode.Range(range.start, range.start), renderOptions: { before } };
    });
    editor.setDecorations(this.callout, decorations);
  }
}

/** About as wide as a text. Word joiners keep VS Code from trimming it away. */
function blankOf(text: string): string {
  return `\u2060${'\u2007'.repeat(Math.min(text.length, 60))}\u2060`;
}

/** One for each line, from the top. */
function failuresIn(captions: Caption[]): Caption[] {
  const byLine = new Map<number, Caption[]>();
  for (const caption of captions.filter(({ isFailure }) => isFailure)) {
    byLine.set(caption.line, [...(byLine.get(caption.line) ?? []), caption]);
  }
  return [...byLine.values()]
    .map(([first, ...others]) => ({
      ...first!,
      text: first!.text + (others.length > 0 ? `, and ${others.length} more` : ''),
    }))
    .sort((one, other) => one.line - other.line);
}

async function act(uri: vscode.Uri, { line, action }: Caption): Promise<void> {
  const editor = vscode.window.visibleTextEditors.find(({ document }) => document.uri.toString() === uri.toString());
  if (!editor || !action) return;
  const { end } = editor.document.lineAt(line).range;
  const selection = new vscode.Range(end, end);
  await vscode.window.showTextDocument(editor.document, { viewColumn: editor.viewColumn, selection });
  await vscode.commands.executeCommand(ACTIONS[action].command);
}
