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
