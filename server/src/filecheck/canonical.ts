import { firstIndexWhere } from '../base/sorted';
import { asBuffer, type Bytes, fromBuffer, toBuffer } from '../text/bytes';

const TAB = 9;
const LF = 10;
const CR = 13;
const SPACE = 32;

/** Below this length a regex is quicker than a trip through a buffer. */
const SHORT = 2000;

/** What FileCheck matches and prints: CRLF becomes LF and, unless `strict`, a run of spaces and tabs one space. */
export function canonicalize(text: Bytes, strict: boolean): Bytes {
  const hasCrlf = text.includes('\r\n');
  if (!hasCrlf && (strict || !(text.includes('\t') || text.includes('  ')))) return text;
  if (text.length >= SHORT) {
    const data = toBuffer(text);
    return canonicalizeInto(data, data, strict);
  }
  const spaced = strict ? text : text.replace(/[ \t]{2,}|\t/g, ' ');
  return hasCrlf ? spaced.replaceAll('\r\n', '\n') : spaced;
}

/** The same for bytes that are not yet a string, which spares a large input two copies. */
export function canonicalizeData(data: Uint8Array, strict: boolean): Bytes {
  if (data.length < SHORT) return canonicalize(fromBuffer(data), strict);
  return canonicalizeInto(asBuffer(data), Buffer.allocUnsafe(data.length), strict);
}

/** `into` may be `data` itself. */
function canonicalizeInto(data: Buffer, into: Buffer, strict: boolean): Bytes {
  const size = data.length;
  let length = 0;
  let afterBlank = false;
  for (let at = 0; at < size; at++) {
    const byte = data[at]!;
    if (byte <= SPACE && !strict && (byte === SPACE || byte === TAB)) {
      if (!afterBlank) into[length++] = SPACE;
      afterBlank = true;
    } else {
      if (byte !== CR || at + 1 === size || data[at + 1] !== LF) into[length++] = byte;
      afterBlank = false;
    }
  }
  return into.toString('latin1', 0, length);
}

/** Maps offsets in `canonicalize(original)` back. A collapsed run or a CRLF maps to its first byte. */
export class OffsetMap {
  /** The original offset of every `stride`-th canonical byte, as far as any was asked for. */
  private readonly marks = [0];
  /** A huge text saves on marks, and a usual one on steps. */
  private readonly stride: number;

  constructor(
    private readonly original: Bytes,
    private readonly strict: boolean,
  ) {
    this.stride = original.length > 2 ** 24 ? 64 : 16;
  }

  toOriginal(offset: number): number {
    const { marks, stride } = this;
    const index = Math.floor(offset / stride);
    while (marks.length <= index + 1) marks.push(this.advance(marks.at(-1)!, stride));
    const mark = marks[index]!;
    const next = marks[index + 1]!;
    const isUnchanged = next - mark === stride && next < this.original.length;
    return isUnchanged ? mark + (offset % stride) : this.advance(mark, offset % stride);
  }

  /** An offset inside a collapsed run maps to the end of that run. */
  fromOriginal(offset: number): number {
    const { marks, stride } = this;
    const target = Math.min(offset, this.original.length);
    while (marks.at(-1)! < target) marks.push(this.advance(marks.at(-1)!, stride));
    return firstIndexWhere((marks.length - 1) * stride, (canonical) => this.toOriginal(canonical) >= target);
  }

  private advance(from: number, count: number): number {
    const { original, strict } = this;
    let at = from;
    for (let left = count; left > 0 && at < original.length; left--) {
      const byte = original.charCodeAt(at++);
      if (byte === CR && original.charCodeAt(at) === LF) at++;
      else if (!strict && isBlank(byte)) while (isBlank(original.charCodeAt(at))) at++;
    }
    return at;
  }
}

export function isBlank(byte: number): boolean {
  return byte === SPACE || byte === TAB;
}

/** Lowers ASCII letters only, as --ignore-case does. */
export function foldCase(text: Bytes): Bytes {
  if (text.length < SHORT) return text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
  const data = toBuffer(text);
  for (let at = 0; at < data.length; at++) if (data[at]! >= 65 && data[at]! <= 90) data[at]! += 32;
  return data.toString('latin1');
}

/** For -NEXT and -SAME, a lone CR breaks a line too, and a CR and an LF in either order are one break. */
export function afterLineBreak(text: Bytes, start: number, end: number): number | undefined {
  for (let at = start; at < end; at++) {
    const byte = text.charCodeAt(at);
    if (byte !== 10 && byte !== 13) continue;
    const partner = byte === 10 ? 13 : 10;
    return at + 1 < end && text.charCodeAt(at + 1) === partner ? at + 2 : at + 1;
  }
  return undefined;
}

/** Counts no further than two. */
export function countLineBreaks(text: Bytes, start: number, end: number): 0 | 1 | 2 {
  const next = afterLineBreak(text, start, end);
  if (next === undefined) return 0;
  return afterLineBreak(text, next, end) === undefined ? 1 : 2;
}
