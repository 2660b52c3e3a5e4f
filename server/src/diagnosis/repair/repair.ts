// What every kind of repair yields: of checks, of expected-* comments, of an expected file, and by a project's script.
import type { Bytes } from '../../text/bytes';
import type { Span } from '../../text/span';
import type { Expectation } from '../../verify/expectation';
import type { Fit } from '../align/fit';
import type { GroupName } from '../wording';

export interface Replacement {
  span: Span;
  text: Bytes;
}

/** One place in a text, which the user can accept on its own. */
export interface Repair {
  /** The offset in the text at which it is shown. */
  at: number;
  sentence: string;
  group: GroupName;
  /** They overlap neither each other nor those of the plan's other repairs. */
  replacements: Replacement[];
  /** Repairs of one -LABEL block share it. */
  block?: number;
  /** The indexes of repairs that must come with it, such as the one that defines a variable which it uses. */
  needs?: number[];
  /** For a repair of checks: how well they fit the lines that it gives them. */
  fits?: Fit[];
  /** With all the repairs of its text, the checks pass on the output from before the change too. */
  acceptsOldOutput?: boolean;
  /** It takes a check away with nothing to hold its place, and so needs the user's word. */
  isRemoval?: boolean;
  /** For a repair of expected-* comments: what it does to them. */
  diagnostics?: DiagnosticChange[];
}

/** A diagnostic that came, went, or is now expected in another way. */
export interface DiagnosticChange {
  from?: Expectation;
  to?: Expectation;
  /** The one-based line of the old text that it is about; 0 if there is none. */
  line?: number;
  /** It is on another line, or for other RUN lines. */
  isMoved?: boolean;
}

/** A failure that is left to the user. */
export interface Unrepaired {
  at: number;
  /** Says what is wrong, and why it is not repaired. */
  sentence: string;
  group: GroupName;
  /** `regression`: a violated -NOT, or a block that is gone. That is what the test was written to catch. */
  reason: 'regression' | 'disagreement' | 'unknown';
}

/** With all its repairs, a text passes every recorded call, unless something is unrepaired. */
export interface RepairPlan {
  repairs: Repair[];
  unrepaired: Unrepaired[];
}

/** Insertions at one offset keep their order. */
export function inOrder<Item extends { span: Span }>(replacements: Item[]): Item[] {
  return replacements.toSorted((one, other) => one.span.start - other.span.start || one.span.end - other.span.end);
}

/** In order, each with the span that its text has once all are made. */
export function placedAfterEdit<Item extends Replacement>(replacements: Item[]): (Item & { newSpan: Span })[] {
  let growth = 0;
  return inOrder(replacements).map((each) => {
    const start = each.span.start + growth;
    growth += each.text.length - (each.span.end - each.span.start);
    return { ...each, newSpan: { start, end: start + each.text.length } };
  });
}

export function applyReplacements(text: Bytes, replacements: Replacement[]): Bytes {
  const pieces: Bytes[] = [];
  let done = 0;
  for (const { span, text: written } of inOrder(replacements)) {
    pieces.push(text.slice(done, span.start), written);
    done = span.end;
  }
  return pieces.join('') + text.slice(done);
}
