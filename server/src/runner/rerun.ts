// For work that runs one test several times, in different ways, for the command line or the editor.
import { UserError } from '../base/errors';
import type { RunRecord } from '../diagnosis/record/record';
import { fullNameOf, type Test } from '../suite/config';
import { recordOf } from './record';
import { codeName, type TestResult } from './result';
import type { ShTestOptions } from './shtest/options';

export interface Rerun {
  test: Test;
  /** Gives nothing if it is cancelled. */
  run(options: Partial<ShTestOptions>): Promise<TestResult | undefined>;
}

/** Runs all RUN lines in order, past failed comparisons, and keeps what explains them. */
export const RECORDING: Partial<ShTestOptions> = { keepFileCheckCalls: true, goOn: true, sideBySide: false };

/** Throws if the test has no commands to look into. */
export async function recordOfRun({ test, run }: Rerun, options = RECORDING): Promise<RunRecord | undefined> {
  const name = fullNameOf(test);
  if (test.config.format.kind !== 'shtest' || test.origin)
    throw new UserError(`${name} is not a script of RUN lines, so its commands cannot be taken apart`);
  const result = await run(options);
  if (result && ['UNSUPPORTED', 'UNRESOLVED', 'EXCLUDED'].includes(codeName(result.code)))
    throw new UserError(`${name} is ${codeName(result.code)}: ${result.output.split('\n', 1)[0]}`);
  return result && recordOf(test, result);
}
