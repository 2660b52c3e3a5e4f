import type { Bytes } from '../../text/bytes';
import type { DirectiveKind } from './tree';

/** What follows a check prefix. `end` is after the colon, or where a malformed suffix goes wrong. */
export type Suffix =
  | { kind: DirectiveKind; count: number; literal: boolean; end: number }
  | { kind: 'unsupported-not' | 'invalid-count'; end: number };

const KINDS: Record<string, DirectiveKind> = {
  NEXT: 'next',
  SAME: 'same',
  EMPTY: 'empty',
  NOT: 'not',
  DAG: 'dag',
  LABEL: 'label',
};
const NAMED_SUFFIXES = Object.entries(KINDS).map(([word, kind]) => ({ word, kind }));

const NOT_COMBINATION = /(?:(?:DAG|NEXT|SAME|EMPTY)-NOT|NOT-(?:DAG|NEXT|SAME|EMPTY)):/y;
const COUNT = /-?\d+/y;
const LITERAL = /\{[ \t-\r]*LITERAL[ \t-\r]*(?:,[ \t-\r]*LITERAL[ \t-\r]*)*\}:/y;

/** Reads the suffix at `at`, taking `_` for `-`. Undefined means that the prefix starts no directive. */
export function readSuffix(text: Bytes, at: number): Suffix | undefined {
  if (text[at] !== '-' && text[at] !== '_') return readColon(text, at, 'check');
  const start = at + 1;
  for (let index = 0; index < NAMED_SUFFIXES.length; index++) {
    const { word, kind } = NAMED_SUFFIXES[index]!;
    if (!text.startsWith(word, start)) continue;
    const isCombined = text[start + word.length] === '-' && matchAt(NOT_COMBINATION, text, start);
    return isCombined ? { kind: 'unsupported-not', end: start } : readColon(text, start + word.length, kind);
  }
  return text.startsWith('COUNT-', start) ? readCount(text, start + 'COUNT-'.length) : undefined;
}

function readCount(text: Bytes, start: number): Suffix | undefined {
  const digits = matchAt(COUNT, text, start);
  if (!digits || Math.abs(Number(digits)) >= 2 ** 63) return { kind: 'invalid-count', end: start };
  const count = Number(digits);
  const end = start + digits.length;
  const isValid = count > 0 && count < 2 ** 31 && (text[end] === ':' || text[end] === '{');
  return isValid ? readColon(text, end, 'count', count) : { kind: 'invalid-count', end };
}

function readColon(text: Bytes, at: number, kind: DirectiveKind, count = 1): Suffix | undefined {
  if (text[at] === ':') return { kind, count, literal: false, end: at + 1 };
  const modifier = matchAt(LITERAL, text, at);
  return modifier ? { kind, count, literal: true, end: at + modifier.length } : undefined;
}

function matchAt(sticky: RegExp, text: Bytes, at: number): Bytes | undefined {
  sticky.lastIndex = at;
  return sticky.exec(text)?.[0];
}

export function isWordByte(text: Bytes, at: number): boolean {
  const byte = text.charCodeAt(at);
  const letter = byte | 0x20;
  return (letter >= 0x61 && letter <= 0x7a) || (byte >= 0x30 && byte <= 0x39) || byte === 0x2d || byte === 0x5f;
}
