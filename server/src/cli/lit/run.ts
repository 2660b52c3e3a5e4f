import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { messageOf } from '../../base/errors';
import { startTimer } from '../../base/processes';
import { optimiseOnlyHotCode } from '../../base/tier-up';
import { isFailure, type TestResult } from '../../runner/result';
import type { RunOptions } from '../../runner/shtest/plan';
import { fullNameOf, type Test } from '../../suite/config';
import type { Diagnostics, Session } from './session';
import type { Settings } from './settings';

export interface Run {
  /** Tests that were stopped, or never started, have none. */
  results: Map<Test, TestResult>;
  seconds: number;
}

interface Reporter {
  /** If it gives a promise, the test keeps its slot until that is settled. `signal` fires when the run is stopped. */
  report(outcome: { test: Test; result: TestResult }, signal: AbortSignal): unknown;
  end(): void;
}

/** Runs tests until all have ended, a limit is reached, or the user interrupts. */
export async function runTests(tests: Test[], reporter: Reporter, session: Session): Promise<Run> {
  const { settings, loader, runner, diagnostics, interrupts } = session;
  const results = new Map<Test, TestResult>();
  const stop = new AbortController();
  interrupts.stopGently = () => stop.abort('  interrupted by user');
  const timer = settings.maxSeconds && startTimer(() => stop.abort('warning: reached timeout'), settings.maxSeconds);
  let failures = 0;
  const startedAt = performance.now();
  optimiseOnlyHotCode();
  await withTemporaryFolder(diagnostics, (environment) =>
    runner.run(tests, {
      loader,
      environment,
      history: session.history,
      signal: stop.signal,
      shuffle: settings.loader.order === 'random',
      options: settings.shTest,
      optionsFor: (test) => marksOf(test, settings),
      onResult(test, result) {
        results.set(test, result);
        const reported = reporter.report({ test, result }, stop.signal);
        const isLastAllowed = isFailure(result.code) && ++failures === settings.maxFailures;
        if (isLastAllowed) stop.abort('warning: reached maximum number of test failures');
        return reported;
      },
    }),
  ).finally(() => {
    clearTimeout(timer);
    interrupts.stopGently = undefined;
  });
  reporter.end();
  if (stop.signal.aborted) process.stderr.write(`${stop.signal.reason}, skipping remaining tests\n`);
  return { results, seconds: (performance.now() - startedAt) / 1000 };
}

/** What the command line says of one test. */
export function marksOf(test: Test, settings: Settings): Partial<RunOptions> {
  // A lit that does not know these variables would run the tests in CI.
  const counts = (option: string): boolean =>
    !settings.fromVariables.has(option) || !!test.suite.readsUnsupportedVariables;
  return {
    forceXfail: isAmong(settings.xfail, test),
    ignoreXfail: isAmong(settings.xfailNot, test),
    forceUnsupported: isAmong(settings.unsupported, test) && counts('--unsupported'),
    ignoreUnsupported: isAmong(settings.unsupportedNot, test) && counts('--unsupported-not'),
  };
}

function isAmong(names: Set<string>, test: Test): boolean {
  return names.size > 0 && (names.has(test.pathInSuite.join(path.sep)) || names.has(fullNameOf(test)));
}

/** Gives tests a temporary folder that is removed afterwards, with whatever they leave in it. */
async function withTemporaryFolder(
  diagnostics: Diagnostics,
  run: (environment?: Record<string, string>) => Promise<void>,
): Promise<void> {
  if (process.env.LIT_PRESERVES_TMP !== undefined) return run();
  const warn = (what: string, error: unknown): void => diagnostics.say('warning', `${what}: ${messageOf(error)}`);
  let folder: string;
  try {
    // With Node's six random letters, the name is as long as lit's.
    folder = fs.mkdtempSync(path.resolve(os.tmpdir(), 'lit-tmp-cl'));
  } catch (error) {
    warn('cannot make a temporary folder; set TMPDIR to one that can be written', error);
    return run();
  }
  await run({ TMP: folder, TMPDIR: folder, TEMP: folder, TEMPDIR: folder }).finally(() => {
    try {
      fs.rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
    } catch (error) {
      warn(`Failed to delete temp directory '${folder}'`, error);
    }
  });
}
