import type { Place, Suite } from '../../suite/config';

const SURROGATE = /[\ud800-\udfff]/;

/** By code point, as Python sorts: neither by locale nor by UTF-16 unit. */
function compareText(a: string, b: string): number {
  if (SURROGATE.test(a) || SURROGATE.test(b)) return Buffer.compare(Buffer.from(a), Buffer.from(b));
  return a < b ? -1 : Number(a > b);
}

function comparePaths(a: string[], b: string[]): number {
  for (let index = 0; index < a.length && index < b.length; index++) {
    if (a[index] !== b[index]) return compareText(a[index]!, b[index]!);
  }
  return a.length - b.length;
}

/** Sorts by a key that is worked out once for each item. */
export function sortedByText<Item>(items: Item[], keyOf: (item: Item) => string): Item[] {
  const keyed = items.map((item) => ({ item, key: keyOf(item) }));
  return keyed.sort((a, b) => compareText(a.key, b.key)).map(({ item }) => item);
}

/** Suites by name, each with its items by path. Suites of the same name stay apart. */
export function groupBySuite<Item>(items: Item[], placeOf: (item: Item) => Place): [Suite, Item[]][] {
  const groups = new Map<Suite, Item[]>();
  for (const item of items) {
    const { suite } = placeOf(item);
    if (!groups.get(suite)?.push(item)) groups.set(suite, [item]);
  }
  for (const members of groups.values()) {
    members.sort((a, b) => comparePaths(placeOf(a).pathInSuite, placeOf(b).pathInSuite));
  }
  return sortedByText([...groups], ([suite]) => suite.name);
}

export function shuffled<Item>(items: Item[]): Item[] {
  const ranked = items.map((item) => ({ item, rank: Math.random() }));
  return ranked.sort((a, b) => a.rank - b.rank).map(({ item }) => item);
}
