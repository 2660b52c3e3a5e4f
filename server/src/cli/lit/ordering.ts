import type { Place, Suite } from '../../suite/config';

const SURROGATE = /[\ud800-\udfff]/;

/** By code point, as Python sorts: neither by locale nor by UTF-16 unit. */
function compareText(a: string, b: string): number {
  return Buffer.compare(Buffer.from(a), Buffer.from(b));
}

/** Sorts by a key that is worked out once for each item. */
export function sortedByText<Item>(items: Item[], keyOf: (item: Item) => string): Item[] {
  const keyed = items.map((item) => ({ item, key: keyOf(item) }));
  const isPlain = !keyed.some(({ key }) => SURROGATE.test(key));
  keyed.sort(isPlain ? (a, b) => (a.key < b.key ? -1 : Number(a.key > b.key)) : (a, b) => compareText(a.key, b.key));
  return keyed.map(({ item }) => item);
}

/** Suites by name, each with its items by path. Suites of the same name stay apart. */
export function groupBySuite<Item>(items: Item[], placeOf: (item: Item) => Place): [Suite, Item[]][] {
  const groups = new Map<Suite, Item[]>();
  for (const item of items) {
    const { suite } = placeOf(item);
    if (!groups.get(suite)?.push(item)) groups.set(suite, [item]);
  }
  return sortedByText([...groups], ([suite]) => suite.name).map(([suite, members]) => [
    suite,
    sortedByText(members, (item) => placeOf(item).pathInSuite.join('\0')),
  ]);
}

export function shuffled<Item>(items: Item[]): Item[] {
  const ranked = items.map((item) => ({ item, rank: Math.random() }));
  return ranked.sort((a, b) => a.rank - b.rank).map(({ item }) => item);
}
