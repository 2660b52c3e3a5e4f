import type { Bytes } from '../../text/bytes';
import type { Span } from '../../text/span';

export type CheckErrorKind =
  /** An empty, malformed or repeated prefix in the options. */
  | 'invalid-prefix'
  /** A -D without a name or `=`, or whose value cannot be computed. */
  | 'invalid-define'
  | 'unused-prefix'
  /** `CHECK_NEXT:` */
  | 'misspelled-directive'
  /** `CHECK-DAG-NOT:` */
  | 'unsupported-not'
  | 'invalid-count'
  | 'empty-pattern'
  /** CHECK-EMPTY with a pattern. */
  | 'unexpected-pattern'
  /** -NEXT, -SAME or -EMPTY with no match before it. */
  | 'no-previous-match'
  | 'variable-in-label'
  | 'unclosed-regex'
  | 'invalid-regex'
  /** `[[` without `]]`. */
  | 'unclosed-block'
  /** A stray `]` between `[[` and `]]`. */
  | 'unbalanced-bracket'
  | 'invalid-variable'
  /** One name for both a string and a numeric variable. */
  | 'variable-clash'
  /** A numeric variable that is used in the directive that first defines it. */
  | 'same-line-use'
  | 'too-many-back-references'
  | 'invalid-format'
  | 'format-conflict'
  | 'invalid-expression'
  /** Past one of our own limits. */
  | 'limit';

/** A text that FileCheck makes up from its options, so that messages can point into it. */
export interface OptionText {
  name: 'Global defines' | 'command line';
  text: Bytes;
}

export interface CheckError {
  kind: CheckErrorKind;
  /** FileCheck's words, without `error: `. */
  message: Bytes;
  /** What is wrong: in `origin` if there is one, or else in the check file. Absent for faults in the options alone. */
  span?: Span;
  /** Where FileCheck puts its caret, if not at the start of `span`. */
  caret?: number;
  /** Set for a fault in a -D or an --implicit-check-not. */
  origin?: OptionText;
  /** For `unused-prefix`, which ones. */
  prefixes?: Bytes[];
  /** FileCheck leaves a blank line after errors in names and numeric blocks. */
  spaced?: boolean;
  /** Further errors that FileCheck prints with this one. */
  also?: CheckError[];
}

/** After most errors in an --implicit-check-not, FileCheck goes on to check the input. */
export function isFatal({ kind, origin }: CheckError): boolean {
  return origin?.name !== 'command line' || kind === 'unbalanced-bracket' || kind === 'limit';
}

/** Abandons one `[[...]]` or `{{...}}`. It is no `Error`, because a stack trace for each typo is slow. */
export class Rejection {
  constructor(readonly error: CheckError) {}
}

/** Runs a step of parsing, and returns the error that it was rejected with, if any. */
export function rejectionOf(step: () => void): CheckError | undefined {
  try {
    step();
    return undefined;
  } catch (thrown) {
    if (thrown instanceof Rejection) return thrown.error;
    throw thrown;
  }
}
