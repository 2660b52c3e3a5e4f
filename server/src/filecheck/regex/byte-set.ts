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
