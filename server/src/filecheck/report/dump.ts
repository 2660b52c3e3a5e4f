import type { Bytes } from '../../text/bytes';
import type { DumpFilter, ReportOptions } from '../options';
import type { Mark } from './marks';
import type { Source, Style } from './source';

/** The height of an ellipsis. Rows that take no more room than that are shown. */
const ELLIPSIS_ROWS = 3;

type LineRange = [first: number, last: number];

/** The annotated input, from `<<<<<<` to `>>>>>>`. It spends no time on the lines that it leaves out. */
export class DumpWriter {
  private readonly rows: Bytes[] = [];
  private readonly marks: Mark[];
  private readonly lineCount: number;
  private readonly margin: number;
  /** The marks on the line being written, and how many of `marks` have been among them. */
  private active: Mark[] = [];
  private started = 0;

  constructor(
    private readonly input: Source,
    marks: Mark[],
    private readonly options: ReportOptions,
    private readonly style: Style,
  ) {
    this.marks = marks.toSorted((one, other) => one.firstLine - other.firstLine);
    const { lineStarts, text } = input;
    const inputLines = lineStarts.length - Number(lineStarts.at(-1) === text.length);
    this.lineCount = marks.reduce((count, mark) => Math.max(count, mark.lastLine), inputLines);
    this.margin = marks.reduce((width, mark) => Math.max(width, mark.label.length), String(inputLines).length) + 3;
  }

  write(): Bytes {
    const { dumpFilter, dumpContext } = this.options;
    const wanted: LineRange[] =
      dumpFilter === 'all' ? [[1, this.lineCount]] : this.marks.flatMap((mark) => linesKeptFor(mark, dumpFilter));
    let next = 1;
    for (const [first, last] of wanted) {
      this.elide(next, first - dumpContext - 1);
      next = Math.max(next, first - dumpContext);
      for (; next <= Math.min(last + dumpContext, this.lineCount); next++) this.line(next);
    }
    this.elide(next, this.lineCount);
    return `<<<<<<\n${this.style.paint('bold', '')}${this.rows.join('')}>>>>>>\n`;
  }

  private elide(first: number, last: number): void {
    const { rows } = this;
    const before = rows.length;
    for (let line = first; line <= last && rows.length - before <= ELLIPSIS_ROWS; line++) this.line(line);
    if (rows.length - before <= ELLIPSIS_ROWS) return;
    rows.length = before;
    rows.push(`${this.style.paint('black', '.'.padStart(this.margin))}\n`.repeat(ELLIPSIS_ROWS));
  }

  private line(number: number): void {
    const { input, style } = this;
    this.activate(number);
    // A space stands for the newline, so that marks can cover it.
    const text = input.text.slice(input.lineStarts[number - 1], input.lineStarts[number]).replace('\n', ' ');
    const label = style.paint('black', `${String(number).padStart(this.margin)}: `);
    this.rows.push(`${label}${style.paint('bold', this.shade(text, number))}\n`);
    for (const mark of this.active) this.rows.push(style.paint(mark.color, this.markRow(mark, number, text.length)));
  }

  private activate(line: number): void {
    const { marks, active } = this;
    while (this.started < marks.length && marks[this.started]!.firstLine <= line) active.push(marks[this.started++]!);
    this.active = active.filter((mark) => mark.lastLine >= line).sort((one, other) => one.order - other.order);
  }

  /** Under -v and in colour, the input that nothing matched gets a background. */
  private shade(text: Bytes, line: number): Bytes {
    const { style } = this;
    if (!style.enabled || this.options.verbosity === 0) return text;
    const matched = new Uint8Array(text.length);
    for (const mark of this.active) {
      const [start, end] = columnsOn(mark, line);
      if (mark.kind === 'match') matched.fill(1, start - 1, end - 1);
    }
    let shaded = style.switchTo('on-cyan');
    for (let at = 0; at < text.length; at++) {
      if (matched[at] !== (matched[at - 1] ?? 0)) shaded += style.switchTo(matched[at] ? 'plain' : 'on-cyan');
      shaded += text[at];
    }
    return shaded;
  }

  private markRow(mark: Mark, line: number, width: number): Bytes {
    const isFirst = line === mark.firstLine;
    const [start, end] = columnsOn(mark, line);
    const drawn = (' '.repeat(start - 1) + (isFirst ? mark.lead : '~')).padEnd(Math.min(end - 1, width), '~');
    const noted = isFirst && mark.note ? `${drawn.padEnd(width)} ${mark.note}` : drawn;
    return `${mark.label.padEnd(this.margin)}  ${noted}\n`;
  }
}

function columnsOn(mark: Mark, line: number): [start: number, end: number] {
  return [line === mark.firstLine ? mark.startColumn : 1, line === mark.lastLine ? mark.endColumn : Infinity];
}

function linesKeptFor({ kind, firstLine, lastLine }: Mark, filter: DumpFilter): LineRange[] {
  if (filter === 'error' && (kind === 'match' || kind === 'excluded-absent' || kind === 'discarded')) return [];
  return [[firstLine, filter === 'annotation-full' ? lastLine : firstLine]];
}
