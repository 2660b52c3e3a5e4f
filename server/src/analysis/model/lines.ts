import type { Bytes } from '../../text/bytes';
import type { SourceText } from '../../text/source-text';
import type { Span } from '../../text/span';
import { memoized } from '../memo';
import type { TestModel } from './model';

const [KEYWORD, DIRECTIVE, COMMENT] = [1, 2, 4];
const LEADER_SAMPLES = 200;
const MAX_STEPS = 8;
const MAX_LEADER = 80;
const MAX_PARAGRAPH = 8;

export const linesOf = memoized((model: TestModel) => new Lines(model));

/** Which lines of a test lit and FileCheck act on. Lines are zero-based, as in editors. */
class Lines {
  /** The comment markers that this test puts before its keywords and directives. */
  readonly leaders = new Set<Bytes>();
  private readonly roles: Uint8Array;
  private readonly source: SourceText;

  constructor({ source, script, readings }: TestModel) {
    this.source = source;
    this.roles = new Uint8Array(source.lineCount);
    const keywords = script.keywordLines.map(({ keywordSpan }) => keywordSpan);
    this.mark(keywords, KEYWORD);
    this.sampleLeaders(keywords);
    for (const { checks } of readings) {
      const directives = checks.directives.map(({ keyword }) => keyword);
      const malformed = checks.errors.flatMap(({ span, origin }) => (span && !origin ? span : []));
      this.mark(checks.comments, COMMENT);
      this.mark(directives, DIRECTIVE);
      this.mark(malformed, DIRECTIVE);
      this.sampleLeaders(directives);
    }
  }

  isActedOn(line: number): boolean {
    return this.roles[line] !== 0;
  }

  /** The lines that nothing acts on, and that have some text, just below a directive or a keyword. */
  linesBelowDirectives(): number[] {
    const { roles, source } = this;
    const lines: number[] = [];
    for (let line = 1; line < roles.length; line++) {
      if (roles[line] !== 0 || (roles[line - 1]! & (DIRECTIVE | KEYWORD)) === 0) continue;
      if (source.lineStart(line + 1) - source.lineStart(line) > 3) lines.push(line);
    }
    return lines;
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
    const { source, roles } = this;
    let line = 0;
    for (const { start } of spans) {
      // Directives are in order and close together, so stepping is quicker than a search.
      if (start < source.lineStart(line) || start >= source.lineStart(line + MAX_STEPS)) line = source.lineAt(start);
      while (line + 1 < roles.length && source.lineStart(line + 1) <= start) line++;
      roles[line]! |= role;
    }
  }

  private sampleLeaders(spans: Span[]): void {
    const { source } = this;
    for (let index = 0; index < spans.length; index += Math.ceil(spans.length / LEADER_SAMPLES)) {
      const { start } = spans[index]!;
      const lineStart = source.lineSpan(source.lineAt(start)).start;
      const before = source.bytes.slice(Math.max(lineStart, start - MAX_LEADER), start);
      this.leaders.add(before.trim().split(/\s+/).at(-1)!);
    }
  }
}
