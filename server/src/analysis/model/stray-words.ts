// The words that stand where a directive could, on lines that neither lit nor FileCheck acts on.
import type { Bytes } from '../../text/bytes';
import { memoized } from '../memo';
import { linesOf } from './lines';
import type { TestModel } from './model';

export interface StrayWord {
  text: Bytes;
  start: number;
  /** What follows it on its line. */
  rest: Bytes;
  /** The comment marker just before it, if any. */
  leader: Bytes;
  /** Whether code comes before that marker. */
  trailing: boolean;
  /** Zero-based, as in editors. */
  line: number;
}

const MARKER = String.raw`[^\w\s]{1,80}`;
const FIRST_WORD = new RegExp(
  String.raw`^[ \t]*(?:(?:${MARKER}[ \t]+){0,3}(${MARKER}|(?:dnl|REM)(?=[ \t]))([ \t]*))?(\w[\w-]*)`,
);
const AFTER_CODE = /(\/\/|\/\*|[;#@!])([ \t]*)([A-Z][\w-]*)/g;
/** Most lines start with a word in lower case and have no capital: they need no closer look. */
const PLAIN_CODE = /[ \t]*(?:%?[a-z\d_][a-z\d_-]*(?<!dnl)[ \t,.(][^A-Z\r\n]*)?[\r\n]/y;
const MAX_AFTER_CODE = 8;

export const strayWordsOf = memoized((model: TestModel): StrayWord[] => {
  const { source } = model;
  const words: StrayWord[] = [];
  for (const line of linesOf(model).others) {
    PLAIN_CODE.lastIndex = source.lineStart(line);
    if (PLAIN_CODE.test(source.bytes)) continue;
    const { start, end } = source.lineSpan(line);
    collectWords(source.bytes.slice(start, end), start, line, words);
  }
  return words;
});

function collectWords(text: Bytes, offset: number, line: number, words: StrayWord[]): void {
  const first = FIRST_WORD.exec(text);
  if (!first) return;
  const { 0: opening, 1: leader, 2: gap, 3: word = '' } = first;
  // After a letter of another script, this is only the rest of a word.
  if (!gap && leader && leader.at(-1)! > '\x7f') return;
  if (gap || text[opening.length] === ':' || /[A-Z]/.test(word)) words.push(wordOf(first, offset, line, false));
  // What follows the first word of a comment is prose, or a directive that was switched off.
  if (gap && /[/;#]$/.test(leader!)) return;
  AFTER_CODE.lastIndex = opening.length;
  for (let count = 0, match; count < MAX_AFTER_CODE && (match = AFTER_CODE.exec(text)); count++) {
    words.push(wordOf(match, offset, line, true));
  }
}

function wordOf(match: RegExpExecArray, offset: number, line: number, trailing: boolean): StrayWord {
  const { 0: whole, 1: leader = '', 3: text = '', index, input } = match;
  const end = index + whole.length;
  return { text, start: offset + end - text.length, rest: input.slice(end), leader, trailing, line };
}
