// The words that stand where a directive could, on lines that neither lit nor FileCheck acts on.
import type { Bytes } from '../../text/bytes';
import type { Span } from '../../text/span';
import { memoized } from '../memo';
import type { TestModel } from './model';

export interface StrayWord {
  text: Bytes;
  start: number;
  /** What follows it on its line. */
  rest: Bytes;
  /** The comment marker before it, if any. */
  leader: Bytes;
  /** Whether code comes before that marker. */
  trailing: boolean;
  /** Zero-based, as in editors. */
  line: number;
}

export interface LineUse {
  /** For each line, 1 if it has a live directive, 2 if it is lit's or a FileCheck comment, and otherwise 0. */
  uses: Uint8Array;
  /** The comment markers that this file puts before its directives. */
  leaders: Set<Bytes>;
}

export const [UNUSED, LIVE, TAKEN] = [0, 1, 2];

const LEADER = String.raw`(?:dnl|REM)(?=[ \t])|[^\w\s]+(?:[ \t]+[^\w\s]+){0,3}`;
const FIRST_WORD = new RegExp(String.raw`^[ \t]*(?:(${LEADER})[ \t]*)?(\w[\w-]*)`);
const AFTER_CODE = /(\/\/|\/\*|[;#@!])[ \t]*([A-Z][\w-]*)/g;
const LEADER_SAMPLES = 200;

export const lineUseOf = memoized(({ source, script, readings }: TestModel): LineUse => {
  const uses = new Uint8Array(source.lineCount);
  const leaders = new Set<Bytes>();
  const mark = (spans: Span[], use: number): void => {
    for (const { start } of spans) uses[source.lineAt(start)] = use;
  };
  const sample = (spans: Span[]): void => {
    const step = Math.ceil(spans.length / LEADER_SAMPLES);
    for (let index = 0; index < spans.length; index += step) {
      const { start } = spans[index]!;
      const before = source.bytes.slice(Math.max(source.lineSpan(source.lineAt(start)).start, start - 80), start);
      leaders.add(before.trim().split(/\s+/).at(-1)!);
    }
  };
  const keywords = script.keywordLines.map(({ keywordSpan }) => keywordSpan);
  mark(keywords, TAKEN);
  sample(keywords);
  for (const { checks } of readings) {
    const directives = checks.directives.map(({ keyword }) => keyword);
    mark(checks.comments, TAKEN);
    mark(directives, LIVE);
    sample(directives);
    const malformed = checks.errors.flatMap(({ span, origin }) => (span && !origin ? span : []));
    mark(malformed, LIVE);
  }
  return { uses, leaders };
});

export const strayWordsOf = memoized((model: TestModel): StrayWord[] => {
  const { source } = model;
  const { uses } = lineUseOf(model);
  const words: StrayWord[] = [];
  for (let line = 0; line < uses.length; line++) {
    if (uses[line] !== UNUSED) continue;
    const { start, end } = source.lineSpan(line);
    if (start < end) collectWords(source.bytes.slice(start, end), start, line, words);
  }
  return words;
});

function collectWords(text: Bytes, offset: number, line: number, words: StrayWord[]): void {
  const add = ({ 0: whole, 1: leader = '', 2: word = '', index }: RegExpExecArray, trailing: boolean): void => {
    const end = index + whole.length;
    words.push({ text: word, start: offset + end - word.length, rest: text.slice(end), leader, trailing, line });
  };
  const first = FIRST_WORD.exec(text);
  if (!first) return;
  const isComment = first[1] !== undefined && /[ \t]/.test(first[0].at(-first[2]!.length - 1)!);
  if (isComment || /[A-Z]/.test(first[2]!) || text[first[0].length] === ':') add(first, false);
  // What follows the first word of a comment is prose, or a directive that was switched off.
  if (isComment && /[/;#]$/.test(first[1]!)) return;
  AFTER_CODE.lastIndex = first[0].length;
  for (let match; (match = AFTER_CODE.exec(text));) add(match, true);
}
