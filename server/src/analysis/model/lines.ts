import type { Bytes } from '../../text/bytes';
import type { SourceText } from '../../text/source-text';
import type { Span } from '../../text/span';
import { memoized } from '../memo';
import type { TestModel } from './model';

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

  constructor({ source, script, readings }: TestModel) {
    this.source = source;
    this.roles = new Uint8Array(source.lineCount);
    const keywords = script.keywordLines.map(({ keywordSpan }) => keywordSpan);
    this.mark(keywords, KEYWORD);
    this.sampleLeaders(keywords.length, (index) => keywords[index]!);
    // The parser's line numbers spare a search, but it does not take a lone CR for a line end as editors do.
    const hasOnlyLf = !source.bytes.includes('\r');
    for (const { checks } of readings) {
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
