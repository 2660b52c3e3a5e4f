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
