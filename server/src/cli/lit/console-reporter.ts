import { codeName, type Metric, type TestResult } from '../../runner/result';
import { litHas } from '../../script/dialect';
import { fullNameOf, type Test } from '../../suite/config';
import { hasFailed, type Outcome } from './outcome';
import { createProgressBar, type ProgressBar } from './progress-bar';
import { sortedByText } from './selection';
import type { Level, Settings } from './settings';
import type { PreviousTimes } from './test-times';

export const STARS = '*'.repeat(20);
const RULE = '*'.repeat(10);

/** Prints each result as it comes. */
export class ConsoleReporter {
  private readonly bar: ProgressBar | undefined;
  private finished = 0;
  private hasFailures = false;
  private secondsSpent = 0;
  /** The tests that have not ended, of which the last run gives the time. */
  private readonly timed = { count: 0, seconds: 0 };

  constructor(
    private readonly tests: Test[],
    discovered: number,
    private readonly settings: Settings,
    private readonly previous: PreviousTimes,
  ) {
    const count = tests.length === discovered ? discovered : `${tests.length} of ${discovered}`;
    const heading = `-- Testing: ${count} tests, ${Math.min(tests.length, settings.workers)} workers --`;
    if (settings.progressBar) {
      for (const test of tests) this.countTimed(test, 1);
      this.bar = createProgressBar(heading, settings.redrawSeconds);
      this.bar.draw(0, '', false);
    } else if (settings.resultLines !== 'off') {
      process.stdout.write(`${heading}\n`);
    }
  }

  report(outcome: Outcome): void {
    this.finished++;
    this.hasFailures ||= hasFailed(outcome);
    if (covers(this.settings.resultLines, outcome)) {
      this.bar?.clear();
      process.stdout.write(this.describe(outcome));
    }
    this.bar?.draw(this.advance(outcome), fullNameOf(outcome.test), this.hasFailures);
  }

  end(): void {
    this.bar?.clear();
  }

  private describe(outcome: Outcome): string {
    const { code, attempts, output } = outcome.result;
    const name = fullNameOf(outcome.test);
    const retries = attempts && attempts.made > 1 ? `, ${attempts.made} of ${attempts.allowed} attempts` : '';
    const lines = [`${codeName(code)}: ${name} (${this.finished} of ${this.tests.length}${retries})`];
    const heading = hasFailed(outcome) ? [`${STARS} TEST '${name}' FAILED ${STARS}`] : [];
    const trace = covers(this.settings.testOutput, outcome) ? [...heading, output] : [];
    const [metrics, microResults] = measurementLines(name, outcome.result);
    if (litHas(outcome.test.config.litVersion, 'joinedConsoleSections')) {
      const sections = [trace, updateLines(outcome.result), metrics, microResults].filter(({ length }) => length > 0);
      lines.push(...sections.flatMap((section, index) => [...section, index < sections.length - 1 ? RULE : STARS]));
    } else {
      lines.push(...closed(trace, STARS), ...closed(metrics, RULE), ...microResults);
    }
    return `${lines.join('\n')}\n`;
  }

  /** How much of the run's time has passed. A test with no recorded time is taken to be an average one. */
  private advance({ test, result }: Outcome): number {
    this.countTimed(test, -1);
    this.secondsSpent += result.seconds;
    if (this.finished === this.tests.length) return 1;
    const average = (this.secondsSpent + this.timed.seconds) / (this.finished + this.timed.count);
    return Math.min(1, this.secondsSpent / (average * this.tests.length)) || 0;
  }

  private countTimed(test: Test, step: 1 | -1): void {
    const seconds = this.previous.secondsOf(test);
    if (seconds > 0) this.timed.count += step;
    this.timed.seconds += step * seconds;
  }
}

function covers(level: Level, outcome: Outcome): boolean {
  if (level === 'failed-or-flaky') return hasFailed(outcome) || (outcome.result.attempts?.made ?? 1) > 1;
  return level === 'all' || (level === 'failed' && hasFailed(outcome));
}

function closed(section: string[], rule: string): string[] {
  return section.length > 0 ? [...section, rule] : [];
}

function updateLines({ updates = [] }: TestResult): string[] {
  return updates.flatMap((update, index) => {
    if (!update) return [];
    return updates.length > 1 ? [`[Attempt ${index + 1}]`, update] : [update];
  });
}

function measurementLines(name: string, { metrics, microResults }: TestResult): [metrics: string[], micro: string[]] {
  const sorted = <Value>(record: Record<string, Value> = {}): [string, Value][] =>
    sortedByText(Object.entries(record), ([key]) => key);
  const list = (values: Record<string, Metric> | undefined, indent: string, gap: string): string[] =>
    sorted(values).map(([key, { text }]) => `${indent}${key}:${gap}${text} `);
  return [
    metrics ? [`${RULE} TEST '${name}' RESULTS ${RULE}`, ...list(metrics, '', ' ')] : [],
    sorted(microResults).flatMap(([key, micro]) => [`*** MICRO-TEST: ${key}`, ...list(micro.metrics, '    ', '  ')]),
  ];
}
