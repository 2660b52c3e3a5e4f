import type { Bytes } from '../../text/bytes';
import { marginRemover } from './lines';

/** One annotation of a dump, with its rows joined. Columns count from 0. */
export interface Annotation {
  /** Such as `check:5` or `not:imp1`. */
  label: string;
  /** The N of `'N`. */
  index: number;
  /** The first character of the marker, `{}` for a whole search range, and empty for a note alone. */
  lead: string;
  note: Bytes;
  line: number;
  column: number;
  lastLine: number;
  endColumn: number;
}

export interface DumpRows {
  /** By number, each with its newline if it had one. */
  lines: Map<number, Bytes>;
  annotations: Annotation[];
  /** The input goes on after the last line that is shown. */
  endsEarly: boolean;
  /** The index of the first log line after the dump. */
  next: number;
}

const OPENING = '<<<<<<';
const LONGEST_MARGIN = 300;
const INPUT_ROW = /^( +(\d+):)(?: |$)/;
const ELLIPSIS_ROW = /^ +\.$/;
const ANNOTATION_ROW = /^([a-z-]+:(?:imp)?\d+)(?:'(\d+))?( +|$)(\{ *\}(?= |$)|[^\s~]?~*(?= |$)|)/;

/** A dump that was cut off has no last line. Fewer strange lines than this in a row are taken for noise inside it. */
const STRANGE_LINES_ALLOWED = 3;

/** Reads the dump that opens at `log[start]`, if one does. */
export function readDumpRows(log: Bytes[], start: number): DumpRows | undefined {
  const opening = log[start]!.trimEnd();
  if (!opening.endsWith(OPENING) || opening.length > LONGEST_MARGIN) return undefined;
  const removeMargin = marginRemover(opening.slice(0, -OPENING.length));
  const first = removeMargin(log[start + 1] ?? '');
  if (!INPUT_ROW.test(first) && !ELLIPSIS_ROW.test(first) && first !== '>>>>>>') return undefined;
  const reader = new RowReader();
  let next = start + 1;
  for (let at = next; at < log.length && at - next <= STRANGE_LINES_ALLOWED; at++) {
    const row = removeMargin(log[at]!);
    if (row.trimEnd() === '>>>>>>') return reader.finish(at + 1, true);
    if (row.endsWith(OPENING) && !INPUT_ROW.test(row)) break;
    if (reader.read(row)) next = at + 1;
  }
  return reader.finish(next, false);
}

class RowReader {
  private readonly texts = new Map<number, Bytes>();
  private readonly annotations = new Map<string, Annotation>();
  private line = 0;
  /** The column of a row at which the input's text starts. */
  private indent = 0;
  private afterEllipsis = false;

  /** Returns whether this is a row of a dump. */
  read(row: Bytes): boolean {
    const input = INPUT_ROW.exec(row);
    if (input) {
      this.line = Number(input[2]);
      this.indent = input[1]!.length + 1;
      this.texts.set(this.line, row.slice(this.indent));
      this.afterEllipsis = false;
      return true;
    }
    if (ELLIPSIS_ROW.test(row)) return (this.afterEllipsis = true);
    const annotation = ANNOTATION_ROW.exec(row);
    if (annotation) this.annotate(row, annotation);
    return annotation !== null;
  }

  private annotate(row: Bytes, [read, label = '', index = '0', , marker = '']: RegExpExecArray): void {
    const { line } = this;
    const key = `${label}'${index}`;
    const endColumn = read.length - this.indent;
    if (marker.startsWith('~')) {
      const begun = this.annotations.get(key);
      if (begun) Object.assign(begun, { lastLine: line, endColumn });
      return;
    }
    const lead = /^\{ *\}$/.test(marker) ? '{}' : marker.charAt(0);
    const note = row.slice(read.length).replace(/^ +/, '');
    const column = endColumn - marker.length;
    this.annotations.set(key, { label, index: Number(index), lead, note, line, column, lastLine: line, endColumn });
  }

  /** A dump shows each newline as a space, but many logs drop the spaces at the ends of lines. */
  finish(next: number, isClosed: boolean): DumpRows {
    const endsEarly = this.afterEllipsis || !isClosed;
    const last = [...this.texts.keys()].reduce((most, number) => Math.max(most, number), 0);
    const isTrimmed = [...this.texts].some(([number, text]) => number !== last && !text.endsWith(' '));
    const lines = new Map<number, Bytes>();
    for (const [number, text] of this.texts) {
      const lacksNewline = number === last && !endsEarly && (text === '' || !(isTrimmed || text.endsWith(' ')));
      lines.set(number, lacksNewline ? text : `${text.replace(/ $/, '')}\n`);
    }
    return { lines, annotations: [...this.annotations.values()], endsEarly, next };
  }
}
