import { fullNameOf } from '../../suite/config';
import { withDecimals } from './decimals';
import type { Outcome } from './outcome';

const SLOWEST_LISTED = 20;
const FEWEST_ROWS = 11;
const BAR_WIDTH = 40;
const RULE = '-'.repeat(74);

/** --time-tests: the slowest tests, and how many tests fall in each range of time. */
export function describeTimes(outcomes: Outcome[], limit?: number): string {
  const timed = outcomes.filter(({ result }) => result.seconds > 0).reverse();
  if (timed.length === 0) return '';
  timed.sort((a, b) => b.result.seconds - a.result.seconds);
  const slowest = timed
    .slice(0, limit ?? SLOWEST_LISTED)
    .map(({ test, result }) => `${result.seconds.toFixed(2)}s: ${fullNameOf(test)}`);
  const table = histogram(timed.map(({ result }) => result.seconds));
  // The releases of lit that take a limit also count the tests in the headings.
  const [first, second] = limit
    ? [`Slowest Tests (${slowest.length} of ${timed.length}):`, `Test Times (${timed.length}):`]
    : ['Slowest Tests:', 'Tests Times:'];
  return [first, RULE, ...slowest, '', second, RULE, ...table, RULE, ''].join('\n');
}

/** Takes times in descending order. */
function histogram(times: number[]): string[] {
  const longest = times[0]!;
  const magnitude = Math.ceil(Math.log10(longest));
  const steps = [1, 2, 3].flatMap((down) => [5, 2, 1].map((factor) => factor * 10 ** (magnitude - down)));
  const step = steps.find((candidate) => Math.ceil(longest / candidate) >= FEWEST_ROWS)!;
  const counts = Array<number>(Math.ceil(longest / step)).fill(0);
  for (const seconds of times) counts[Math.min(Math.floor((counts.length * seconds) / longest), counts.length - 1)]!++;

  const decimals = Math.max(0, 3 - magnitude);
  const timeWidth = decimals ? 4 : magnitude;
  const countWidth = Math.ceil(Math.log10(times.length));
  const bound = (row: number): string => `${withDecimals(row * step, decimals).padStart(timeWidth)}s`;
  const rows = counts.map((count, row) => {
    const bar = '*'.repeat(Math.floor(BAR_WIDTH * (count / times.length))).padEnd(BAR_WIDTH);
    const share = [count, times.length].map((number) => String(number).padStart(countWidth)).join('/');
    return `[${bound(row)},${bound(row + 1)}) :: [${bar}] :: [${share}]`;
  });
  const titles = [
    centre('Range', 2 * timeWidth + 5),
    centre('Percentage', BAR_WIDTH),
    centre('Count', 2 * countWidth + 1),
  ];
  return [titles.map((title) => `[${title}]`).join(' :: '), RULE, ...rows.reverse()];
}

function centre(title: string, width: number): string {
  return title.padStart((width + title.length) >> 1).padEnd(width);
}
