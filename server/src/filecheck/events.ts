import type { Bytes } from '../text/bytes';
import type { Span } from '../text/span';
import type { Directive, Variables } from './syntax/tree';

/** What became of one attempt to match one directive. */
export type EventKind =
  /** A match that counts. */
  | 'match'
  /** An expected pattern is absent; `input` is the search range. */
  | 'no-match'
  /** -NEXT, -SAME or -EMPTY matched, but on another line. */
  | 'wrong-line'
  /** A -NOT pattern matched. */
  | 'excluded-match'
  /** A -NOT pattern is absent, as it should be; `input` is the search range. */
  | 'excluded-absent'
  /** A -DAG match that overlaps an earlier one. */
  | 'discarded'
  /** The pattern could not be tried, as with an undefined variable; `input` is the search range. */
  | 'invalid-pattern'
  /** The possible intended match of the failure before it; `input` is empty. */
  | 'fuzzy';

/** A variable or expression with the value that it had in one match. */
export interface Binding {
  name: Bytes;
  value: Bytes;
  /** Where a capture's value lies in the input. */
  input?: Span;
}

/** The report, the input dump and the editor's decorations are three renderings of these. */
export interface MatchEvent {
  kind: EventKind;
  /** As FileCheck names it in a dump: `check`, `next`, `same`, `empty`, `not`, `dag`, `label`, `count` or `eof`. */
  directive: string;
  /** One-based line in the check file; absent for --implicit-check-not and the implicit end-of-file check. */
  line?: number;
  /** The pattern in the check file; absent where the event was read from a log. */
  pattern?: Span;
  /** Offsets into the input as the tool wrote it, before whitespace was canonicalised. */
  input: Span;
  /** Where the pattern was looked for, if that is known. For `wrong-line`, it starts where the previous match ended. */
  searched?: Span;
  captures: Binding[];
  substitutions: Binding[];
  /** Errors found while matching, such as `undefined variable: V`. */
  errors: Bytes[];
}

/** An event from our own engine, which knows more than a log tells. */
export interface CheckEvent extends MatchEvent {
  /** Absent for the implicit end-of-file check. */
  source?: Directive;
  /** Which match of a -COUNT-n this is, from 1. */
  repetition: number;
  searched: Span;
  /** Where each of `errors` lies in the check file, or in `source.origin`. */
  errorSpans: Span[];
  /** For `discarded`, the earlier match in its way. */
  overlapped?: Span;
  /** For a failure, the variables that the pattern uses, as `tryDirective` takes them. */
  variables?: Variables;
}

export function isFailure({ kind }: MatchEvent): boolean {
  return kind === 'no-match' || kind === 'wrong-line' || kind === 'excluded-match' || kind === 'invalid-pattern';
}
