import type { Span } from '../text/span';
import type { Expression } from './boolean-expression';
import type { ScriptError } from './errors';
import type { MappedText } from './mapped-text';

export type ConditionKeyword = 'REQUIRES' | 'UNSUPPORTED' | 'XFAIL';
export type Keyword = 'RUN' | 'DEFINE' | 'REDEFINE' | ConditionKeyword | 'ALLOW_RETRIES' | 'END';

/** One line of the test on which lit sees a keyword. */
export interface KeywordLine {
  keyword: Keyword;
  /** One-based, as lit counts: only LF ends a line. */
  line: number;
  /** With its `:` or `.`. */
  keywordSpan: Span;
  /** The rest of the line, without its line ending. */
  body: Span;
}

interface Continued {
  /** The first line, and then its continuations. */
  lines: KeywordLine[];
  /** The joined bodies, with `%(line)` filled in. */
  text: MappedText;
}

export interface RunDirective extends Continued {
  keyword: 'RUN';
}

export interface DefineDirective extends Continued {
  keyword: 'DEFINE' | 'REDEFINE';
  /** Absent where the directive is malformed. The name has its `%{` and `}`. */
  definition?: { name: string; nameSpan: Span; value: MappedText };
}

export type Step = RunDirective | DefineDirective;

/** One of the comma-separated parts of a REQUIRES, UNSUPPORTED or XFAIL line. */
export interface Condition {
  keyword: ConditionKeyword;
  line: number;
  text: string;
  span: Span;
  /** Absent for `*`, and where the condition is malformed. */
  expression?: Expression;
}

export interface Script {
  /** Every line that lit acts on, up to and with `END.`. */
  keywordLines: KeywordLine[];
  steps: Step[];
  conditions: Condition[];
  allowedRetries?: number;
  /** The first is the one that lit reports. */
  errors: ScriptError[];
}
