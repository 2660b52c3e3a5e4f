/** The item that occurs most often. Of several that do, the first. */
export function commonest<Item>(items: Item[]): Item | undefined {
  const counts = new Map<Item, number>();
  for (const item of items) counts.set(item, (counts.get(item) ?? 0) + 1);
  let best = items[0];
  for (const [item, count] of counts) if (count > counts.get(best!)!) best = item;
  return best;
}
