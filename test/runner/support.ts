import { onTestFinished } from 'vitest';
import type { RunRequest } from '../../server/src/runner/execution';
import type { TestResult } from '../../server/src/runner/result';
import { TestRunner } from '../../server/src/runner/runner';
import type { Test } from '../../server/src/suite/config';

/** A runner that lasts as long as the current test. */
export function newRunner(jobs: number) {
  const runner = new TestRunner({ jobs });
  onTestFinished(() => runner.dispose());
  return runner;
}

/** Results by the last name in each test's path. */
export async function resultsOf(runner: TestRunner, tests: Test[], request: Omit<RunRequest, 'onResult'>) {
  const results: Record<string, TestResult> = {};
  await runner.run(tests, { ...request, onResult: (test, result) => (results[test.pathInSuite.at(-1)!] = result) });
  return results;
}
