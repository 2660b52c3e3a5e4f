import type { Bytes } from '../../text/bytes';
import type { SourceText } from '../../text/source-text';
import type { Span } from '../../text/span';
import { memoized, type TestModel } from './model';

const [KEYWORD, DIRECTIVE, COMMENT] = [1, 2, 4];
const LEADER_SAMPLES = 200;
const MAX_LEADER = 80;
const MAX_PARAGRAPH = 8;

export const linesOf = memoized((model: TestModel) => new Lines(model));

/** Which lines of a test lit and FileCheck act on. Lines are zero-based, as in editors. */
class Lines {
  /** The comment markers that this test puts before its keywords and directives. */
  readonly leaders = new Set<Bytes>();
  /** The lines that nothing acts on, leaving out those with no room for a word. */
  readonly others: number[] = [];
  private readonly roles: Uint8Array;
  private readonly source: SourceText;

  constructor({ source, script, checkSets }: TestModel) {
    this.source = source;
    this.roles = new Uint8Array(source.lineCount);
    const keywords = script.keywordLines.map(({ keywordSpan }) => keywordSpan);
    this.mark(keywords, KEYWORD);
    this.sampleLeaders(keywords.length, (index) => keywords[index]!);
    // The parser's line numbers spare a search, but it does not take a lone CR for a line end as editors do.
    const hasOnlyLf = !source.bytes.includes('\r');
    for (const { checks } of checkSets) {
      const { directives } = checks;
      this.mark(checks.comments, COMMENT);
      this.mark(
        checks.errors.flatMap(({ span, origin }) => (span && !origin ? span : [])),
        DIRECTIVE,
      );
      for (const each of directives)
        this.roles[hasOnlyLf ? each.line - 1 : source.lineAt(each.keyword.start)]! |= DIRECTIVE;
      this.sampleLeaders(directives.length, (index) => directives[index]!.keyword);
    }
    for (let line = 0; line < this.roles.length; line++) {
      if (this.roles[line] === 0 && source.lineStart(line + 1) - source.lineStart(line) > 2) this.others.push(line);
    }
  }

  isActedOn(line: number): boolean {
    return this.roles[line] !== 0;
  }

  followsKeyword(line: number): boolean {
    return ((this.roles[line - 1] ?? 0) & KEYWORD) !== 0;
  }

  isBesideDirective(line: number): boolean {
    return this.isBeside(line, DIRECTIVE);
  }

  followsDirective(line: number): boolean {
    return ((this.roles[line - 1] ?? 0) & DIRECTIVE) !== 0;
  }

  /** Whether a directive could stand where a word does. Assembly tests mix their comment markers. */
  isInPlace({ leader, trailing }: { leader: Bytes; trailing: boolean }): boolean {
    if (this.leaders.has(leader)) return true;
    return !trailing && (leader === '*' ? this.leaders.has('/*') : /^(?:\/\/|[;#])$/.test(leader));
  }

  isBesideKeyword(line: number): boolean {
    return this.isBeside(line, KEYWORD);
  }

  /** The comment lines that lead up to a line, without their markers, the nearest first. */
  paragraphAbove(line: number): Bytes[] {
    const paragraph: Bytes[] = [];
    for (let above = line - 1; above >= Math.max(line - MAX_PARAGRAPH, 0) && !this.isActedOn(above); above--) {
      const { start, end } = this.source.lineSpan(above);
      const text = this.source.bytes.slice(start, Math.min(end, start + 400)).trim();
      if (text === '' && above === line - 1) paragraph.push('');
      else if (/^(?:[;#@!*]|\/[/*])/.test(text) || (text !== '' && this.leaders.has('')))
        paragraph.push(text.replace(/^\W+/, ''));
      else break;
    }
    return paragraph;
  }

  private isBeside(line: number, role: number): boolean {
    return (((this.roles[line - 1] ?? 0) | (this.roles[line + 1] ?? 0)) & role) !== 0;
  }

  private mark(spans: Span[], role: number): void {
    for (const { start } of spans) this.roles[this.source.lineAt(start)]! |= role;
  }

  private sampleLeaders(count: number, keywordAt: (index: number) => Span): void {
    const { source } = this;
    let known: Bytes | undefined;
    for (let index = 0; index < count; index += Math.ceil(count / LEADER_SAMPLES)) {
      const { start } = keywordAt(index);
      // Nearly every line starts as the last one did.
      if (known && start >= known.length && source.bytes.startsWith(known, start - known.length)) continue;
      const before = source.bytes.slice(Math.max(source.lineStart(source.lineAt(start)), start - MAX_LEADER), start);
      known = `\n${before}`;
      this.leaders.add(before.trim().split(/\s+/).at(-1)!);
    }
  }
}

/** A word that stands where a directive could, on a line that neither lit nor FileCheck acts on. */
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
