/**
 * A string with one character per byte. lit and FileCheck work on bytes, and this form keeps
 * `indexOf`, `slice` and `RegExp` available for them. Every span in the server indexes one.
 */
export type Bytes = string;

export const BYTE_ORDER_MARK: Bytes = '\xef\xbb\xbf';

const NON_ASCII = /[^\x00-\x7f]/;

export function isAscii(text: string): boolean {
  return !NON_ASCII.test(text);
}

export function fromBuffer(data: Uint8Array): Bytes {
  return (Buffer.isBuffer(data) ? data : Buffer.from(data.buffer, data.byteOffset, data.byteLength)).toString('latin1');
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
