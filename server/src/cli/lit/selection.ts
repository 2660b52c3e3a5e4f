// Which tests run, and in what order.
import { fullNameOf, type Place, type Suite, type Test } from '../../suite/config';
import type { Diagnostics } from './session';
import type { Settings } from './settings';
import type { PreviousTimes } from './test-times';

const PREVIEWED_POSITIONS = 3;

export function inRunOrder(tests: Test[], { loader: { order } }: Settings, previous: PreviousTimes): Test[] {
  if (order === 'random') return shuffled(tests);
  const byName = sortedByText(tests, fullNameOf);
  if (order === 'lexical') return byName;
  return byName
    .map((test) => ({ test, failed: Number(previous.hasFailed(test)), seconds: previous.secondsOf(test) }))
    .sort((a, b) => b.failed - a.failed || b.seconds - a.seconds)
    .map(({ test }) => test);
}

/** The tests to run, or else the status to exit with, once the user has been told why there are none. */
export function selectTests(
  tests: Test[],
  settings: Settings,
  previous: PreviousTimes,
  diagnostics: Diagnostics,
): Test[] | number {
  const { filter, filterOut, filterFailed, allowEmptyRuns, shard, shardCount } = settings;
  let selected = tests.filter(
    (test) =>
      (!filter || filter(fullNameOf(test))) &&
      !filterOut?.(fullNameOf(test)) &&
      (!filterFailed || previous.hasFailed(test)),
  );
  if (selected.length === 0) {
    const hint = allowEmptyRuns
      ? "Suppressing error because '--allow-empty-runs' was specified."
      : "Use '--allow-empty-runs' to suppress this error.";
    process.stderr.write(`error: filter did not match any tests (of ${tests.length} discovered).  ${hint}\n`);
    return allowEmptyRuns ? 0 : 2;
  }
  if (shard && shardCount) selected = takeShard(selected, shard, shardCount, diagnostics);
  if (selected.length === 0) {
    process.stderr.write('warning: shard does not contain any tests.  Consider decreasing the number of shards.\n');
    return 0;
  }
  return selected.slice(0, settings.maxTests);
}

function takeShard(tests: Test[], shard: number, count: number, diagnostics: Diagnostics): Test[] {
  const taken = tests.filter((_, index) => index % count === shard - 1);
  const positions = taken
    .slice(0, PREVIEWED_POSITIONS + 1)
    .map((_, k) => (k < PREVIEWED_POSITIONS ? count * k + shard : '...'));
  const size = `size ${taken.length}/${tests.length}`;
  diagnostics.say(
    'note',
    `Selecting shard ${shard}/${count} = ${size} = tests #(${count}*k)+${shard} = [${positions.join(', ')}]`,
  );
  return taken;
}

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

function shuffled<Item>(items: Item[]): Item[] {
  const ranked = items.map((item) => ({ item, rank: Math.random() }));
  return ranked.sort((a, b) => a.rank - b.rank).map(({ item }) => item);
}
