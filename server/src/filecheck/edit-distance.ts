/** One row of the table, kept between calls because a fuzzy match makes thousands. */
let row = new Int32Array(256);

/** The Levenshtein distance, or any number above `limit` once it is certain to exceed that. */
export function editDistance(from: string, to: string, limit = Infinity): number {
  const surplus = to.length - from.length;
  if (Math.abs(surplus) > limit) return limit + 1;
  if (row.length <= to.length) row = new Int32Array(2 * to.length);
  const costs = row;
  for (let column = 0; column <= to.length; column++) costs[column] = column;
  for (let line = 1; line <= from.length; line++) {
    const character = from.charCodeAt(line - 1);
    let diagonal = line - 1;
    let left = (costs[0] = line);
    for (let column = 1; column <= to.length; column++) {
      const above = costs[column]!;
      left = costs[column] = character === to.charCodeAt(column - 1) ? diagonal : Math.min(diagonal, above, left) + 1;
      diagonal = above;
    }
    // Costs never fall along a diagonal, and this one ends in the answer.
    if (line + surplus >= 0 && costs[line + surplus]! > limit) return limit + 1;
  }
  return costs[to.length]!;
}
