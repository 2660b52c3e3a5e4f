// Why a repair is not sure. A doubt is plain data: render/doubts.ts has its sentence, and docs/doubts.md its page.
import type { Bytes } from '../../text/bytes';

/** The public reason codes, the gravest first, each with the ways in which it can arise. */
export const DOUBT_REASONS = {
  forbidden: ['comment', 'name'],
  'effect-lost': ['effect', 'verdict', 'collapsed', 'constant', 'reversed'],
  dataflow: ['operands'],
  'test-removed': ['deleted', 'renamed', 'function'],
  'unchecked-function': ['everywhere', 'one-run'],
  'unused-prefix': ['dropped', 'taken'],
  'run-removed': ['gone'],
  'run-weaker': ['checker', 'option-gone', 'option-new', 'status', 'prefix', 'retries'],
  xfail: ['always', 'condition'],
  unsupported: ['condition', 'config'],
  requires: ['condition'],
  unread: ['binary', 'too-large', 'failed'],
  weaker: ['untied', 'count', 'wildcard', 'unbound', 'shortened', 'dropped', 'blind'],
  diagnostic: ['came', 'went', 'moved', 'severity', 'more', 'fewer', 'meaning', 'warned'],
  'poor-fit': ['unlike', 'rival', 'bystander', 'out-of-order'],
  rewritten: ['block'],
  partial: ['still-red', 'not-run'],
} as const;

export type DoubtCode = keyof typeof DOUBT_REASONS;

export type Doubt = {
  [Code in DoubtCode]: {
    code: Code;
    reason: (typeof DOUBT_REASONS)[Code][number];
    /** The text that shows it: the comment that forbids the change, the call that is gone. */
    evidence?: Bytes;
  };
}[DoubtCode];

const CODES = Object.keys(DOUBT_REASONS) as DoubtCode[];

/** Each code once, the gravest first. */
export function codesOf(doubts: Doubt[]): DoubtCode[] {
  return CODES.filter((code) => doubts.some((doubt) => doubt.code === code));
}
