import { codeName, isFailure, type TestResult } from '../../../runner/result';
import { fullNameOf } from '../../../suite/config';
import type { Outcome } from '../outcome';
import { LIT_VERSION } from '../settings';
import { jsonPieces, RawJson, real } from './json-text';

const RESULTDB_STATUS: Record<string, string> = {
  PASS: 'PASS',
  XPASS: 'PASS',
  FLAKYPASS: 'PASS',
  FAIL: 'FAIL',
  XFAIL: 'FAIL',
  UNSUPPORTED: 'SKIP',
  SKIPPED: 'SKIP',
  EXCLUDED: 'SKIP',
  UNRESOLVED: 'ABORT',
  TIMEOUT: 'ABORT',
};

export function jsonReport(outcomes: Outcome[], seconds: number): string[] {
  const entry = (name: string, { code, output, metrics }: TestResult, elapsed: RawJson | null): object => ({
    name,
    code: codeName(code),
    output,
    elapsed,
    metrics: metrics && Object.fromEntries(Object.entries(metrics).map(([key, { json }]) => [key, new RawJson(json)])),
  });
  const tests = outcomes
    .filter(wasExecuted)
    .flatMap(({ test, result }) => [
      ...microResultsOf(result).map(([key, micro]) =>
        entry(`${fullNameOf(test)}:${key}`, micro, micro.seconds ? real(micro.seconds) : null),
      ),
      entry(fullNameOf(test), result, real(result.seconds)),
    ]);
  return [...jsonPieces({ __version__: LIT_VERSION, elapsed: real(seconds), tests }), '\n'];
}

export function resultDbReport(outcomes: Outcome[], seconds: number): string[] {
  const entry = (testId: string, result: TestResult, parent: TestResult): object => ({
    testId,
    start_time: new Date(parent.started ? parent.started.at * 1000 : Date.now()).toISOString().replace('Z', '000Z'),
    duration: `${(result.seconds || parent.seconds).toFixed(9)}s`,
    summary_html: '<p><text-artifact artifact-id="artifact-content-in-request"></p>',
    artifacts: { 'artifact-content-in-request': { contents: Buffer.from(result.output).toString('base64') } },
    expected: !isFailure(result.code),
    status: RESULTDB_STATUS[codeName(result.code)],
  });
  const tests = outcomes
    .filter(wasExecuted)
    .flatMap(({ test, result }) => [
      entry(fullNameOf(test), result, result),
      ...microResultsOf(result).map(([key, micro]) => entry(`${fullNameOf(test)}:${key}microres`, micro, result)),
    ]);
  return [...jsonPieces({ __version__: LIT_VERSION, elapsed: real(seconds), tests }), '\n'];
}

/** For chrome://tracing, where each process gets a row. */
export function timeTraceReport(outcomes: Outcome[]): string[] {
  const origin = outcomes.reduce((first, { result }) => Math.min(first, result.started?.at ?? first), Infinity);
  const traceEvents = outcomes
    .filter((outcome) => wasExecuted(outcome) && outcome.result.code !== 'UNSUPPORTED')
    .map(({ test, result: { started, seconds } }) => ({
      name: fullNameOf(test),
      ph: 'X',
      pid: started?.pid ?? 0,
      tid: 1,
      ts: started ? Math.floor((started.at - origin) * 1e6) : 0,
      dur: Math.floor(seconds * 1e6),
    }));
  return jsonPieces({ traceEvents });
}

function wasExecuted({ result: { code } }: Outcome): boolean {
  return code !== 'EXCLUDED' && code !== 'SKIPPED';
}

function microResultsOf({ microResults = {} }: TestResult): [string, TestResult][] {
  return Object.entries(microResults);
}
