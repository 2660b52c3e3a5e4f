import fs from 'node:fs';
import path from 'node:path';
import { writeFileAtomically } from '../../base/atomic-write';
import { codeOf } from '../../base/errors';
import { exists, readText } from '../../base/files';
import type { Suite, Test } from '../../suite/config';
import { hasFailed, type Outcome } from './outcome';
import type { Diagnostics } from './session';

const FILE_NAME = '.lit_test_times.txt';
const LOCK_WAIT_MS = 3000;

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
  const byFolder = new Map<string, Outcome[]>();
  for (const outcome of outcomes) {
    const { execRoot, configFile } = outcome.test.suite;
    if (configFile && !byFolder.get(execRoot)?.push(outcome)) byFolder.set(execRoot, [outcome]);
  }
  for (const [folder, members] of byFolder) {
    const file = path.join(folder, FILE_NAME);
    try {
      // The file is read again under the lock, to keep what another run has recorded meanwhile.
      withLock(`${file}.lock`, () =>
        writeFileAtomically(file, withOutcomes(readTimes(members[0]!.test.suite), members)),
      );
    } catch {
      diagnostics.say('warning', `Could not save test time: ${file}`);
    }
  }
}

function withOutcomes(times: Times, outcomes: Outcome[]): string {
  for (const outcome of outcomes) {
    const { test, result } = outcome;
    times.set(test.pathInSuite.join('/'), hasFailed(outcome) ? -Math.max(result.seconds, 1e-6) : result.seconds);
  }
  // As C's %e writes it, with two digits in the exponent.
  const format = (seconds: number): string => seconds.toExponential(6).replace(/[-+](?=\d$)/, '$&0');
  return [...times].map(([name, seconds]) => `${format(seconds)} ${name}\n`).join('');
}

/** A lock that outlasts the wait is taken to be a killed run's, and is removed. */
function withLock(lock: string, action: () => void): void {
  for (const deadline = Date.now() + LOCK_WAIT_MS; Date.now() < deadline;) {
    try {
      fs.writeFileSync(lock, '', { flag: 'wx' });
      break;
    } catch (error) {
      if (codeOf(error) !== 'EEXIST') throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
    }
  }
  try {
    action();
  } finally {
    fs.rmSync(lock, { force: true });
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
