import path from 'node:path';
import { codeName, STANDARD_CODES } from '../../runner/result';
import { fileOf, fullNameOf } from '../../suite/config';
import { STARS } from './console-reporter';
import { withDecimals } from './decimals';
import { sortedByText } from './ordering';
import type { Outcome } from './outcome';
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
