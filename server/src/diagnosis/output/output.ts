import { firstIndexWhere } from '../../base/sorted';
import type { CanonicalInput, Input } from '../../filecheck/input';
import type { Bytes } from '../../text/bytes';
import { lineStartsOf } from '../../text/lines';
import type { Span } from '../../text/span';
import { type Dialect, dialectOf, DIALECTS } from './dialects';

/** The first line of a function. */
export interface FunctionHeader {
  dialect: Dialect;
  name: Bytes;
  /** The line as far as the name, with the bracket or colon that follows it. */
  text: Bytes;
}

const outputs = new WeakMap<CanonicalInput, Output>();

/** A call's input as lines, in the canonical form that FileCheck matches. Lines count from 0. */
export class Output {
  readonly text: Bytes;
  private readonly starts: number[];
  private knownDialect: Dialect['name'] | undefined;

  private constructor(readonly canonical: CanonicalInput) {
    this.text = canonical.text;
    this.starts = lineStartsOf(this.text);
  }

  static of(input: Input, strictWhitespace: boolean): Output {
    const canonical = input.canonical(strictWhitespace);
    if (!outputs.has(canonical)) outputs.set(canonical, new Output(canonical));
    return outputs.get(canonical)!;
  }

  /** With the empty one after a final line feed, which -EMPTY can match. */
  get lineCount(): number {
    return this.starts.length;
  }

  /** Any text that is no IR counts as assembly. */
  get dialect(): Dialect['name'] {
    return (this.knownDialect ??= dialectOf(this.text));
  }

  get isSsa(): boolean {
    return this.dialect !== 'assembly';
  }

  start(line: number): number {
    return this.starts[line] ?? this.text.length;
  }

  end(line: number): number {
    return (this.starts[line + 1] ?? this.text.length + 1) - 1;
  }

  span(line: number): Span {
    return { start: this.start(line), end: this.end(line) };
  }

  line(line: number): Bytes {
    return this.text.slice(this.start(line), this.end(line));
  }

  slice({ start, end }: Span): Bytes {
    return this.text.slice(start, end);
  }

  lineAt(offset: number): number {
    return firstIndexWhere(this.starts.length, (line) => this.starts[line]! > offset) - 1;
  }

  isBlank(line: number): boolean {
    return /^[ \t]*$/.test(this.line(line));
  }

  /** How many blanks the line started with, as the tool wrote it. */
  indentOf(line: number): number {
    const start = this.start(line);
    const original = this.canonical.toOriginal({ start, end: start + /^[ \t]*/.exec(this.line(line))![0].length });
    return original.end - original.start;
  }

  /** One output can mix dialects, as a dump of passes does. But in IR, `name:` starts a block. */
  headerAt(line: number): FunctionHeader | undefined {
    const text = this.line(line);
    for (const dialect of DIALECTS) {
      const found = dialect.functionStart.exec(text);
      const isBlock = found && this.isSsa && dialect.name === 'assembly' && !text.includes('@');
      if (found && !isBlock) return { dialect, name: found[1]!, text: found[0].trimStart() };
    }
    return undefined;
  }

  startsFunction(line: number): boolean {
    return this.headerAt(line) !== undefined;
  }

  /** In MLIR only the start of a function tells which brace closes it, so this does not see those. */
  endsFunction(line: number): boolean {
    return DIALECTS.some(({ name, functionEnd }) => name !== 'mlir' && functionEnd.test(this.line(line)));
  }

  /** The line that closes the function which starts at `line`, if one does before `limit`. */
  functionEnd(line: number, limit = this.lineCount): number | undefined {
    const dialect = this.headerAt(line)?.dialect;
    if (!dialect) return undefined;
    // MLIR has declarations, and regions whose closing braces are indented further.
    const isNested = dialect.name === 'mlir';
    if (isNested && !this.line(line).endsWith('{')) return line;
    for (let at = line + 1; at < limit; at++) {
      if (dialect.functionEnd.test(this.line(at)) && (!isNested || this.indentOf(at) <= this.indentOf(line))) return at;
    }
    return undefined;
  }

  /** The first line of the function that a line is in, or else 0. */
  functionStart(line: number): number {
    while (line > 0 && !this.startsFunction(line)) line--;
    return line;
  }
}
