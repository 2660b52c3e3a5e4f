import path from 'node:path';
import { writeFileAtomically } from '../../base/atomic-write';
import type { Suite, Test } from '../../suite/config';
import { exists, readText } from '../../suite/files';
import type { Diagnostics } from './diagnostics';
import { hasFailed, type Outcome } from './outcome';

const FILE_NAME = '.lit_test_times.txt';

/** Seconds by path in the suite. They are negative for a test that failed. */
type Times = Map<string, number>;

/** What the last run recorded of each test. */
export class PreviousTimes {
  private readonly bySuite = new Map<Suite, Times>();

  /** 0 for a test that has not run. */
  secondsOf(test: Test): number {
    return Math.abs(this.entryOf(test));
  }

  hasFailed(test: Test): boolean {
    return this.entryOf(test) < 0;
  }

  private entryOf({ suite, pathInSuite }: Test): number {
    if (!this.bySuite.has(suite)) this.bySuite.set(suite, readTimes(suite));
    return this.bySuite.get(suite)!.get(pathInSuite.join('/')) ?? 0;
  }
}

export function recordTimes(outcomes: Outcome[], diagnostics: Diagnostics): void {
  const byFolder = new Map<string, Times>();
  for (const outcome of outcomes) {
    const { test, result } = outcome;
    if (!test.suite.configFile) continue;
    // Read again now, to keep what another run has recorded meanwhile.
    const times = byFolder.get(test.suite.execRoot) ?? readTimes(test.suite);
    const seconds = hasFailed(outcome) ? -Math.max(result.seconds, 1e-6) : result.seconds;
    byFolder.set(test.suite.execRoot, times.set(test.pathInSuite.join('/'), seconds));
  }
  for (const [folder, times] of byFolder) {
    const file = path.join(folder, FILE_NAME);
    const lines = [...times].map(
      ([name, seconds]) => `${seconds.toExponential(6).replace(/[-+](?=\d$)/, '$&0')} ${name}\n`,
    );
    try {
      writeFileAtomically(file, lines.join(''));
    } catch {
      diagnostics.say('warning', `Could not save test time: ${file}`);
    }
  }
}

/** A line that makes no sense is dropped. */
function readTimes({ execRoot, sourceRoot }: Suite): Times {
  const file = [execRoot, sourceRoot].map((folder) => path.join(folder, FILE_NAME)).find(exists);
  const times: Times = new Map();
  for (const [, seconds, name] of (file ? readText(file, Infinity) : '').matchAll(/^[ \t]*(\S+)[ \t]+(.+)$/gm)) {
    if (Number.isFinite(Number(seconds))) times.set(name!, Number(seconds));
  }
  return times;
}
