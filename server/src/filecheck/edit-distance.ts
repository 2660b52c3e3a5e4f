/** The Levenshtein distance, or any number above `limit` once it is certain to exceed that. */
export function editDistance(from: string, to: string, limit = Infinity): number {
  if (Math.abs(from.length - to.length) > limit) return limit + 1;
  const row = Array.from({ length: to.length + 1 }, (_, column) => column);
  for (let line = 1; line <= from.length; line++) {
    const character = from.charCodeAt(line - 1);
    let diagonal = row[0]!;
    let best = (row[0] = line);
    for (let column = 1; column <= to.length; column++) {
      const above = row[column]!;
      const cost = character === to.charCodeAt(column - 1) ? diagonal : Math.min(diagonal, above, row[column - 1]!) + 1;
      row[column] = cost;
      diagonal = above;
      if (cost < best) best = cost;
    }
    if (best > limit) return limit + 1;
  }
  return row[to.length]!;
}
