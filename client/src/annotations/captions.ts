// Sentences at lines. A code lens is the one thing in the API that has a row of its own, and so never covers code.
import * as vscode from 'vscode';
import { type Caption, OUTPUT_SCHEME } from '../../../server/src/protocol';
import type { ClientContext } from '../context';
import { asLabel, asSentence, shortened } from '../text';

const ACT_ON_CAPTION = 'checklight.actOnCaption';

/** A lens never wraps. This much fits beside the output and the side bar, in a window of 1440 pixels. */
const ROW_CHARACTERS = 58;
const MIN_SENTENCE_CHARACTERS = 30;
/** What an icon, or the bar between two lenses, takes of a row. */
const ICON_CHARACTERS = 3;

const ACTIONS: Record<NonNullable<Caption['action']>, { command: string; tooltip: string; icon?: string }> = {
  fix: { command: 'editor.action.quickFix', tooltip: 'Click for quick fixes.' },
  pick: { command: 'checklight.pickFileCheckCall', tooltip: 'Click to choose another output.' },
  run: { command: 'testing.runCurrentFile', tooltip: 'Click to run the test.' },
  show: { command: 'checklight.showOutput', tooltip: 'Click to show the output.' },
  debug: { command: 'checklight.debugCrash', tooltip: 'Click to start the command in a debugger.', icon: 'debug-alt' },
  reduce: { command: 'checklight.reduceCrash', tooltip: 'Click to make a small test of it.', icon: 'fold' },
};

export class Captions implements vscode.CodeLensProvider {
  private readonly shown = new WeakMap<vscode.TextDocument, Caption[]>();
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChangeCodeLenses = this.changed.event;

  constructor({ extension }: ClientContext) {
    extension.subscriptions.push(
      this.changed,
      vscode.languages.registerCodeLensProvider([{ scheme: 'file' }, { scheme: OUTPUT_SCHEME }], this),
      vscode.commands.registerCommand(ACT_ON_CAPTION, act),
    );
  }

  set(document: vscode.TextDocument, captions: Caption[]): void {
    const before = this.shown.get(document) ?? [];
    this.shown.set(document, captions);
    if (JSON.stringify(captions) !== JSON.stringify(before)) this.changed.fire();
  }

  provideCodeLenses(document: vscode.TextDocument): vscode.CodeLens[] {
    const rows = new Map<number, Caption[]>();
    for (const caption of this.shown.get(document) ?? []) {
      if (caption.line < document.lineCount) rows.set(caption.line, [...(rows.get(caption.line) ?? []), caption]);
    }
    return [...rows].flatMap(([line, captions]) => lensesOf(document, line, captions));
  }
}

/** The first failure of a line, cut to the room that its other captions leave. */
function lensesOf(document: vscode.TextDocument, line: number, captions: Caption[]): vscode.CodeLens[] {
  const lensOf = (caption: Caption, title: string, sentences: string[], icon?: string): vscode.CodeLens =>
    new vscode.CodeLens(new vscode.Range(line, 0, line, 0), {
      title: (icon ? `$(${icon})\u00a0` : '') + asLabel(title),
      tooltip: [...sentences.map(asSentence), ...(caption.action ? [ACTIONS[caption.action].tooltip] : [])].join('\n'),
      command: caption.action ? ACT_ON_CAPTION : '',
      arguments: [document.uri, caption],
    });
  const failures = captions.filter(({ isFailure }) => isFailure);
  const others = captions.filter(({ isFailure }) => !isFailure);
  const [failure] = failures;
  // Beside a sentence, an action that has an icon needs no words.
  const titles = others.map(({ text, action }) => (failure && action && ACTIONS[action].icon ? '' : asSentence(text)));
  const lenses = others.map((caption, index) =>
    lensOf(caption, titles[index]!, [caption.text], caption.action && ACTIONS[caption.action].icon),
  );
  if (!failure) return lenses;

  const more = failures.length > 1 ? ` (+${failures.length - 1})` : '';
  // A lens is indented like its line.
  const indent = document.lineAt(line).firstNonWhitespaceCharacterIndex;
  const taken = titles.reduce((sum, title) => sum + title.length + 2 * ICON_CHARACTERS, indent + more.length);
  const title = asSentence(shortened(failure.text, Math.max(MIN_SENTENCE_CHARACTERS, ROW_CHARACTERS - taken))) + more;
  const sentences = failures.map(({ text }) => text);
  return [lensOf(failure, title, sentences, 'error'), ...lenses];
}

async function act(uri: vscode.Uri, { line, action }: Caption): Promise<void> {
  const editor = vscode.window.visibleTextEditors.find(({ document }) => document.uri.toString() === uri.toString());
  if (!editor || !action) return;
  const { end } = editor.document.lineAt(line).range;
  const selection = new vscode.Range(end, end);
  await vscode.window.showTextDocument(editor.document, { viewColumn: editor.viewColumn, selection });
  await vscode.commands.executeCommand(ACTIONS[action].command);
}
