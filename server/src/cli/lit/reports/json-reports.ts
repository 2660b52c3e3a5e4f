import { codeName, isFailure, type TestResult } from '../../../runner/result';
import { fullNameOf } from '../../../suite/config';
import type { Outcome } from '../outcome';
import { LIT_VERSION } from '../settings';

const RESULTDB_STATUS: Record<string, string> = {
  PASS: 'PASS',
  XPASS: 'PASS',
  FLAKYPASS: 'PASS',
  FIXED: 'PASS',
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

/** A value that is JSON text already. */
class RawJson {
  constructor(readonly text: string) {}
}

/** A number that keeps its decimal point, so that a typed reader always sees the same type. */
export function real(value: number): RawJson {
  return new RawJson(Number.isInteger(value) ? `${value}.0` : String(value));
}

/** JSON as lit lays it out: sorted keys, two spaces, ASCII only. It comes in pieces, because it can be very long. */
function jsonPieces(value: unknown, indent = '', pieces: string[] = []): string[] {
  if (value instanceof RawJson) {
    pieces.push(value.text.replaceAll('\n', `\n${indent}`));
  } else if (typeof value !== 'object' || value === null) {
    pieces.push(scalar(value));
  } else {
    const isList = Array.isArray(value);
    const members = value as Record<string, unknown>;
    const keys = Object.keys(value).filter((key) => members[key] !== undefined);
    pieces.push(isList ? '[' : '{');
    (isList ? keys : keys.sort()).forEach((key, index) => {
      pieces.push(`${index ? ',' : ''}\n${indent}  ${isList ? '' : `${scalar(key)}: `}`);
      jsonPieces(members[key], `${indent}  `, pieces);
    });
    pieces.push(`${keys.length ? `\n${indent}` : ''}${isList ? ']' : '}'}`);
  }
  return pieces;
}

function scalar(value: unknown): string {
  const escape = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(value).replace(/[^\x00-\x7e]/g, escape);
}
