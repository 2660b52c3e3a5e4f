import * as vscode from 'vscode';
import { State } from 'vscode-languageclient/node';
import { Draw, type Drawing, type LineMark } from '../../../server/src/protocol';
import type { ClientContext } from '../context';
import { asSentence } from '../text';
import type { Captions } from './captions';
import { isOutput } from './output-pane';
import type { Styles } from './styles';

/** Lines drawn beyond those in view, so that scrolling shows no bare ones. */
const MARGIN = 60;

const BLANK: Drawing = { highlights: [], lines: [], captions: [], ruler: [] };

const canAnnotate = (document: vscode.TextDocument): boolean => document.uri.scheme === 'file' || isOutput(document);

/** Keeps the visible editors drawn. There is no debounce: events that come during one redraw share the next. */
export class Painter {
  private readonly painted = new WeakSet<vscode.TextEditor>();
  private drawing = false;
  private outdated = false;

  constructor(
    private readonly context: ClientContext,
    private readonly styles: Styles,
    private readonly captions: Captions,
  ) {
    const redrawIfPainted = (): void => {
      if (vscode.window.visibleTextEditors.some((editor) => this.isPainted(editor))) void this.redraw();
    };
    context.extension.subscriptions.push(
      vscode.window.onDidChangeVisibleTextEditors(() => this.redraw()),
      vscode.window.onDidChangeTextEditorVisibleRanges(redrawIfPainted),
      vscode.workspace.onDidChangeTextDocument(({ document }) => canAnnotate(document) && redrawIfPainted()),
      vscode.workspace.onDidChangeConfiguration(
        (change) => change.affectsConfiguration('editor.codeLens') && redrawIfPainted(),
      ),
      context.server.onDidChangeState(({ newState }) => newState === State.Running && redrawIfPainted()),
    );
  }

  isPainted(editor: vscode.TextEditor): boolean {
    return this.painted.has(editor);
  }

  async redraw(): Promise<void> {
    this.outdated = true;
    if (this.drawing) return;
    this.drawing = true;
    try {
      while (this.outdated) {
        // The language client must first send the edit that woke us.
        await new Promise(setImmediate);
        this.outdated = false;
        const editors = vscode.window.visibleTextEditors.filter(({ document }) => canAnnotate(document));
        await Promise.all(editors.map((editor) => this.draw(editor)));
      }
    } finally {
      this.drawing = false;
    }
  }

  private async draw(editor: vscode.TextEditor): Promise<void> {
    const { version, uri } = editor.document;
    const visible = editor.visibleRanges.map(({ start, end }) => ({
      first: Math.max(0, start.line - MARGIN),
      last: end.line + MARGIN,
    }));
    const drawing = await this.context.server.sendRequest(Draw, { uri: uri.toString(), visible }).catch(() => null);
    if (editor.document.version !== version) {
      this.outdated = true;
    } else if (drawing) {
      this.painted.add(editor);
      this.paint(editor, drawing);
    } else {
      this.captions.set(editor.document, []);
      if (this.painted.delete(editor)) this.paint(editor, BLANK);
    }
  }

  private paint(editor: vscode.TextEditor, { highlights, lines, captions, ruler }: Drawing): void {
    const { styles } = this;
    const { document } = editor;
    const convert = this.context.server.protocol2CodeConverter;
    for (const [kind, type] of styles.highlights) {
      const ranges = highlights.filter((each) => each.kind === kind).map(({ range }) => convert.asRange(range));
      editor.setDecorations(type, ranges);
    }
    const failures = captions.filter(({ line, isFailure }) => isFailure && line < document.lineCount).reverse();
    const sentences = new Map(failures.map(({ line, text }) => [line, asSentence(text)]));
    const hasLenses = vscode.workspace.getConfiguration('editor', document).get('codeLens');
    editor.setDecorations(
      styles.failedLine,
      [...sentences].map(([line, contentText]) => ({
        range: document.lineAt(line).range,
        renderOptions: hasLenses ? undefined : { after: { contentText } },
      })),
    );
    for (const [state, type] of styles.icons) {
      const marks = lines.filter((mark) => mark.state === state && mark.line < document.lineCount);
      const icons = marks.map(({ line }) => new vscode.Range(line, 0, line, 0));
      const notes = marks
        .filter((mark) => mark.note ?? mark.detail)
        .map((mark) => noteOf(mark, document, sentences.has(mark.line)));
      const stripes = ruler
        .filter((run) => run.state === state)
        .map((run) => new vscode.Range(run.first, 0, run.last, 0));
      editor.setDecorations(type, icons);
      editor.setDecorations(styles.notes.get(state)!, notes);
      editor.setDecorations(styles.ruler.get(state)!, stripes);
    }
    if (lines.length === 0) editor.setDecorations(styles.linked, []);
    this.captions.set(document, captions);
  }
}

/** Where a sentence tells why a line failed, its note is left to the hover. */
function noteOf(
  { line, note, detail }: LineMark,
  document: vscode.TextDocument,
  isTold: boolean,
): vscode.DecorationOptions {
  return {
    range: document.lineAt(line).range,
    renderOptions: note && !isTold ? { after: { contentText: note, margin: '0 0 0 2ch' } } : undefined,
    hoverMessage: detail ? asPlainText(detail) : undefined,
  };
}

/** Indented text is a code block that nothing in it can close, and in which no URL becomes a link. */
function asPlainText(text: string): vscode.MarkdownString {
  return new vscode.MarkdownString(text.replace(/^/gm, '    '));
}
