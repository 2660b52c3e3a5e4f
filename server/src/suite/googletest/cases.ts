import { isFolder } from '../../base/files';
import type { Test } from '../config';
import { type GoogleTestOptions, programCommand, type ProgramRun, runTestProgram } from './program';
import {
  caseResult,
  caseScript,
  failedFixtures,
  failureLocation,
  filterFor,
  type GoogleTestResult,
  parseReport,
  type PrintedCase,
  printedCases,
  type Report,
} from './report';

/** The name of a test that is one GoogleTest case. */
export function caseNameOf({ origin }: Test): string | undefined {
  return origin?.kind === 'googletest' && origin.part.kind === 'case' ? origin.part.name : undefined;
}

/** Runs chosen cases of one program in one process. After a crash or a timeout, the rest get a new one. */
export async function runCases(
  tests: Test[],
  options: GoogleTestOptions,
  signal: AbortSignal,
  onResult: (test: Test, result: GoogleTestResult) => void,
): Promise<void> {
  for (let waiting = tests; waiting.length > 0;) {
    const { origin, config, suite } = waiting[0]!;
    const filter = filterFor(waiting.map((test) => caseNameOf(test)!));
    const run = await runTestProgram([...(options.valgrind ?? []), ...programCommand(origin!.file, config), filter], {
      environment: config.environment,
      timeoutSeconds: options.timeoutSeconds,
      cwd: [suite.execRoot, suite.sourceRoot].find(isFolder),
      signal,
    });
    if (signal.aborted) return;
    const report = parseReport(run.report);
    const fixtures = failedFixtures(run.output);
    const results = report
      ? reportedResults(waiting, run, report, fixtures.size > 0)
      : salvagedResults(waiting, run, options);
    for (const [test, result] of results) onResult(test, withFixtureFailure(test, result, fixtures));
    waiting = waiting.filter((test) => !results.has(test));
  }
}

function reportedResults(
  tests: Test[],
  run: ProgramRun,
  { cases }: Report,
  hasFixtureFailed: boolean,
): Map<Test, GoogleTestResult> {
  const printed = printedCases(run.output);
  // As in a global environment's set-up, or in a sanitizer's check at exit.
  const failsElsewhere = run.exitCode !== 0 && !hasFixtureFailed && !cases.some(({ failures }) => failures);
  const judge = (test: Test): GoogleTestResult => {
    const name = caseNameOf(test)!;
    const reported = cases.find((entry) => entry.name === name);
    if (failsElsewhere) return failure(test, `No case failed, but the program ${howItEnded(run)}.`, run.output);
    if (!reported) {
      const output = `${test.origin!.file} has no case ${name} any more. Refresh the tests.\n`;
      return { code: 'UNRESOLVED', output, seconds: 0 };
    }
    const result = caseResult(reported, test.origin!.file);
    const text = printed.get(name)?.text;
    // What a case prints includes its failures and its reason for skipping.
    return text ? { ...result, output: `${caseScript([test.origin!.file], name)}${text}\n` } : result;
  };
  return new Map(tests.map((test) => [test, judge(test)]));
}

/** A program that did not finish wrote no report, so we go by what it printed. At least one case gets a result. */
function salvagedResults(
  tests: Test[],
  run: ProgramRun,
  { timeoutSeconds }: GoogleTestOptions,
): Map<Test, GoogleTestResult> {
  const printed = printedCases(run.output);
  const cutShort = (test: Test, text: string): GoogleTestResult =>
    run.timedOut
      ? { ...failure(test, `Reached timeout of ${timeoutSeconds} seconds`, text), code: 'TIMEOUT' }
      : failure(test, `The program ${howItEnded(run)} before it had reported.`, text);
  const begun = tests.filter((test) => printed.has(caseNameOf(test)!));
  const isBetweenCases = begun.every((test) => printed.get(caseNameOf(test)!)!.ending);
  if (isBetweenCases) return new Map((begun.length ? begun : tests).map((test) => [test, cutShort(test, run.output)]));

  const results = new Map<Test, GoogleTestResult>();
  for (const test of begun) {
    const { text, ending } = printed.get(caseNameOf(test)!)!;
    if (ending) results.set(test, finishedResult(test, text, ending));
    // The earlier cases may have used up the time, so this one gets another turn, as the first.
    else if (!run.timedOut || begun.length === 1) results.set(test, cutShort(test, text));
  }
  return results;
}

/** GoogleTest calls a case skipped if its suite's set-up fails. But the program fails, and so does lit. */
function withFixtureFailure(test: Test, result: GoogleTestResult, fixtures: Map<string, string>): GoogleTestResult {
  const suite = caseNameOf(test)!.split('.')[0]!;
  const printed = fixtures.get(suite);
  if (printed === undefined || (result.code !== 'PASS' && result.code !== 'SKIPPED')) return result;
  const failed = failure(test, `SetUpTestSuite or TearDownTestSuite of ${suite} failed.`, printed);
  return { ...failed, seconds: result.seconds, location: failureLocation(printed, test.origin!.file) };
}

function finishedResult(test: Test, text: string, ending: NonNullable<PrintedCase['ending']>): GoogleTestResult {
  const { file } = test.origin!;
  const location = ending.code === 'FAIL' ? failureLocation(text, file) : undefined;
  return { ...ending, output: text && `${caseScript([file], caseNameOf(test)!)}${text}\n`, location };
}

function failure(test: Test, reason: string, printed: string): GoogleTestResult {
  const output = `${caseScript([test.origin!.file], caseNameOf(test)!)}${printed}\n${reason}\n`;
  return { code: 'FAIL', output, seconds: 0 };
}

function howItEnded({ exitCode }: ProgramRun): string {
  return exitCode < 0 ? `was killed by signal ${-exitCode}` : `exited with status ${exitCode}`;
}
