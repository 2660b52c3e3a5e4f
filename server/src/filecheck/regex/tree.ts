import type { Bytes } from '../../text/bytes';

export type Anchor = 'line-start' | 'line-end' | 'word-start' | 'word-end';

export type RegexNode =
  | { kind: 'text'; text: Bytes }
  | { kind: 'set'; set: ByteSet; negated: boolean }
  | { kind: 'anchor'; anchor: Anchor }
  | { kind: 'group'; number: number; branches: RegexNode[][] }
  | { kind: 'repeat'; body: RegexNode; min: number; max: number }
  | { kind: 'back-reference'; number: number; group: Group };

export type Group = Extract<RegexNode, { kind: 'group' }>;

/** The messages are FileCheck's, except for those about our limits. */
export class RegexError {
  constructor(
    readonly message: string,
    readonly isLimit = false,
  ) {}
}

/** 256 entries, of which those of the members are 1. */
export type ByteSet = Uint8Array;

export const NEWLINE = 10;

export const ANY_BUT_NEWLINE: ByteSet = new Uint8Array(256).fill(1).fill(0, NEWLINE, NEWLINE + 1);

/** The bytes that a bracket expression accepts in a text whose letters were lowered. */
export function foldSet(set: ByteSet, negated: boolean): ByteSet {
  const folded = set.slice();
  for (let lower = 0x61; lower <= 0x7a; lower++) {
    const upper = lower - 0x20;
    folded[lower] = negated ? set[lower]! & set[upper]! : set[lower]! | set[upper]!;
  }
  return folded;
}
