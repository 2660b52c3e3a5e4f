// A text with expected-* comments: where they are, and the habits of their author.
import path from 'node:path';
import { firstIndexWhere } from '../../../base/sorted';
import { BYTE_ORDER_MARK, type Bytes, decodeUtf8 } from '../../../text/bytes';
import { lineEndAt, lineStartAt, lineStartsOf, nextLineStart } from '../../../text/lines';
import type { Span } from '../../../text/span';
import { type Lexeme, lexemesOf } from '../../../verify/c-comments';
import type { Directive, Expectation, Marker } from '../../../verify/expectation';
import { parseExpectations, type VerifierDialect } from '../../../verify/verifier';
import { STDIN, type VerifierMismatch } from '../../causes/verifier';

/** Where a comment stands, seen from the line that it is about. */
export type Side = 'trailing' | 'above' | 'below';

export interface Style {
  side: Side;
  /** How a line that has an expectation at its end gets another. */
  second: 'inline' | 'continued' | 'below';
  isBlock: boolean;
  /** `@below` and `@above`, for `@+1` and `@-1`. */
  usesWords: boolean;
  beforeLocation: string;
  beforeMessage: string;
}

/** What tells of its own line number, or is checked by it. */
const COUNTS_LINES =
  /__LINE__|__builtin_LINE|source_location|@LINE|%\(line|^#[ \t]*(?:line)?[ \t]+\d|\/\/.*[:{]\d+:\d+[:)-]/m;
/** An expectation this near to its line is part of the stack of comments there. */
export const STACK = 8;

export class Layout {
  /** Of every prefix, since those of commands that did not run must stay right too. */
  readonly expectations: Expectation[];
  readonly noDiagnostics: Directive[];
  readonly markers: Marker[];
  /** The most used first. */
  readonly prefixes: string[];
  readonly includes: Bytes[];
  readonly newline: string;
  /** The start of the line after the first block of RUN lines. */
  readonly header: number;
  readonly countsLines: boolean;
  readonly style: Style;
  private readonly starts: number[];
  private readonly lexemes: Lexeme[];
  private readonly byStart: Map<number, Expectation>;
  private readonly byTarget = new Map<number | undefined, Expectation[]>();

  constructor(
    private readonly file: string,
    readonly text: Bytes,
    readonly dialect: VerifierDialect,
  ) {
    const parsed = parseExpectations(text, { dialect });
    ({ expectations: this.expectations, noDiagnostics: this.noDiagnostics, markers: this.markers } = parsed);
    this.starts = lineStartsOf(text);
    if (text.startsWith(BYTE_ORDER_MARK)) this.starts[0] = BYTE_ORDER_MARK.length;
    this.lexemes = dialect === 'clang' ? lexemesOf(text) : [];
    this.byStart = new Map(this.expectations.map((each) => [each.span.start, each]));
    for (const each of this.expectations) {
      if (!this.byTarget.get(each.target)?.push(each)) this.byTarget.set(each.target, [each]);
    }
    this.prefixes = byFrequency([...this.expectations.map(({ prefix }) => prefix), 'expected']);
    this.includes = [...text.matchAll(/^[ \t]*#[ \t]*(?:include|import)[ \t]*["<]([^\s">:]+)[">]/gm)].map(
      (match) => match[1]!,
    );
    this.newline = /\r?\n/.exec(text)?.[0] ?? '\n';
    const runs = /(?:^.*\bRUN:.*\r?\n?)+/m.exec(text);
    const end = runs ? runs.index + runs[0].length : this.startOf(1);
    const around = this.lexemeAround(end);
    this.header = around ? nextLineStart(text, around.end) : end;
    this.countsLines = COUNTS_LINES.test(text);
    this.style = this.findStyle();
  }

  holds({ file, line }: VerifierMismatch): boolean {
    return (file === this.file || file === STDIN) && line !== undefined && line <= this.starts.length;
  }

  expectationOf(mismatch: VerifierMismatch): Expectation | undefined {
    return mismatch.span && this.holds(mismatch) ? this.byStart.get(mismatch.span.start) : undefined;
  }

  offsetOf(mismatch: VerifierMismatch): number {
    return (
      this.expectationOf(mismatch)?.span.start ?? (this.holds(mismatch) ? this.startOf(mismatch.line!) : this.header)
    );
  }

  aimedAt(line: number): Expectation[] {
    return this.byTarget.get(line) ?? [];
  }

  /** The expectations that stand within some lines of one: those that are about it first, and then the nearest. */
  near(line: number, reach: number): Expectation[] {
    const { expectations } = this;
    const firstFrom = (least: number): number =>
      firstIndexWhere(expectations.length, (index) => expectations[index]!.line >= least);
    const distance = (each: Expectation): number => (each.target === line ? -1 : Math.abs(each.line - line));
    return expectations
      .slice(firstFrom(line - reach), firstFrom(line + reach + 1))
      .sort((one, other) => distance(one) - distance(other));
  }

  /** The line of this text that an expectation names by its number, as in `@12` or `@this-file.c:12`. */
  numberedTarget({ location, target }: Expectation): number | undefined {
    if (location?.kind !== 'file') return location?.kind === 'absolute' ? target : undefined;
    return path.basename(decodeUtf8(location.file)) === path.basename(this.file) ? location.line : undefined;
  }

  startOf(line: number): number {
    return this.starts[Math.max(line, 1) - 1] ?? this.text.length;
  }

  lineAt(offset: number): number {
    return Math.max(
      1,
      firstIndexWhere(this.starts.length, (index) => this.starts[index]! > offset),
    );
  }

  textOf({ start, end }: Span): Bytes {
    return this.text.slice(start, end);
  }

  lineText(line: number): Bytes {
    return this.text.slice(this.startOf(line), lineEndAt(this.text, this.startOf(line)));
  }

  /** What stands before an offset on its line. */
  before(offset: number): Bytes {
    return this.text.slice(Math.max(lineStartAt(this.text, offset), this.startOf(1)), offset);
  }

  isOwnLine({ start, end }: Span): boolean {
    return `${this.before(start)}${this.text.slice(end, lineEndAt(this.text, end))}`.trim() === '';
  }

  /** The first and last line of the part of the text that -split-input-file makes around a line. */
  chunkAround(line: number): [number, number] {
    const offset = this.startOf(line);
    const end = this.text.indexOf('// -----', offset);
    return [this.lineAt(this.text.lastIndexOf('// -----', offset)), this.lineAt(end < 0 ? this.text.length : end)];
  }

  /** The comment or string that an offset is inside of, or with `orEnd` at the end of. */
  lexemeAround(offset: number, orEnd = false): Lexeme | undefined {
    const lexeme =
      this.lexemes[firstIndexWhere(this.lexemes.length, (index) => this.lexemes[index]!.start >= offset) - 1];
    return lexeme && offset < lexeme.end + Number(orEnd) ? lexeme : undefined;
  }

  /** Nothing for an expectation that is far from its line, or finds it in another way. */
  sideOf({ location, line, target, comment }: Expectation): Side | undefined {
    if (!location) return 'trailing';
    if (!['relative', 'above', 'below'].includes(location.kind) || !target || !this.isOwnLine(comment))
      return undefined;
    return Math.abs(target - line) > STACK ? undefined : target > line ? 'above' : 'below';
  }

  private findStyle(): Style {
    const { expectations, dialect, text } = this;
    const most = <Value>(values: (Value | undefined)[], otherwise: Value): Value =>
      byFrequency(values.filter((value) => value !== undefined))[0] ?? otherwise;
    const firsts: (Side | undefined)[] = [];
    const seconds: (Style['second'] | undefined)[] = [];
    for (const [first, ...others] of this.byTarget.values()) {
      firsts.push(this.sideOf(first!));
      for (const other of first!.location ? [] : others) {
        if (other.location) seconds.push(this.sideOf(other) === 'below' ? 'below' : undefined);
        else seconds.push(this.lineAt(other.span.start) === first!.line ? 'inline' : 'continued');
      }
    }
    const located = expectations.flatMap(({ location, keyword }) => (location ? [{ location, keyword }] : []));
    const comments =
      expectations.length > 0
        ? expectations.map(({ comment }) => comment)
        : this.lexemes.filter(({ kind }) => kind === 'comment').slice(0, 1);
    return {
      side: most(firsts, dialect === 'mlir' ? 'above' : 'trailing'),
      second: most(seconds, 'continued'),
      isBlock: most(
        comments.map(({ start }) => text.startsWith('/*', start)),
        false,
      ),
      usesWords:
        dialect === 'mlir' &&
        most(
          located.map(({ location }) => location.kind !== 'relative'),
          true,
        ),
      beforeLocation: most(
        located.map(({ location, keyword }) => text.slice(keyword.end, location.span.start)),
        dialect === 'mlir' ? ' ' : '',
      ),
      beforeMessage: most(
        expectations.map(({ message }) => (text[message.start - 3] === ' ' ? ' ' : '')),
        ' ',
      ),
    };
  }
}

/** Each value once, the most frequent first. */
function byFrequency<Value>(values: Value[]): Value[] {
  const counts = new Map<Value, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts.keys()].sort((one, other) => counts.get(other)! - counts.get(one)!);
}
