import type { Bytes } from '../../text/bytes';
import { countNewlines, nextLineStart } from '../../text/lines';
import { type Range, SourceText } from '../../text/source-text';
import type { Span } from '../../text/span';

/** A larger document would stall the editor while it loads. */
export const WINDOW_BYTES = 4 * 2 ** 20;

/** How far an edge moves to fall between lines. */
const SLACK = 4096;

/** The part of an output that one document shows: all of it, unless it is huge. */
export class OutputWindow implements Span {
  readonly end: number;
  readonly source: SourceText;
  /** Says which lines these are, unless they are all. */
  readonly description: string | undefined;

  constructor(
    private readonly output: Bytes,
    readonly start: number,
  ) {
    this.end = edgeNear(output, start + WINDOW_BYTES);
    this.source = new SourceText(output.slice(start, this.end));
    this.description = this.describe();
  }

  /** Where a window starts that shows this offset with what surrounds it. */
  static startFor(output: Bytes, offset: number): number {
    const start = Math.min(offset - WINDOW_BYTES / 2, output.length - WINDOW_BYTES);
    return start <= 0 ? 0 : edgeNear(output, start);
  }

  holds(offset: number): boolean {
    return this.start <= offset && offset <= this.end;
  }

  lineAt(offset: number): number {
    return this.source.lineAt(this.inside(offset));
  }

  /** From the start of one line to the end of another, in the whole output. */
  spanOfLines(first: number, last: number): Span {
    return { start: this.start + this.source.lineSpan(first).start, end: this.start + this.source.lineSpan(last).end };
  }

  rangeOf({ start, end }: Span): Range {
    return this.source.rangeOf({ start: this.inside(start), end: this.inside(end) });
  }

  private describe(): string | undefined {
    if (this.start === 0 && this.end === this.output.length) return undefined;
    const first = countNewlines(this.output, 0, this.start) + 1;
    const last = first + Math.max(0, this.source.lineCount - 2);
    return `Only lines ${first} to ${last} of a ${Math.round(this.output.length / 2 ** 20)} MB output are shown.`;
  }

  private inside(offset: number): number {
    return Math.min(Math.max(offset, this.start), this.end) - this.start;
  }
}

function edgeNear(output: Bytes, offset: number): number {
  if (offset >= output.length) return output.length;
  const next = nextLineStart(output, offset);
  return next - offset <= SLACK ? next : offset;
}

const SAMPLE_BYTES = 16_384;
const SAMPLE_LINES = 20;

/** Language ids by a telltale line. Extensions disagree on the id of assembly. */
const TELLTALES: [RegExp, string[]][] = [
  [/^--- \|$[^]*^\.\.\.$|^name: +\S+\n[^]*^body: +\|/m, ['llvm-mir', 'mir', 'yaml']],
  [/^(?:; ModuleID = |source_filename = |target datalayout = |(?:define|declare) [^\n]{0,200}@)/m, ['llvm']],
  [/^ *(?:module(?: @\S+)?(?: attributes .*)? \{$|"builtin\.module"|(?:func|llvm|gpu)\.func )/m, ['mlir']],
  [
    /^[ \t]*\.(?:text|file|globl|section|p2align)\b|^\t[a-z][\w.]*\t\S/m,
    ['asm', 'asm-intel-x86-generic', 'asm-collection', 'arm'],
  ],
  [/^\s*(?:\[\s*)?\{\s*"/, ['json']],
  [/^<\?xml /, ['xml']],
  [/^--- \S.*\n\+\+\+ /m, ['diff']],
  [/^---(?: !|\r?\n)/, ['yaml']],
];

/** The languages that an output may be in, the best first. A tool that echoes much of the test prints its language. */
export function languagesOf(output: Bytes, test: { text: Bytes; language?: string }): string[] {
  const sample = output.slice(0, SAMPLE_BYTES);
  const recognised = TELLTALES.find(([telltale]) => telltale.test(sample));
  if (recognised) return recognised[1];
  const lines = sample.match(/\S.{7,}/g)?.slice(0, SAMPLE_LINES) ?? [];
  const testLines = new Set(test.text.slice(0, 4 * SAMPLE_BYTES).match(/\S.{7,}/g));
  const echoed = lines.filter((line) => testLines.has(line));
  return test.language && 3 * echoed.length > lines.length ? [test.language] : [];
}
