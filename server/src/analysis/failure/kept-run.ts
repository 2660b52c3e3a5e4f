import { parseArguments } from '../../filecheck/command-line/arguments';
import type { LoggedCall } from '../../filecheck/log/read-log';
import { activePrefixes } from '../../filecheck/options';
import type { Bytes } from '../../text/bytes';

/** One FileCheck call, with all that is needed to match it again. */
export interface KeptCall {
  /** One-based. A log may not tell it. */
  runLine?: number;
  args: string[];
  /** The test itself, a part that split-file made of it, or any other file. */
  checkFile: string;
  /** The check file at the time of the call. */
  checks: Bytes;
  /** What FileCheck read. Without it, the dump in `report` stands in. */
  input?: Bytes;
  /** What FileCheck printed, where that was not our own engine. */
  report?: Bytes;
  /** In place of `report`, for a call that was found in a log. */
  logged?: LoggedCall;
  passed: boolean;
  /** The RUN line wants it to fail, as in `not FileCheck`. */
  negated: boolean;
}

/** The last run of one test, or its failure in a log. Plain data: it is sent to the worker that matches. */
export interface KeptRun {
  test: string;
  /** The test at the time of the run. */
  text: Bytes;
  calls: KeptCall[];
}

export function isFailedCall({ passed, negated }: KeptCall): boolean {
  return passed === negated;
}

export function prefixesOf({ args }: Pick<KeptCall, 'args'>): Bytes[] {
  return activePrefixes(parseArguments(args).options).check;
}

/** The bytes that it holds. Calls share the test's text where their checks are the same. */
export function sizeOf({ text, calls }: KeptRun): number {
  const sizes = calls.map(
    ({ checks, input = '', report = '', logged }) =>
      (checks === text ? 0 : checks.length) + input.length + report.length + (logged?.input.length ?? 0),
  );
  return sizes.reduce((sum, size) => sum + size, text.length);
}
