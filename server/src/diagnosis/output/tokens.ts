// The tokens and brackets of a line, as compilers print them.
import type { Bytes } from '../../text/bytes';
import type { Span } from '../../text/span';

/** What starts the name of a value, a symbol, metadata, an attribute or a block. */
export const SIGILS = '%@!#^';

const TOKEN = new RegExp(
  [
    /[ \t]+/,
    // LLVM's values and blocks may have hyphens in their names.
    /%[\w.$]+(?:-[A-Za-z_][\w.$]*)+|^[A-Za-z_][\w.$]*(?:-[A-Za-z_][\w.$]*)+(?=:|$)/,
    /[%@!#^$]?(?:(?<![\w.)\]])-(?=\d))?[\w.$\x80-\xff]+/,
    /->|[^]/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'g',
);
const OPENERS = '([{<';
const CLOSERS = ')]}>';

/** The tokens cover the text: a run of blanks is one too. */
export function tokensOf(text: Bytes): Bytes[] {
  return text.match(TOKEN) ?? [];
}

export type TokenClass = 'blank' | 'punctuation' | 'word' | 'number' | 'name';

export function classOf(token: Bytes): TokenClass {
  if (token[0] === ' ' || token[0] === '\t') return 'blank';
  if (!/[\w\x80-\xff]/.test(token)) return 'punctuation';
  if (/^[#$]?-?\d/.test(token)) return 'number';
  return /^[%@!#^$]/.test(token) ? 'name' : 'word';
}

/** The tokens that are neither blanks nor punctuation. */
export function termsOf(text: Bytes): Bytes[] {
  return tokensOf(text).filter((token) => /\w/.test(token));
}

/** Whether a token names one thing, such as a value, a register or a label. A `0` or an `i32` might be anything. */
export function isValueName(token: Bytes): boolean {
  return /^(?:[%@!#^$][\w.$][\w.$-]*|[rvwxsdqzpat]\d+(?:\.\w+)?|\.?L[\w.$]*\d|0x[\da-f]{4,})$/.test(token);
}

/** The token that holds a span, or several if it crosses them. */
export function tokenAround(text: Bytes, { start, end }: Span): Span {
  const isInName = (at: number): boolean => /[\w.$]/.test(text[at] ?? '');
  while (isInName(start - 1) && isInName(start)) start--;
  if (start > 0 && SIGILS.includes(text[start - 1]!) && isInName(start)) start--;
  while (/\w/.test(text[end] ?? '') && isInName(end - 1)) end++;
  return { start, end };
}

/** 1 for an opening bracket, -1 for a closing one. Arrows and comparisons are neither. */
export function bracketAt(text: Bytes, at: number): number {
  const character = text[at]!;
  if (character === '<' || character === '>') {
    const [before, after] = [text[at - 1], text[at + 1]];
    if (character === '>' && (before === '-' || before === '=')) return 0;
    if (before === ' ' && (after === ' ' || after === '=')) return 0;
  }
  return OPENERS.includes(character) ? 1 : CLOSERS.includes(character) ? -1 : 0;
}

/** How many brackets a text closes without opening them, and how many it leaves open. */
export function imbalanceOf(text: Bytes): { closed: number; open: number } {
  let [closed, open] = [0, 0];
  for (let at = 0; at < text.length; at++) {
    open += bracketAt(text, at);
    if (open < 0) [closed, open] = [closed + 1, 0];
  }
  return { closed, open };
}

export function isBalanced(text: Bytes): boolean {
  const { closed, open } = imbalanceOf(text);
  return closed + open === 0;
}

/** `%0:2` is not one: it is how MLIR defines several results at once. */
export function isOneOperand(text: Bytes): boolean {
  return /^[%@!#^$]?"[^"]*"$/.test(text) || (!/[ \t,]|^%\w+:\d*$/.test(text) && isBalanced(text));
}

/** The name that LLVM's scripts give the variable for `%a.b`. */
export function variableNameOf(operand: Bytes): Bytes {
  return operand.slice(1).replace(/\W/g, '_').toUpperCase();
}
