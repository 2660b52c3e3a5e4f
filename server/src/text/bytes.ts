/**
 * A string with one character per byte. lit and FileCheck work on bytes, and this form keeps
 * `indexOf`, `slice` and `RegExp` available for them. Every span in the server indexes one.
 */
export type Bytes = string;

export const BYTE_ORDER_MARK: Bytes = '\xef\xbb\xbf';

const NON_ASCII = /[^\x00-\x7f]/;

export function isAscii(text: string): boolean {
  // Node's count is several times quicker, once the text is long enough to pay for the call.
  return text.length > 1000 ? Buffer.byteLength(text) === text.length : !NON_ASCII.test(text);
}

/** A view, and no copy. */
export function asBuffer(data: Uint8Array): Buffer {
  return Buffer.isBuffer(data) ? data : Buffer.from(data.buffer, data.byteOffset, data.byteLength);
}

export function fromBuffer(data: Uint8Array): Bytes {
  return asBuffer(data).toString('latin1');
}

export function toBuffer(bytes: Bytes): Buffer {
  return Buffer.from(bytes, 'latin1');
}

export function encodeUtf8(text: string): Bytes {
  return isAscii(text) ? text : Buffer.from(text, 'utf8').toString('latin1');
}

/** Invalid sequences become U+FFFD. */
export function decodeUtf8(bytes: Bytes): string {
  return isAscii(bytes) ? bytes : toBuffer(bytes).toString('utf8');
}

const CHUNK = 4096;

/** How many bytes two texts share at their start, and how many of the others at their end. */
export function commonEnds(before: Bytes, after: Bytes): { head: number; tail: number } {
  const shorter = Math.min(before.length, after.length);
  const head = commonLength(shorter, (from, to) => before.slice(from, to) === after.slice(from, to));
  const tailOf = (text: Bytes, from: number, to: number): Bytes => text.slice(text.length - to, text.length - from);
  const tail = commonLength(shorter - head, (from, to) => tailOf(before, from, to) === tailOf(after, from, to));
  return { head, tail };
}

/** Compares in chunks first, because that is native. */
function commonLength(limit: number, isSame: (from: number, to: number) => boolean): number {
  let length = 0;
  for (const step of [CHUNK, 1]) while (length + step <= limit && isSame(length, length + step)) length += step;
  return length;
}
