// The diff of a block: what became of each of its directives, and which lines are new. Spans are in the canonical output.
import type { Directive, DirectiveKind } from '../../filecheck/syntax/tree';
import type { Bytes } from '../../text/bytes';
import type { Span } from '../../text/span';
import { tokenAround } from '../output/tokens';
import type { Placeholder, TokenRun } from './diff-tokens/pattern-tokens';

/** The value that a variable has taken. */
export interface Capture {
  name: Bytes;
  value: Bytes;
  /** What stands before and after the value in its operand, as the `%` of `%[[X]]` does. */
  around: [Bytes, Bytes];
  isNumeric: boolean;
  /** The part of the pattern that took it. Absent in a block that passes. */
  placeholder?: Placeholder;
  /** Its definition is gone or now comes later, so this use says what it is. */
  isFromUse?: boolean;
}

export interface DiffEntry {
  /** `excluded`: a -NOT matches. `shadowed`: FileCheck takes an earlier line for the directive's own. */
  kind: 'holds' | 'changed' | 'gone' | 'new' | 'excluded' | 'shadowed';
  /** Absent for `new`. */
  directive?: Directive;
  /** For `gone`, the line after its place. */
  line: number;
  span: Span;
  /** The kind of directive that belongs here, which may be another than it has. */
  keyword: DirectiveKind;
  captures: Capture[];
  /** The diff of its tokens, where one was needed. */
  runs?: TokenRun[];
  likeness?: number;
  /** It is out of the order of the checks. */
  isMoved?: boolean;
  /** For `gone`: no other check would hold its place. */
  leavesHole?: boolean;
  /** For `changed` with no token that differs: a regex takes too much, or the cause is not known. */
  trouble?: 'greedy' | 'unmatched';
  /** How often a -COUNT-n matches. */
  count?: number;
  /** For `shadowed`, all the earlier lines that it matches. */
  earlierLines?: number[];
}

export function captureAt(text: Bytes, span: Span, name: Bytes, isNumeric: boolean): Capture {
  const operand = tokenAround(text, span);
  const around: Capture['around'] = [text.slice(operand.start, span.start), text.slice(span.end, operand.end)];
  return { name, value: text.slice(span.start, span.end), around, isNumeric };
}

/** The whole operand, with its sigil. */
export function operandOf({ value, around }: Pick<Capture, 'value' | 'around'>): Bytes {
  return around.join(value);
}

export function goneEntry(directive: Directive, line: number, start: number, leavesHole?: boolean): DiffEntry {
  return {
    kind: 'gone',
    directive,
    line,
    span: { start, end: start },
    keyword: directive.kind,
    captures: [],
    leavesHole,
  };
}

/** Whether an entry is a check that has a line. */
export function hasLine(entry: DiffEntry | undefined): boolean {
  return entry?.kind === 'holds' || entry?.kind === 'changed';
}

/** Whether an entry is a check that needs no edit. */
export function isUnchanged({ kind, directive, keyword, isMoved, count }: DiffEntry): boolean {
  return (
    kind === 'holds' && !isMoved && keyword === directive!.kind && (count ?? directive!.count) === directive!.count
  );
}

/** Whether a kind of directive must be on the line after the one before it. */
export function isNextLine(kind: DirectiveKind | undefined): boolean {
  return kind === 'next' || kind === 'empty';
}
