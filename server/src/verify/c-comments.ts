// Finds the comments of C, C++ and their kin, without being misled by what strings hold.
import type { Bytes } from '../text/bytes';
import type { Span } from '../text/span';

export interface Lexeme extends Span {
  /** `unclosed` is a quote with no partner, which takes the rest of its line. */
  kind: 'comment' | 'string' | 'unclosed';
}

/** A number is taken whole for the sake of `1'000`. Clang reads no comment in the text of `#error`, `#warning` and `#pragma mark`. */
const OPENING =
  /\/[/*]|(?<!\w)(?:u8|[uUL])?R"([^\s()\\]{0,16})\(|["']|(?<!\w)\d(?:'?\w){0,200}|^[ \t]*#[ \t]*(?:error|warning|pragma[ \t]+mark)\b/gm;
const LINE_END = /(?<!\\[ \t]{0,80}\r?)\r?\n/g;

/** The comments and string literals of a text, in order. */
export function lexemesOf(text: Bytes): Lexeme[] {
  const lexemes: Lexeme[] = [];
  for (let at = 0; ;) {
    OPENING.lastIndex = at;
    const match = OPENING.exec(text);
    if (!match) return lexemes;
    const [opening, delimiter] = match;
    const start = match.index;
    at = start + opening.length;
    if (/^\d/.test(opening)) continue;
    let kind: Lexeme['kind'] = opening.startsWith('/') ? 'comment' : 'string';
    if (opening === '/*') at = after(text, '*/', at);
    else if (delimiter !== undefined) at = after(text, `)${delimiter}"`, at);
    else {
      const closed = opening === '"' || opening === "'" ? afterQuote(text, opening, at) : undefined;
      if (closed === undefined && kind === 'string') kind = 'unclosed';
      at = closed ?? logicalLineEnd(text, at);
    }
    lexemes.push({ kind, start, end: at });
  }
}

/** The end of a line, and of those that a backslash joins to it. */
export function logicalLineEnd(text: Bytes, from: number): number {
  LINE_END.lastIndex = from;
  return LINE_END.exec(text)?.index ?? text.length;
}

function after(text: Bytes, closing: string, from: number): number {
  const at = text.indexOf(closing, from);
  return at < 0 ? text.length : at + closing.length;
}

function afterQuote(text: Bytes, quote: string, from: number): number | undefined {
  for (let at = from; at < text.length && text[at] !== '\n'; at++) {
    if (text[at] === quote) return at + 1;
    if (text[at] === '\\') at += text.startsWith('\r\n', at + 1) ? 2 : 1;
  }
  return undefined;
}
