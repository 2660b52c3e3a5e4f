import { type Bytes, decodeUtf8 } from '../text/bytes';
import type { Span } from '../text/span';
import { trimmedEnd, trimmedSpan } from './python-text';

/** A stretch of text that is either a copy of its source, or stands for that source as a whole. */
interface Piece {
  start: number;
  end: number;
  source: Span;
  copied: boolean;
}

export interface Edit extends Span {
  /** Plain bytes stand for the text that they replace. */
  text: MappedText | Bytes;
}

/** Bytes that remember where in the test each came from, through continuations and substitutions. */
export class MappedText {
  private constructor(
    readonly bytes: Bytes,
    private readonly pieces: readonly Piece[],
  ) {}

  /** A copy of part of the test. */
  static copy(file: Bytes, source: Span): MappedText {
    const bytes = file.slice(source.start, source.end);
    return new MappedText(bytes, [{ start: 0, end: bytes.length, source, copied: true }]);
  }

  /** Text that is not in the test, and is blamed on `source`. */
  static standIn(bytes: Bytes, source: Span): MappedText {
    return new MappedText(bytes, [{ start: 0, end: bytes.length, source, copied: false }]);
  }

  static join(texts: readonly MappedText[]): MappedText {
    let bytes = '';
    const pieces: Piece[] = [];
    for (const text of texts) {
      if (text.bytes === '' && pieces.length > 0) continue;
      for (const { start, end, source, copied } of text.pieces) {
        pieces.push({ start: start + bytes.length, end: end + bytes.length, source, copied });
      }
      bytes += text.bytes;
    }
    return new MappedText(bytes, pieces);
  }

  toString(): string {
    return decodeUtf8(this.bytes);
  }

  slice(from: number, to = this.bytes.length): MappedText {
    if (from === 0 && to === this.bytes.length) return this;
    const pieces: Piece[] = [];
    for (let index = this.indexAt(from); index < this.pieces.length; index++) {
      const piece = this.pieces[index]!;
      if (piece.start >= to && pieces.length > 0) break;
      const start = Math.max(piece.start, from);
      const end = Math.min(piece.end, to);
      const shift = piece.source.start - piece.start;
      const source = piece.copied ? { start: start + shift, end: end + shift } : piece.source;
      pieces.push({ start: start - from, end: end - from, source, copied: piece.copied });
    }
    return new MappedText(this.bytes.slice(from, to), pieces);
  }

  trim(): MappedText {
    const { start, end } = trimmedSpan(this.bytes);
    return this.slice(start, end);
  }

  trimEnd(): MappedText {
    return this.slice(0, trimmedEnd(this.bytes));
  }

  /** Applies edits that are in order and do not overlap. */
  edit(edits: readonly Edit[]): MappedText {
    if (edits.length === 0) return this;
    const texts: MappedText[] = [];
    let done = 0;
    for (const edit of edits) {
      const text = typeof edit.text === 'string' ? MappedText.standIn(edit.text, this.sourceOf(edit)) : edit.text;
      texts.push(this.slice(done, edit.start), text);
      done = edit.end;
    }
    texts.push(this.slice(done));
    return MappedText.join(texts);
  }

  /** The part of the test that gave a span of this text, or all of it. Text from a DEFINE leads to that DEFINE. */
  sourceOf(span: Span = { start: 0, end: this.bytes.length }): Span {
    const { pieces } = this.slice(span.start, span.end);
    const first = pieces[0]!.source;
    const last = pieces.at(-1)!.source;
    return last.end >= first.end ? { start: first.start, end: last.end } : first;
  }

  /** Like `sourceOf`, but only where the test holds these very bytes, so that they can be edited there. */
  exactSourceOf(span: Span): Span | undefined {
    const { pieces } = this.slice(span.start, span.end);
    const joined = pieces.every(
      ({ copied, source }, index) => copied && (index === 0 || pieces[index - 1]!.source.end === source.start),
    );
    return joined ? this.sourceOf(span) : undefined;
  }

  /** The last piece that starts at or before an offset. */
  private indexAt(offset: number): number {
    let low = 0;
    let high = this.pieces.length - 1;
    while (low < high) {
      const middle = (low + high + 1) >>> 1;
      if (this.pieces[middle]!.start <= offset) low = middle;
      else high = middle - 1;
    }
    return low;
  }
}
