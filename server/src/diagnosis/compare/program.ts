// What the reader of a language makes of a function, and what a comparison of two answers.
import type { Bytes } from '../../text/bytes';
import type { Trace } from './trace';

/** A line of a function, as its check spells it. */
export interface CodeLine {
  text: Bytes;
  /** One-based, in the test. */
  line: number;
}

export interface Step {
  at: CodeLine;
  run(trace: Trace): void;
}

export interface Block {
  steps: Step[];
  /** None at a return. A block with several ends in a step that observes which is taken. */
  next: Block[];
  /** Gives the phis their values. */
  enter?(trace: Trace, from: Block | undefined): void;
}

export interface Program {
  entry: Block;
  lineCount: number;
  /** What has no effect, but must be the same all the same: a signature, a directive, an encoding. */
  notes: CodeLine[];
  /** In bytes, of what a location holds at the entry. */
  sizeOf?(location: string): number;
}

export type EffectKind = 'return' | 'saved-register' | 'store' | 'call' | 'branch' | 'instruction';

/** Why two functions were not shown to be equivalent. It never says that they differ in what they do. */
export interface Difference {
  /**
   * The kind of the first effect that differs, or:
   * - `unused`: the effects agree, but one computes a value, or loads from an address, that the other does not;
   * - `annotation`: the signature, a directive or an encoding differs;
   * - `uncovered`: the checks leave out a part of the function;
   * - `wildcard`: a pattern hides something that the answer depends on;
   * - `unsupported`: the function has something that cannot be followed, such as a jump table;
   * - `refuted`: we found none, but alive-tv did.
   */
  kind: EffectKind | 'unused' | 'annotation' | 'uncovered' | 'wildcard' | 'unsupported' | 'refuted';
  before?: CodeLine;
  after?: CodeLine;
  /** The first new line that feeds the effect with a value that the old function does not have. */
  origin?: CodeLine;
  /** alive-tv found inputs on which they differ. */
  isRefuted?: boolean;
}

/** Ends a comparison. It is no `Error`, since taking a stack for each would cost more than the comparison. */
export class NotShown {
  constructor(
    readonly kind: Difference['kind'],
    readonly at?: CodeLine,
  ) {}
}
