// What the reader of a language makes of a function.
import type { CodeLine } from './difference';
import type { Trace } from './trace';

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
