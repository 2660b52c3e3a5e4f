// Reads what LLVM's and MLIR's tools print before and after each pass.
import type { Bytes } from '../../text/bytes';
import { functionIn } from './functions';

/** All the passes that one command ran on a function, in order. Plain data. */
export interface Pipeline {
  tool: string;
  /** One-based. */
  runLine: number;
  passes: PassRun[];
  /** Each state of the function, once: most passes change nothing. */
  texts: Bytes[];
  /** The pass in which the tool died. */
  crashedIn?: string;
  /** The tool's first words, where it failed before any pass. */
  complaint?: Bytes;
}

export interface PassRun {
  name: string;
  /** Indexes among the pipeline's texts. */
  before: number;
  after: number;
}

const LLVM_HEADER = /^(?:[;#] )?\*\*\* IR Dump (Before|After) (.*?)(?: on (?:\[module\]|.*))? \*\*\*(?::| \(.*\))?$/;
const MLIR_HEADER = /^\/\/ -----\/\/ IR Dump (Before|After) (.*?)(?:\{.*\})? \/\/----- \/\/$/;
/** A line with which IR can end. What follows the last is the tool's own talk, such as a remark. */
const LAST_LINE = /^(?:\}|# End machine code|[!@$%]\S* = |attributes #|declare )/;

export class DumpReader {
  private readonly passes: PassRun[] = [];
  private readonly indexes = new Map<Bytes, number>();
  /** The passes that have begun. One may run others inside it. */
  private readonly begun: { name: string; text: Bytes }[] = [];
  private header: { name: string; isBefore: boolean } | undefined;
  private lines: Bytes[] = [];

  /** `functions` are the names that the function of interest may have. With none, each dump is taken whole. */
  constructor(private readonly functions: Bytes[]) {}

  addLine(line: Bytes): void {
    const [, when, name] = (line.includes(' IR Dump ') && (LLVM_HEADER.exec(line) ?? MLIR_HEADER.exec(line))) || [];
    if (!name) return void this.lines.push(line);
    this.endDump();
    // MLIR marks the dump after a pass that has reported an error.
    this.header = { name: name.replace(/ Failed\b/, '').trim(), isBefore: when === 'Before' };
  }

  end(hasFailed: boolean): Omit<Pipeline, 'tool' | 'runLine'> {
    const complaint = hasFailed && !this.header ? this.lines.find((line) => line.trim()) : undefined;
    this.endDump();
    const last = this.begun.at(-1);
    // LLVM prints nothing after the pass that deletes a function.
    if (last && !hasFailed && this.functions.length > 0) this.addPass(last.name, last.text, '');
    const crashedIn = hasFailed ? last?.name : undefined;
    return { passes: this.passes, texts: [...this.indexes.keys()], crashedIn, complaint };
  }

  private endDump(): void {
    const { header, lines, begun } = this;
    this.lines = [];
    if (!header) return;
    const text = tidy(this.functions.length > 0 ? functionIn(lines, this.functions) : withoutTalk(lines));
    if (header.isBefore) return void begun.push({ name: header.name, text });
    const at = begun.findLastIndex(({ name }) => name === header.name);
    if (at >= 0) this.addPass(header.name, begun.splice(at)[0]!.text, text);
  }

  private addPass(name: string, before: Bytes, after: Bytes): void {
    if (before || after) this.passes.push({ name, before: this.indexOf(before), after: this.indexOf(after) });
  }

  private indexOf(text: Bytes): number {
    if (!this.indexes.has(text)) this.indexes.set(text, this.indexes.size);
    return this.indexes.get(text)!;
  }
}

function withoutTalk(lines: Bytes[]): Bytes[] {
  const last = lines.findLastIndex((line) => LAST_LINE.test(line));
  return (last < 0 ? lines : lines.slice(0, last + 1)).filter((line) => !line.startsWith('; ModuleID = '));
}

/** Leaves out what only tells of the compiler's own state: slot indexes, the properties of machine code, addresses. */
function tidy(lines: Bytes[]): Bytes {
  const text = lines
    .join('\n')
    .replace(/^(?:\d+B)?\t/gm, '')
    .replace(/^(# Machine code for function .*): [\w, ]*$/gm, '$1')
    .replace(/<0x[\da-f]+>/g, '<address>')
    .trim();
  return text && `${text}\n`;
}
