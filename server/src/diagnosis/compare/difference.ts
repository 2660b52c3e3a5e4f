// What a comparison of two functions answers.
import type { Bytes } from '../../text/bytes';

/** A line of a function, as its check spells it. */
export interface CodeLine {
  text: Bytes;
  /** One-based, in the test. */
  line: number;
}

export const EFFECT_KINDS = ['return', 'saved-register', 'store', 'call', 'branch', 'instruction'] as const;
export type EffectKind = (typeof EFFECT_KINDS)[number];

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
