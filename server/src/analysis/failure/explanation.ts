import type { Span } from '../../text/span';

/** A place in the output that bears out a sentence. */
export interface Evidence {
  span: Span;
  label: string;
}

export interface Explanation {
  sentence: string;
  evidence?: Evidence;
  /** The line that the check was probably meant for, if the line has changed and not just moved. */
  actual?: Span;
  /** The lines that keep a -NEXT from its match. */
  between?: Span;
}
