import * as vscode from 'vscode';
import type { HighlightKind, LineState } from '../../../server/src/protocol';

const colour = (name: string): vscode.ThemeColor => new vscode.ThemeColor(`checklight.${name}`);

const outline = (borderStyle: string, name: string, borderWidth = '1px'): vscode.DecorationRenderOptions => ({
  borderStyle,
  borderWidth,
  borderColor: colour(name),
});

// High-contrast themes have no backgrounds, so each kind has a border of its own too.
const HIGHLIGHTS: Record<HighlightKind, vscode.DecorationRenderOptions> = {
  searched: {
    isWholeLine: true,
    backgroundColor: colour('searchRangeBackground'),
    ...outline('solid', 'failureForeground', '0 0 0 2px'),
  },
  'searched-tail': { backgroundColor: colour('searchRangeBackground') },
  guarded: { isWholeLine: true, ...outline('dotted', 'noteForeground', '0 0 0 2px') },
  match: {
    backgroundColor: colour('matchBackground'),
    borderStyle: 'solid',
    borderWidth: '0 0 1px 0',
    borderColor: new vscode.ThemeColor('contrastBorder'),
  },
  capture: outline('solid', 'matchForeground', '0 0 1px 0'),
  discarded: outline('dotted', 'noteForeground'),
  evidence: { backgroundColor: colour('intendedMatchBackground'), ...outline('dashed', 'warningForeground') },
  failure: { backgroundColor: colour('failureBackground'), ...outline('solid', 'failureForeground') },
  stale: { opacity: '0.6' },
};

const STATE_COLOURS: Record<LineState, string> = {
  failed: 'failureForeground',
  warning: 'warningForeground',
  matched: 'matchForeground',
  unreached: 'noteForeground',
  remark: 'noteForeground',
};

type Types<Key extends string> = Map<Key, vscode.TextEditorDecorationType>;

/** How each kind of mark looks. */
export class Styles implements vscode.Disposable {
  private readonly all: vscode.Disposable[] = [];
  readonly highlights: Types<HighlightKind>;
  readonly icons: Types<LineState>;
  readonly notes: Types<LineState>;
  readonly ruler: Types<LineState>;
  /** What the cursor in the other editor points at. */
  readonly linked = this.create({
    backgroundColor: new vscode.ThemeColor('editor.rangeHighlightBackground'),
    outlineColor: new vscode.ThemeColor('focusBorder'),
    outlineStyle: 'solid',
    outlineWidth: '2px',
  });
  /** A line that has a sentence. Without code lenses that stands after it, clear of VS Code's own button. */
  readonly failedLine = this.create({
    isWholeLine: true,
    backgroundColor: colour('searchRangeBackground'),
    after: { color: colour('sentenceForeground'), backgroundColor: colour('sentenceBackground'), margin: '0 0 0 20ch' },
  });

  constructor(extension: vscode.ExtensionContext) {
    const icon = (name: string): vscode.ThemableDecorationRenderOptions => ({
      gutterIconPath: vscode.Uri.joinPath(extension.extensionUri, 'media', 'gutter', `${name}.svg`),
      gutterIconSize: '14px',
    });
    this.highlights = this.table(HIGHLIGHTS, (options) => options);
    this.icons = this.table(STATE_COLOURS, (_, state) =>
      state === 'remark' ? {} : { dark: icon(`${state}-dark`), light: icon(`${state}-light`) },
    );
    this.notes = this.table(STATE_COLOURS, (name, state) => ({
      after: {
        color: colour(state === 'matched' ? 'noteForeground' : name),
        fontStyle: 'italic',
      },
    }));
    this.ruler = this.table(STATE_COLOURS, (name, state) => ({
      overviewRulerColor: colour(name),
      overviewRulerLane: vscode.OverviewRulerLane[state === 'failed' || state === 'warning' ? 'Full' : 'Left'],
    }));
  }

  dispose(): void {
    for (const type of this.all) type.dispose();
  }

  private table<Key extends string, Value>(
    values: Record<Key, Value>,
    optionsOf: (value: Value, key: Key) => vscode.DecorationRenderOptions,
  ): Types<Key> {
    return new Map((Object.keys(values) as Key[]).map((key) => [key, this.create(optionsOf(values[key], key))]));
  }

  private create(options: vscode.DecorationRenderOptions): vscode.TextEditorDecorationType {
    const rangeBehavior = vscode.DecorationRangeBehavior.ClosedClosed;
    const type = vscode.window.createTextEditorDecorationType({ rangeBehavior, ...options });
    this.all.push(type);
    return type;
  }
}
