// lit's messages and its idea of white space come from Python, and ours must read the same.
import { type Bytes, decodeUtf8, isAscii } from '../text/bytes';
import type { Span } from '../text/span';

/** Regex source for one white-space character in UTF-8 bytes. */
export const SPACE = String.raw`(?:[\t-\r\x1c-\x20]|\xc2[\x85\xa0]|\xe1\x9a\x80|\xe2\x80[\x80-\x8a\xa8\xa9\xaf]|\xe2\x81\x9f|\xe3\x80\x80)`;

/** What a backslash makes of these letters, in Python as in C. */
export const CONTROL_ESCAPES: Record<string, string> = {
  a: '\x07',
  b: '\b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
  v: '\v',
  '\\': '\\',
};

const SPACES = new RegExp(`${SPACE}*`, 'y');
const LAST_SPACE = new RegExp(`${SPACE}$`);

function isVisibleAscii(byte: number): boolean {
  return byte > 0x20 && byte < 0x80;
}

/** The first offset at or after `from` that holds no white space. */
export function skipSpace(bytes: Bytes, from: number): number {
  if (isVisibleAscii(bytes.charCodeAt(from))) return from;
  SPACES.lastIndex = from;
  return SPACES.test(bytes) ? SPACES.lastIndex : from;
}

/** Where the bytes end, once trailing white space is dropped. */
export function trimmedEnd(bytes: Bytes): number {
  let end = bytes.length;
  while (!isVisibleAscii(bytes.charCodeAt(end - 1))) {
    const space = LAST_SPACE.exec(bytes.slice(Math.max(0, end - 3), end));
    if (!space) return end;
    end -= space[0].length;
  }
  return end;
}

export function trimmedSpan(bytes: Bytes): Span {
  const end = trimmedEnd(bytes);
  return { start: Math.min(skipSpace(bytes, 0), end), end };
}

const ESCAPES: Record<string, string> = { '\\': '\\\\', '\n': '\\n', '\r': '\\r', '\t': '\\t', "'": "\\'" };

/** A string as Python's `repr` writes it. */
export function repr(text: string): string {
  const quote = text.includes("'") && !text.includes('"') ? '"' : "'";
  const escaped = text.replace(/[\\'\p{C}\p{Z}]/gu, (character) => {
    if (character === ' ' || (character === "'" && quote === '"')) return character;
    const code = character.codePointAt(0)!;
    const [letter, width] = code < 0x100 ? ['x', 2] : code < 0x10000 ? ['u', 4] : ['U', 8];
    return ESCAPES[character] ?? `\\${letter}${code.toString(16).padStart(width, '0')}`;
  });
  return quote + escaped + quote;
}

/** What Python's `int` makes of a string in base 8 or 10. */
export function parseInteger(text: string, base: 8 | 10 = 10): number | undefined {
  const found = (base === 8 ? /^([-+]?)(?:0o_?)?([0-7]+(?:_[0-7]+)*)$/i : /^([-+]?)(\d+(?:_\d+)*)$/).exec(text.trim());
  return found ? parseInt(found[1]! + found[2]!.replaceAll('_', ''), base) : undefined;
}

const SEQUENCE =
  /[\xc2-\xdf][\x80-\xbf]|(?:\xe0[\xa0-\xbf]|\xed[\x80-\x9f]|[\xe1-\xec\xee\xef][\x80-\xbf])[\x80-\xbf]?|(?:\xf0[\x90-\xbf]|\xf4[\x80-\x8f]|[\xf1-\xf3][\x80-\xbf])[\x80-\xbf]{0,2}|[\x80-\xff]/g;

function isComplete(sequence: Bytes): boolean {
  return sequence.length === (sequence < '\xe0' ? 2 : sequence < '\xf0' ? 3 : 4);
}

/** Decodes UTF-8, and writes each byte that is not part of it as `\xNN`. */
export function escapeBadUtf8(bytes: Bytes): string {
  const escape = (sequence: Bytes): string => Buffer.from(sequence, 'latin1').toString('hex').replace(/../g, '\\x$&');
  return decodeUtf8(bytes.replace(SEQUENCE, (sequence) => (isComplete(sequence) ? sequence : escape(sequence))));
}

/** The first bytes that are not UTF-8, with Python's complaint about them. */
export function findBadUtf8(bytes: Bytes): { span: Span; message: string } | undefined {
  if (isAscii(bytes)) return undefined;
  for (const { 0: sequence, index: start } of bytes.matchAll(SEQUENCE)) {
    if (isComplete(sequence)) continue;
    const lead = sequence.charCodeAt(0);
    const end = start + sequence.length;
    const unfinished = end === bytes.length ? 'unexpected end of data' : 'invalid continuation byte';
    const reason = lead < 0xc2 || lead > 0xf4 ? 'invalid start byte' : unfinished;
    const place =
      sequence.length === 1
        ? `byte 0x${lead.toString(16)} in position ${start}`
        : `bytes in position ${start}-${end - 1}`;
    return { span: { start, end }, message: `'utf-8' codec can't decode ${place}: ${reason}` };
  }
  return undefined;
}
