import type { Span } from '../text/span';

export type ScriptErrorKind =
  | 'no-run-line'
  | 'bad-encoding'
  | 'unfinished-continuation'
  | 'empty-continuation'
  | 'define-without-equals'
  | 'bad-define-name'
  | 'already-defined'
  | 'bad-redefine'
  | 'bad-expression'
  /** `*` in REQUIRES or UNSUPPORTED. */
  | 'misplaced-star'
  | 'bad-retries'
  | 'bad-conditional'
  | 'removed-percent-t'
  | 'recursion-limit'
  /** A pattern or replacement in the config that is no valid Python regex. */
  | 'bad-substitution'
  /** A regex in the config or in a condition that only Python can match. lit itself may accept it. */
  | 'python-only-regex'
  | 'too-large';

/** Something for which lit refuses a test as UNRESOLVED. */
export interface ScriptError {
  kind: ScriptErrorKind;
  /** In lit's words, where it has any. May have several lines. */
  message: string;
  span: Span;
  /** One-based, as lit counts: only LF ends a line. */
  line: number;
}

/** An error whose line the caller knows. */
export type Problem = Omit<ScriptError, 'line'>;
