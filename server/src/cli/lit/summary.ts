// What lit prints after the last test: the counts of results, and the histogram of times.
import path from 'node:path';
import { codeName, STANDARD_CODES } from '../../runner/result';
import { litHas } from '../../script/dialect';
import { fileOf, fullNameOf } from '../../suite/config';
import { STARS } from './console-reporter';
import type { Outcome } from './outcome';
import { sortedByText } from './selection';
import type { Settings } from './settings';

interface Group {
  name: string;
  label: string;
  isFailure: boolean;
  rank?: number;
  outcomes: Outcome[];
}

/** The lists of failed tests, and the count of each result. */
export function describeSummary(outcomes: Outcome[], seconds: number, settings: Settings): string {
  const groups = groupByCode(outcomes);
  const listed = groups.filter(({ name, isFailure }) => isFailure || settings.shownCodes.has(name));
  const counted = groups.filter(({ isFailure }) => isFailure || !settings.terseSummary);
  return [
    ...listed.map((group) => listTests(group, settings)),
    settings.terseSummary ? '' : `\nTesting Time: ${seconds.toFixed(2)}s\n`,
    `\nTotal Discovered Tests: ${outcomes.length}\n`,
    ...countLines(counted, outcomes.length),
  ].join('');
}

function groupByCode(outcomes: Outcome[]): Group[] {
  const groups = new Map<string, Group>(
    Object.entries(STANDARD_CODES).map(([name, code]) => [name, { name, ...code, outcomes: [] }]),
  );
  for (const outcome of outcomes) {
    const { code } = outcome.result;
    if (typeof code !== 'string' && !groups.has(code.name)) groups.set(code.name, { ...code, outcomes: [] });
    groups.get(codeName(code))!.outcomes.push(outcome);
  }
  return [...groups.values()]
    .filter((group) => group.outcomes.length > 0)
    .sort((a, b) => (a.rank ?? 0) - (b.rank ?? 0));
}

function listTests({ label, outcomes }: Group, { relativePaths }: Settings): string {
  const lines = sortedByText(outcomes, ({ test }) => fullNameOf(test)).map(
    ({ test }) => `  ${relativePaths ? path.relative('.', fileOf(test)) : fullNameOf(test)}\n`,
  );
  return `${STARS}\n${label} Tests (${outcomes.length}):\n${lines.join('')}\n`;
}

function countLines(groups: Group[], total: number): string[] {
  const labelWidth = Math.max(...groups.map(({ label }) => label.length));
  const countWidth = Math.max(...groups.map(({ outcomes }) => String(outcomes.length).length));
  return groups.map(({ label, outcomes: { length } }) => {
    const share = withDecimals((length / total) * 100, 2);
    return `  ${label.padEnd(labelWidth)}: ${String(length).padStart(countWidth)} (${share}%)\n`;
  });
}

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
  const isCounted = limit !== undefined || litHas(timed[0]!.test.config.litVersion, 'joinedConsoleSections');
  const [first, second] = isCounted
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

/** `toFixed`, except that an exact half goes to the even digit, as in Python: 1 of 32 is 3.12%. */
export function withDecimals(value: number, decimals: number): string {
  const exact = value.toFixed(100);
  const end = exact.indexOf('.') + 1 + decimals;
  const truncated = exact.slice(0, end).replace(/\.$/, '');
  return /^50*$/.test(exact.slice(end)) && /[02468]$/.test(truncated) ? truncated : value.toFixed(decimals);
}
