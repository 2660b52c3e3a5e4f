// The words, operands and brackets of a line, as compilers print them.
import type { Bytes } from '../../text/bytes';
import type { Span } from '../../text/span';

const TOKEN = /[ \t]+|[%@!#^$]?(?:(?<![\w.)\]])-(?=\d))?[\w.$\x80-\xff]+|->|[^]/g;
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

/** Whether a token names one thing, so that a variable can stand for it. A `0` or an `i32` might be anything. */
export function isValueName(token: Bytes): boolean {
  return /^(?:[%@!#^$][\w.$]+|[rvwxsdqzpa]\d+|\.?L[\w.$]*\d|0x[\da-f]{4,})$/.test(token);
}

/** The token that holds a span, or several if it crosses them. */
export function tokenAround(text: Bytes, { start, end }: Span): Span {
  while (start > 0 && /[\w.$]/.test(text[start - 1]!) && /[\w.$]/.test(text[start] ?? '')) start--;
  if (start > 0 && '%@!#^'.includes(text[start - 1]!) && /[\w.$]/.test(text[start] ?? '')) start--;
  while (end < text.length && /\w/.test(text[end]!) && /[\w.$]/.test(text[end - 1] ?? '')) end++;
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
export function imbalanceOf(text: Bytes, start = 0, end = text.length): { closed: number; open: number } {
  let [closed, open] = [0, 0];
  for (let at = start; at < end; at++) {
    open += bracketAt(text, at);
    if (open < 0) [closed, open] = [closed + 1, 0];
  }
  return { closed, open };
}

export function isBalanced(text: Bytes): boolean {
  const { closed, open } = imbalanceOf(text);
  return closed + open === 0;
}

export function isOneOperand(text: Bytes): boolean {
  return /^[%@!#^$]?"[^"]*"$/.test(text) || (!/[ \t,]/.test(text) && isBalanced(text));
}

/** Where a trailing comment of assembly or IR starts, with the blank before it; else the end of the line. */
export function commentStart(line: Bytes): number {
  for (const { index } of line.matchAll(/(?<=\S)[ \t]+(?:#+|;|\/\/|@(?! 0x)) /g)) {
    if (line.slice(0, index).split('"').length % 2 === 1) return index;
  }
  return line.trimEnd().length;
}

/** What a line does: its instruction, operation or directive. */
export function opcodeOf(line: Bytes): Bytes {
  const rest = line
    .replace(/^\s*(?:(?:0x)?[\da-f]+:\s+(?:[\da-f]{2} )*)?/, '')
    .replace(/^(?:\w+ )?[%$@!#[{][^=]*? = /, '')
    .replace(
      /^(?:tail|musttail|notail|distinct) |^(?:[a-z-]+ )+(?=[A-Z]\w*[A-Z]\w*(?: |$))(?<=(?:nsw|nuw|exact|nofpexcept|setup|destroy|nnan|ninf|nsz|arcp|contract|afn|reassoc|disjoint|inbounds) )/,
      '',
    );
  return /[.!]?[A-Za-z_][\w.]*/.exec(rest.replace(/\[\[.*?\]\]|\{\{.*?\}\}/g, ''))?.[0] ?? '';
}

/** The name that LLVM's scripts give the variable for `%a.b`. */
export function nameAfter(operand: Bytes): Bytes {
  return operand.slice(1).replace(/\W/g, '_').toUpperCase();
}
