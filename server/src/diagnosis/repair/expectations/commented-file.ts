// A file with expected-* comments: where they are, and where more can go.
import path from 'node:path';
import { groupBy } from '../../../base/group-by';
import { firstIndexWhere } from '../../../base/sorted';
import { BYTE_ORDER_MARK, type Bytes, decodeUtf8 } from '../../../text/bytes';
import { lineEndAt, lineStartAt, lineStartsOf, nextLineStart } from '../../../text/lines';
import type { Span } from '../../../text/span';
import { type Lexeme, lexemesOf } from '../../../verify/c-comments';
import type { Directive, Expectation } from '../../../verify/expectation';
import { parseExpectations, type VerifierDialect } from '../../../verify/verifier';
import { STDIN, type VerifierMismatch } from '../../causes/verifier';

/** Where a comment stands, seen from the line that it is about. */
export type Side = 'trailing' | 'above' | 'below';

/** Code that prints its own line number, or a check that holds one. */
const COUNTS_LINES =
  /__LINE__|__builtin_LINE|source_location|@LINE|%\(line|^#[ \t]*(?:line)?[ \t]+\d|\/\/.*[:{]\d+:\d+[:)-]/m;
const RUN_LINES = /(?:^.*\bRUN:.*\r?\n?)+/m;
/** A comment that is further from its line than this is not above or below it, but elsewhere. */
const MAX_STACKED_LINES = 8;

/** Lines count from 1. */
export class CommentedFile {
  /** Of every prefix, since those of commands that did not run must stay right too. */
  readonly expectations: Expectation[];
  readonly noDiagnostics: Directive[];
  readonly lexemes: Lexeme[];
  readonly newline: string;
  /** The start of the line after the first block of RUN lines. Comments about no one line go there. */
  readonly header: number;
  /** Adding or deleting a line would change what the test prints or checks. */
  readonly countsLines: boolean;
  readonly byTarget: Map<number | undefined, Expectation[]>;
  private readonly byStart: Map<number, Expectation>;
  private readonly starts: number[];

  constructor(
    private readonly path: string,
    readonly text: Bytes,
    readonly dialect: VerifierDialect,
  ) {
    ({ expectations: this.expectations, noDiagnostics: this.noDiagnostics } = parseExpectations(text, { dialect }));
    this.byStart = new Map(this.expectations.map((each) => [each.span.start, each]));
    this.byTarget = groupBy(this.expectations, ({ target }) => target);
    this.starts = lineStartsOf(text);
    if (text.startsWith(BYTE_ORDER_MARK)) this.starts[0] = BYTE_ORDER_MARK.length;
    this.lexemes = dialect === 'clang' ? lexemesOf(text) : [];
    this.newline = /\r?\n/.exec(text)?.[0] ?? '\n';
    this.countsLines = COUNTS_LINES.test(text);
    const runLines = RUN_LINES.exec(text);
    const end = runLines ? runLines.index + runLines[0].length : this.startOf(1);
    const comment = this.lexemeAround(end);
    this.header = comment ? nextLineStart(text, comment.end) : end;
  }

  /** Whether a mismatch is on a line of this file. One in `<stdin>` is taken to be. */
  contains({ file, line }: VerifierMismatch): boolean {
    return (file === this.path || file === STDIN) && line !== undefined && line <= this.starts.length;
  }

  expectationOf(mismatch: VerifierMismatch): Expectation | undefined {
    return mismatch.span && this.contains(mismatch) ? this.byStart.get(mismatch.span.start) : undefined;
  }

  /** Where a mismatch is shown. */
  offsetOf(mismatch: VerifierMismatch): number {
    if (!this.contains(mismatch)) return this.header;
    return this.expectationOf(mismatch)?.span.start ?? this.startOf(mismatch.line!);
  }

  expectationsFor(line: number): Expectation[] {
    return this.byTarget.get(line) ?? [];
  }

  /** The line of this file that an expectation names by its number, as in `@12` or `@this-file.c:12`. */
  absoluteTarget({ location, target }: Expectation): number | undefined {
    if (location?.kind !== 'file') return location?.kind === 'absolute' ? target : undefined;
    return path.basename(decodeUtf8(location.file)) === path.basename(this.path) ? location.line : undefined;
  }

  /** Nothing for an expectation that is far from its line, or finds it by a number or a marker. */
  sideOf({ location, line, target, comment }: Expectation): Side | undefined {
    if (!location) return 'trailing';
    const isRelative = ['relative', 'above', 'below'].includes(location.kind);
    if (!isRelative || !target || !this.isOwnLine(comment) || Math.abs(target - line) > MAX_STACKED_LINES)
      return undefined;
    return target > line ? 'above' : 'below';
  }

  startOf(line: number): number {
    return this.starts[Math.max(line, 1) - 1] ?? this.text.length;
  }

  lineAt(offset: number): number {
    return firstIndexWhere(this.starts.length, (index) => this.starts[index]! > offset) || 1;
  }

  textOf({ start, end }: Span): Bytes {
    return this.text.slice(start, end);
  }

  lineText(line: number): Bytes {
    return this.text.slice(this.startOf(line), lineEndAt(this.text, this.startOf(line)));
  }

  indentOf(line: number): Bytes {
    return /^[ \t]*/.exec(this.lineText(line))![0];
  }

  /** What stands before an offset on its line. */
  textBefore(offset: number): Bytes {
    return this.text.slice(Math.max(lineStartAt(this.text, offset), this.startOf(1)), offset);
  }

  isOwnLine({ start, end }: Span): boolean {
    return `${this.textBefore(start)}${this.text.slice(end, lineEndAt(this.text, end))}`.trim() === '';
  }

  /** The comment or string that an offset is inside of, or with `orEnd` at the end of. */
  lexemeAround(offset: number, orEnd = false): Lexeme | undefined {
    const { lexemes } = this;
    const lexeme = lexemes[firstIndexWhere(lexemes.length, (index) => lexemes[index]!.start >= offset) - 1];
    return lexeme && offset < lexeme.end + Number(orEnd) ? lexeme : undefined;
  }
}
