// What a check file parses to. Spans are in the file as it was read; texts have FileCheck's canonical whitespace.
import type { Bytes } from '../../text/bytes';
import type { Span } from '../../text/span';
import type { NumberFormat } from '../number-format';
import type { Regex } from '../regex/parse';
import type { CheckError, OptionText } from './errors';

export interface CheckFile {
  /** In file order, those with errors included. */
  directives: Directive[];
  /** From each comment prefix to the end of its line. */
  comments: Span[];
  /** One for each --implicit-check-not. */
  implicitNots: Directive[];
  /** The variables that -D sets. */
  defined: Variables;
  /** All of them, in the order in which FileCheck would meet them. */
  errors: CheckError[];
  /** Where FileCheck places its implicit end-of-file check. */
  end: number;
  endLine: number;
}

export interface Variables {
  strings: Map<Bytes, Bytes>;
  numbers: Map<Bytes, bigint>;
}

export type DirectiveKind = 'check' | 'next' | 'same' | 'empty' | 'not' | 'dag' | 'label' | 'count';

export interface Directive {
  prefix: Bytes;
  kind: DirectiveKind;
  /** The n of -COUNT-n, and otherwise 1. */
  count: number;
  /** Has the {LITERAL} modifier. */
  literal: boolean;
  /** One-based, counting LFs only; 0 for an --implicit-check-not. */
  line: number;
  /** From the prefix to the colon, both included. */
  keyword: Span;
  pattern: Span;
  /** A piece with an error is left out, unless the error is in its regex. */
  parts: PatternPart[];
  /** For an --implicit-check-not, the text that its spans index. */
  origin?: OptionText;
}

export type PatternPart = TextPart | RegexPart | StringDefinition | StringUse | NumericBlock;

export interface Name {
  /** With its `$` or `@`. */
  text: Bytes;
  span: Span;
}

export interface TextPart {
  kind: 'text';
  span: Span;
  text: Bytes;
}

/** `{{regex}}`. As in all parts, `span` includes the delimiters. */
export interface RegexPart {
  kind: 'regex';
  span: Span;
  regex: Regex;
  regexSpan: Span;
  /** FileCheck puts it in parentheses, which count as a group, if it or anything after it has a `|`. */
  grouped: boolean;
}

/** `[[NAME:regex]]` */
export interface StringDefinition {
  kind: 'string-definition';
  span: Span;
  name: Name;
  /** The number of its parentheses in the regex for the whole pattern. */
  group: number;
  /** Absent when it is empty. */
  regex?: Regex;
  regexSpan: Span;
}

/** `[[NAME]]` */
export interface StringUse {
  kind: 'string-use';
  span: Span;
  name: Name;
  /** Set when the same pattern defines it earlier: the number of that definition's group. */
  group?: number;
}

/** `[[#%x,NAME:expression]]`, each piece of which may be missing, or `[[@LINE+1]]`. */
export interface NumericBlock {
  kind: 'numeric';
  span: Span;
  /** What stands between `[[#` and `]]`: reports name the block by it. */
  text: Bytes;
  textSpan: Span;
  format: NumberFormat;
  /** The variable that it defines. */
  name?: Name;
  /** If it defines one, as in `StringDefinition`. */
  group?: number;
  expression?: Expression;
  /** The variables in `expression`, @LINE included. */
  uses: Name[];
  /** What it matches when it has no expression. */
  regex?: Regex;
}

export type Operator = 'add' | 'sub' | 'mul' | 'div' | 'min' | 'max';

export type Expression =
  | { kind: 'literal'; value: bigint }
  | { kind: 'variable'; name: Name }
  | { kind: 'operation'; operator: Operator; left: Expression; right: Expression };
