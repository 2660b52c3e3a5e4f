/** 256 entries, of which those of the members are 1. */
export type ByteSet = Uint8Array;

export const NEWLINE = 10;

export function setOf(test: (byte: number) => boolean): ByteSet {
  const set = new Uint8Array(256);
  for (let byte = 0; byte < 256; byte++) if (test(byte)) set[byte] = 1;
  return set;
}

export const ANY_BUT_NEWLINE = setOf((byte) => byte !== NEWLINE);

/** The bytes that a bracket expression accepts in a text whose letters were lowered. */
export function foldSet(set: ByteSet, negated: boolean): ByteSet {
  const folded = set.slice();
  for (let lower = 0x61; lower <= 0x7a; lower++) {
    const upper = lower - 0x20;
    folded[lower] = negated ? set[lower]! & set[upper]! : set[lower]! | set[upper]!;
  }
  return folded;
}
