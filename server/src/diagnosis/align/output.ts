import { firstIndexWhere } from '../../base/sorted';
import type { CanonicalInput, Input } from '../../filecheck/input';
import type { Bytes } from '../../text/bytes';
import { lineStartsOf } from '../../text/lines';
import type { Span } from '../../text/span';
import { type Words, wordsOf } from './similarity';

const FUNCTION_START = /^(?:define |name: | ?(?:\w+\.func|func) .*@|"?[A-Za-z_$?][^\s:]*: *(?:(?:#+|;|\/\/|@) *@|$))/;
const FUNCTION_END =
  /^(?:\}$|\.\.\.$|[.$]?L?\.*func_end\d| ?\.(?:cfi_endproc|size|fnend|end)\b| ?end_function)|-- End function/;

const outputs = new WeakMap<CanonicalInput, Output>();

/** A call's input as lines, in the canonical form that FileCheck matches. Lines count from 0. */
export class Output {
  readonly text: Bytes;
  private readonly starts: number[];
  private readonly words: (Words | undefined)[];
  private hasValues: boolean | undefined;

  private constructor(readonly canonical: CanonicalInput) {
    this.text = canonical.text;
    this.starts = lineStartsOf(this.text);
    this.words = Array<undefined>(this.starts.length);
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

  /** Whether it is IR, where `%x` is a value and not a register. */
  get isSsa(): boolean {
    return (this.hasValues ??= /(?:^|\s)%[\w.]+(?::\S+)? = |^define |\bfunc @/m.test(this.text));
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

  wordsAt(line: number): Words {
    return (this.words[line] ??= wordsOf(this.line(line)));
  }

  startsFunction(line: number): boolean {
    const text = this.line(line);
    return FUNCTION_START.test(text) && !(this.isSsa && /^[^\s:]+:\s*$/.test(text));
  }

  endsFunction(line: number): boolean {
    return FUNCTION_END.test(this.line(line));
  }

  /** The line that closes the function which starts at `line`, if one does before `limit`. */
  functionEnd(line: number, limit: number): number | undefined {
    if (!this.startsFunction(line)) return undefined;
    const isMlir = /^ ?[\w.]*func /.test(this.line(line));
    for (let at = line + 1; at < limit; at++) {
      if (isMlir ? this.startsFunction(at) : this.endsFunction(at)) return isMlir ? at - 1 : at;
    }
    return undefined;
  }
}
