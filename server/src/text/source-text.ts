import { firstIndexWhere } from '../base/sorted';
import { BYTE_ORDER_MARK, type Bytes, decodeUtf8, encodeUtf8, isAscii } from './bytes';
import { lineStartsOf } from './lines';
import type { Span } from './span';

/** As in LSP: zero-based, with `character` in UTF-16 code units. */
export interface Position {
  line: number;
  character: number;
}

export interface Range {
  start: Position;
  end: Position;
}

/** One well-formed UTF-8 character, or else the longest run that a decoder replaces with one U+FFFD. */
const CHARACTER =
  /[\xc2-\xdf][\x80-\xbf]|(?:\xe0[\xa0-\xbf]|\xed[\x80-\x9f]|[\xe1-\xec\xee\xef][\x80-\xbf])[\x80-\xbf]?|(?:\xf0[\x90-\xbf]|\xf4[\x80-\x8f]|[\xf1-\xf3][\x80-\xbf])[\x80-\xbf]{0,2}|[^]/y;

/** A file's bytes with its lines: the one place that maps byte offsets to editor positions. */
export class SourceText {
  private starts: number[] | undefined;

  constructor(readonly bytes: Bytes) {}

  static fromString(text: string): SourceText {
    return new SourceText(encodeUtf8(text));
  }

  get lineCount(): number {
    return this.lineStarts().length;
  }

  /** The zero-based line that holds an offset. As in editors, a line ends at LF, CRLF or a lone CR. */
  lineAt(offset: number): number {
    const starts = this.lineStarts();
    return Math.max(0, firstIndexWhere(starts.length, (line) => starts[line]! > offset) - 1);
  }

  /** Where a zero-based line starts. Lines past the last start at the end. */
  lineStart(line: number): number {
    return this.lineStarts()[line] ?? this.bytes.length;
  }

  /** A zero-based line, without its line ending. Lines past the last are empty. */
  lineSpan(line: number): Span {
    const starts = this.lineStarts();
    const start = starts[line] ?? this.bytes.length;
    const next = starts[line + 1];
    if (next === undefined) return { start, end: this.bytes.length };
    return { start, end: next - start >= 2 && this.bytes.startsWith('\r\n', next - 2) ? next - 2 : next - 1 };
  }

  textOf(span: Span): string {
    return decodeUtf8(this.bytes.slice(span.start, span.end));
  }

  positionAt(offset: number): Position {
    const line = this.lineAt(offset);
    const { start, end } = this.lineSpan(line);
    return { line, character: this.textOf({ start, end: Math.min(offset, end) }).length };
  }

  rangeOf(span: Span): Range {
    return { start: this.positionAt(span.start), end: this.positionAt(span.end) };
  }

  offsetAt({ line, character }: Position): number {
    const { start, end } = this.lineSpan(line);
    const bytes = this.bytes.slice(start, end);
    if (isAscii(bytes)) return start + Math.min(character, bytes.length);
    let offset = 0;
    for (let units = 0; units < character && offset < bytes.length;) {
      CHARACTER.lastIndex = offset;
      const size = CHARACTER.exec(bytes)![0].length;
      units += size === 4 ? 2 : 1;
      offset += size;
    }
    return start + offset;
  }

  private lineStarts(): number[] {
    if (this.starts) return this.starts;
    const { bytes } = this;
    const starts = bytes.includes('\r') ? lineStartsWithCr(bytes) : lineStartsOf(bytes);
    // Editors hide a byte order mark, so columns start after it.
    if (bytes.startsWith(BYTE_ORDER_MARK)) starts[0] = BYTE_ORDER_MARK.length;
    return (this.starts = starts);
  }
}

function lineStartsWithCr(bytes: Bytes): number[] {
  const starts = [0];
  for (const ending of bytes.matchAll(/\r\n?|\n/g)) starts.push(ending.index + ending[0].length);
  return starts;
}
