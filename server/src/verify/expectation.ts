// What the parser makes of expected-* comments. Lines count from 1, as compilers print them.
import type { Bytes } from '../text/bytes';
import type { Span } from '../text/span';

export const SEVERITIES = ['error', 'warning', 'remark', 'note'] as const;
export type Severity = (typeof SEVERITIES)[number];

/** What follows the keyword after `@`. The span includes the `@`. */
export type Location = { span: Span } & (
  | { kind: 'relative' | 'absolute' | 'above' | 'below' }
  /** Clang's `@*` and `@*:*`, and MLIR's `@unknown`. */
  | { kind: 'anywhere' | 'unknown' }
  | { kind: 'marker'; name: string }
  /** With no line for `@file:*`. */
  | { kind: 'file'; file: Bytes; line?: number }
);

export interface Directive {
  /** From the prefix to the closing braces. */
  span: Span;
  /** Such as `expected-error-re`. It starts with the prefix. */
  keyword: Span;
  prefix: string;
  /** The whole comment that holds it, with its delimiters. */
  comment: Span;
}

export interface Expectation extends Directive {
  severity: Severity;
  isRegex: boolean;
  /** The line that `@+1` counts from. For Clang that is where the comment starts, however many lines it has. */
  line: number;
  location?: Location;
  /** The line of this text on which the diagnostic is expected, if it is one line of this text. */
  target?: number;
  count?: Span;
  min: number;
  /** Infinity for `1+`, and in MLIR, where one comment serves any number of equal diagnostics. */
  max: number;
  /** Between the braces. */
  message: Span;
  /** The message with continued lines joined. */
  text: Bytes;
  /** Each `{{regex}}` in the message of a `-re`, with its braces. */
  regexes: Span[];
}

/** Clang's `#name`. The span includes the `#`. */
export interface Marker {
  span: Span;
  name: string;
  line: number;
}

export interface ExpectationError {
  /** `ignored`: the verifier takes it for prose, so it checks nothing. The others make the verifier fail. */
  kind: 'syntax' | 'marker' | 'ignored';
  span: Span;
  prefix: string;
  /** Plain text with code in backticks. */
  message: string;
}

/** Each list is in the order of the text. Conditional compilation is not applied. */
export interface ParsedExpectations {
  expectations: Expectation[];
  noDiagnostics: Directive[];
  markers: Marker[];
  errors: ExpectationError[];
}

/** The `{{regex}}` parts of a message, or nothing if one is not closed. The first `}}` ends each. */
export function regexesIn(message: Bytes): Span[] | undefined {
  const regexes: Span[] = [];
  for (let start = message.indexOf('{{'); start >= 0;) {
    const close = message.indexOf('}}', start + 2);
    if (close < 0) return undefined;
    regexes.push({ start, end: close + 2 });
    start = message.indexOf('{{', close + 2);
  }
  return regexes;
}
