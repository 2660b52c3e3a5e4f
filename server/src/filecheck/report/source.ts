// Prints a message at a place in a text, with its line and caret, in colour or not.
import { firstIndexWhere } from '../../base/sorted';
import { type Bytes, isAscii } from '../../text/bytes';
import { lineStartsOf } from '../../text/lines';
import type { Span } from '../../text/span';
import { canonicalize } from '../canonical';
import type { OptionText } from '../syntax/errors';

const CODES = {
  bold: '1',
  black: '0;1;30',
  red: '0;1;31',
  green: '0;1;32',
  blue: '0;1;34',
  magenta: '0;1;35',
  cyan: '0;1;36',
  'on-cyan': '0;1;46',
  plain: '0',
};

export type Color = keyof typeof CODES;

/** Terminal colours, or none. */
export class Style {
  constructor(readonly enabled: boolean) {}

  switchTo(color: Color): string {
    return this.enabled ? `\x1b[${CODES[color]}m` : '';
  }

  paint(color: Color, text: string): string {
    return this.switchTo(color) + text + this.switchTo('plain');
  }
}

const SEVERITY_COLORS = { error: 'red', remark: 'blue', note: 'black' } as const;
const TAB_WIDTH = 8;

export type Severity = keyof typeof SEVERITY_COLORS;

/** A named text that messages point into, with FileCheck's idea of lines: LFs count them, but a CR restarts columns. */
export class Source {
  private starts: number[] | undefined;

  /** Lines are shown with single spaces if `collapse` is set, which a text that is canonical already does not need. */
  constructor(
    readonly name: Bytes,
    readonly text: Bytes,
    private readonly collapse = false,
  ) {}

  get lineStarts(): number[] {
    return (this.starts ??= lineStartsOf(this.text));
  }

  /** Both from 1. */
  position(offset: number): { line: number; column: number } {
    const starts = this.lineStarts;
    const line = firstIndexWhere(starts.length, (index) => starts[index]! > offset);
    const before = this.text.slice(starts[line - 1], offset);
    return { line, column: before.length - (before.includes('\r') ? before.lastIndexOf('\r') : -1) };
  }

  /** A message in the style of a compiler, with its line, a caret at the span's start, and the rest underlined. */
  message(severity: Severity, words: Bytes, { start, end }: Span, style: Style): Bytes {
    const { line, column } = this.position(start);
    const lineStart = start - column + 1;
    const content = canonicalize(/^[^\n\r]*/.exec(this.text.slice(lineStart))![0], !this.collapse);
    const caret = canonicalize(this.text.slice(lineStart, start), !this.collapse).length;
    const heading =
      style.paint('bold', `${this.name}:${line}:${caret + 1}: `) +
      style.paint(SEVERITY_COLORS[severity], `${severity}: `) +
      style.paint('bold', `${words}\n`);
    const shown = `${heading}${expandTabs(content, content, ' ')}\n`;
    // Bytes past ASCII would put the caret in the wrong place.
    if (!isAscii(content)) return shown;
    const underline = Math.max(0, Math.min(end - start, content.length - caret) - 1);
    return shown + style.paint('green', `${expandTabs(`${' '.repeat(caret)}^${'~'.repeat(underline)}`, content)}\n`);
  }
}

/** Widens each character of `row` that lies under a tab of `line`: by repeating it, or into `filler`. */
function expandTabs(row: Bytes, line: Bytes, filler?: string): Bytes {
  let expanded = '';
  let done = 0;
  for (let tab = line.indexOf('\t'); tab >= 0 && tab < row.length; tab = line.indexOf('\t', done)) {
    expanded += row.slice(done, tab);
    expanded += (filler ?? row[tab]!).repeat(TAB_WIDTH - (expanded.length % TAB_WIDTH));
    done = tab + 1;
  }
  return expanded + row.slice(done);
}

/** The text that a span with this origin points into. */
export function sourceOf(origin: OptionText | undefined, checks: Source): Source {
  return origin ? new Source(origin.name, origin.text) : checks;
}
