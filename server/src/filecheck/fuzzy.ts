// Finds what is most like a text, for "possible intended match" and "did you mean".
import type { Bytes } from '../text/bytes';
import { isBlank } from './canonical';

/** FileCheck's bounds: how far it looks, how much work it spends, and how poor a likeness it still reports. */
const BYTES_SEARCHED = 4096;
const WORK_ALLOWED = 4096 * 2048;
const WORST_SCORE = 50;

/** The offset of the "possible intended match": the place most like `example`, with a slight bias for near lines. */
export function findFuzzyMatch(example: Bytes, text: Bytes): number | undefined {
  const length = Math.min(BYTES_SEARCHED, text.length);
  if (length * example.length > WORK_ALLOWED) return undefined;
  const window = text.slice(0, length + example.length);
  let best = 0;
  let bestScore = WORST_SCORE;
  let lines = 0;
  let lineEnd = -1;
  for (let at = 0; at < length && lines / 100 < bestScore; at++) {
    if (lineEnd < at) lineEnd = (window.indexOf('\n', at) + 1 || window.length + 1) - 1;
    if (at === lineEnd) lines++;
    if (isBlank(window.charCodeAt(at))) continue;
    const candidate = window.slice(at, Math.min(lineEnd, at + example.length));
    const score = editDistance(candidate, example, Math.floor(bestScore)) + lines / 100;
    if (score < bestScore) [best, bestScore] = [at, score];
  }
  // The start of the range is already shown as "scanning from here".
  return best === 0 ? undefined : best;
}

/** Kept between calls, because a fuzzy match makes thousands. */
let reach = new Int32Array(256);

const UNREACHED = -2;

/**
 * The Levenshtein distance, or any number above `limit` once it is certain to exceed that. This is Ukkonen's method:
 * for each number of edits, it notes how far they reach along each diagonal of the usual table.
 */
export function editDistance(from: string, to: string, limit = Infinity): number {
  const goal = to.length - from.length;
  const most = Math.min(limit, Math.max(from.length, to.length));
  if (Math.abs(goal) > most) return most + 1;
  const middle = most + 1;
  if (reach.length <= 2 * middle) reach = new Int32Array(4 * middle);
  reach.fill(UNREACHED, 0, 2 * middle + 1)[middle] = -1;
  for (let edits = 0; edits <= most; edits++) {
    // Each edit moves by one diagonal at most, so those too far from the goal are of no use.
    const lowest = Math.max(-edits, goal - (most - edits), -from.length);
    const highest = Math.min(edits, goal + (most - edits), to.length);
    let left = reach[middle + lowest - 1]!;
    for (let diagonal = lowest; diagonal <= highest; diagonal++) {
      const here = reach[middle + diagonal]!;
      const end = Math.min(from.length, to.length - diagonal);
      let row = Math.min(end, Math.max(left, here + 1, reach[middle + diagonal + 1]! + 1));
      while (row < end && from.charCodeAt(row) === to.charCodeAt(row + diagonal)) row++;
      reach[middle + diagonal] = row;
      left = here;
    }
    if (reach[middle + goal] === from.length) return edits;
  }
  return most + 1;
}
