import type { Bytes } from './bytes';

const CHUNK = 4096;

/** How many bytes two texts share at their start, and how many of the others at their end. */
export function commonEnds(before: Bytes, after: Bytes): { head: number; tail: number } {
  const shorter = Math.min(before.length, after.length);
  const head = commonLength(shorter, (from, to) => before.slice(from, to) === after.slice(from, to));
  const tailOf = (text: Bytes, from: number, to: number): Bytes => text.slice(text.length - to, text.length - from);
  const tail = commonLength(shorter - head, (from, to) => tailOf(before, from, to) === tailOf(after, from, to));
  return { head, tail };
}

/** Compares in chunks first, because that is native. */
function commonLength(limit: number, isSame: (from: number, to: number) => boolean): number {
  let length = 0;
  for (const step of [CHUNK, 1]) while (length + step <= limit && isSame(length, length + step)) length += step;
  return length;
}
