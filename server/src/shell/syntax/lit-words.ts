// Words as lit's own shell reads them, oddities included.
import { SPACE } from '../../script/python-text';
import type { Cursor } from './cursor';
import type { Word, WordPart } from './tree';

export interface LitWordRules {
  /** On Windows a backslash outside quotes is part of a path. */
  backslashEscapes: boolean;
  /** Whether `"\$"` is `$`. */
  escapedDollar: boolean;
}

type TextPart = WordPart & { kind: 'text' };

const BARE_TEXT = new RegExp(`(?:(?!${SPACE})[^|&;<>'"\\\\])+`, 'y');
const BOUNDARY = new RegExp(`${SPACE}|$`, 'y');
const CHARACTER = /[^][\x80-\xbf]*/y;
const BACKSLASH = /\\/y;
const WILDCARD = /[*?]/;

export function readLitWord(cursor: Cursor, rules: LitWordRules): Word {
  const start = cursor.at;
  const parts: TextPart[] = [];
  let [bareWildcard, quotedWildcard] = [false, false];
  for (;;) {
    const from = cursor.at;
    if (cursor.next === "'" || cursor.next === '"') {
      const quoted = readQuoted(cursor, rules);
      quotedWildcard ||= from > start && quoted.some(({ value }) => WILDCARD.test(value));
      for (const part of quoted) parts.push(part);
    } else if (cursor.next === '\\' && rules.backslashEscapes && from > start) {
      // A backslash that starts a word escapes nothing.
      cursor.at++;
      if (!cursor.take(CHARACTER)) cursor.report('trailing-backslash', 'Nothing follows this backslash', from);
      parts.push(cursor.textFrom(from + 1, true));
    } else if (cursor.take(BARE_TEXT) ?? cursor.take(BACKSLASH)) {
      const part = cursor.textFrom(from, false);
      // lit overlooks a wildcard that starts a word, unless the word is plain and white space ends it.
      const overlooked = from === start && cursor.peek(BOUNDARY) === undefined ? 1 : 0;
      bareWildcard ||= WILDCARD.test(part.value.slice(overlooked));
      parts.push(part);
    } else {
      break;
    }
  }
  if (bareWildcard && quotedWildcard) {
    cursor.report('mixed-glob', 'lit refuses a word with wildcards both inside and outside quotes', start);
  }
  return {
    parts,
    text: parts.map(({ value }) => value).join(''),
    isGlob: bareWildcard,
    span: { start, end: cursor.at },
  };
}

function readQuoted(cursor: Cursor, rules: LitWordRules): TextPart[] {
  const quote = cursor.next;
  const opening = cursor.at++;
  const escapable = quote === "'" ? [] : rules.escapedDollar ? ['"', '\\', '$'] : ['"', '\\'];
  const parts: TextPart[] = [];
  let start = cursor.at;
  for (; cursor.next !== quote && cursor.next !== ''; cursor.at++) {
    if (cursor.next !== '\\' || !escapable.includes(cursor.bytes.charAt(cursor.at + 1))) continue;
    parts.push(cursor.textFrom(start, true));
    start = ++cursor.at;
  }
  parts.push(cursor.textFrom(start, true));
  if (cursor.next === quote) cursor.at++;
  else cursor.report('unclosed-quote', `The quote ${quote} is never closed`, opening);
  return parts;
}
