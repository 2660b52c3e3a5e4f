import * as vscode from 'vscode';
import { type Caption, OUTPUT_SCHEME } from '../../../server/src/protocol';
import type { ClientContext } from '../context';

const ACT_ON_CAPTION = 'checklight.actOnCaption';

const ACTIONS: Record<NonNullable<Caption['action']>, { command: string; tooltip: string }> = {
  fix: { command: 'editor.action.quickFix', tooltip: 'Click for quick fixes.' },
  pick: { command: 'checklight.pickFileCheckCall', tooltip: 'Click to choose another FileCheck call.' },
  run: { command: 'testing.runCurrentFile', tooltip: 'Click to run the test.' },
  show: { command: 'checklight.showOutput', tooltip: 'Click to show the output.' },
};

/** Sentences above lines, as code lenses: beside the output, the end of a long check is out of view. */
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
    if (JSON.stringify(captions) === JSON.stringify(this.shown.get(document) ?? [])) return;
    this.shown.set(document, captions);
    this.changed.fire();
  }

  provideCodeLenses(document: vscode.TextDocument): vscode.CodeLens[] {
    return (this.shown.get(document) ?? []).map(
      (caption) =>
        new vscode.CodeLens(new vscode.Range(caption.line, 0, caption.line, 0), {
          title: (caption.action === 'fix' ? '$(lightbulb)\u00a0' : '') + withoutIcons(caption.text),
          tooltip: caption.action ? `${caption.text}\n${ACTIONS[caption.action].tooltip}` : caption.text,
          command: caption.action ? ACT_ON_CAPTION : '',
          arguments: [document.uri, caption],
        }),
    );
  }
}

/** In labels, VS Code turns `$(name)` into an icon. */
export function withoutIcons(text: string): string {
  return text.replace(/\$\([\w~-]+\)/g, '\\$&');
}

async function act(uri: vscode.Uri, { line, action }: Caption): Promise<void> {
  const editor = vscode.window.visibleTextEditors.find(({ document }) => document.uri.toString() === uri.toString());
  if (!editor || !action) return;
  const { end } = editor.document.lineAt(line).range;
  const selection = new vscode.Range(end, end);
  await vscode.window.showTextDocument(editor.document, { viewColumn: editor.viewColumn, selection });
  await vscode.commands.executeCommand(ACTIONS[action].command);
}
