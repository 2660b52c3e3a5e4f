// How lit's result codes look in the editor. A test is green when it would not fail CI, and has really run.
import type { Location } from 'vscode-languageserver';
import { isFile } from '../../../base/files';
import { belowHandlers } from '../../../diagnosis/causes/crash';
import type { PlacedCause } from '../../../diagnosis/render/places';
import { RunReview } from '../../../diagnosis/run-review';
import type { TestMessage, Verdict } from '../../../protocol';
import { recordOf } from '../../../runner/record';
import { codeName, isFailure, type TestResult } from '../../../runner/result';
import { fullNameOf, type Test } from '../../../suite/config';
import type { ConfigProblem } from '../../../suite/problem';
import { decodeUtf8 } from '../../../text/bytes';
import { clip, withoutControls } from '../../../text/plain-text';
import { problemOf } from '../../annotations/uris';
import { lineRange, uriOf } from '../../paths';
import type { Job } from './executor';

const MAX_HEADLINE = 300;
const MAX_DETAIL = 20_000;
/** Problems has all the causes. */
const MAX_MESSAGES = 20;

export interface Outcome {
  job: Job;
  result: TestResult;
  causes: PlacedCause[];
  /** Those that were run, by their one-based line, and whether each has failed. */
  runLines: Map<number, boolean>;
  /** How many characters of the trace may be sent. */
  traceLimit: number;
}

export function verdictOf({ job, result, causes, traceLimit }: Outcome): Verdict {
  const trace = traceLimit > 0 ? withoutControls(clip(result.output, traceLimit)).trim() : '';
  const verdict = judge(result);
  const metrics = Object.entries(result.metrics ?? {}).map(([name, { text }]) => `${name}: ${text}`);
  const code =
    result.part && result.code !== 'SKIPPED' && verdict.state === 'skipped' ? 'PARTLY RUN' : codeName(result.code);
  const title = `${code}: ${fullNameOf(job.test)}${verdict.note ? ` (${verdict.note})` : ''}`;
  const output = withoutControls([title, ...metrics, trace].filter(Boolean).join('\n')) + '\n';
  const common = { ...verdict, milliseconds: result.seconds * 1000, output };
  if (verdict.state !== 'failed' && verdict.state !== 'errored') return common;

  if (causes[0]) return { ...common, ...explanationOf(causes, trace) };
  const reason = verdict.note ?? (firstLine(result.output) || 'The test failed.');
  const text = trace.startsWith(reason) ? trace : paragraphs(reason, trace);
  return { ...common, reason, messages: [{ text, location: result.location && locationOf(result.location) }] };
}

/** What a verdict says of its causes, of which there is at least one. */
export function explanationOf(causes: PlacedCause[], trace = ''): Pick<Verdict, 'reason' | 'causes' | 'messages'> {
  const messages = causes.slice(0, MAX_MESSAGES).flatMap((cause, index) => messagesOf(cause, index === 0 ? trace : ''));
  return { reason: causes[0]!.message, causes: causes.map(problemOf), messages };
}

/** VS Code draws the first message of a line at its end, and would draw a diff as "a != b". It peeks at the last. */
function messagesOf(cause: PlacedCause, trace: string): TestMessage[] {
  const { message, notes = [], comparison, stack } = cause;
  const { location } = problemOf(cause);
  const frames =
    stack &&
    belowHandlers(stack).map(({ label, file, line }) => ({
      label: withoutControls(label),
      location: file && isFile(file) ? locationOf({ file, line }) : undefined,
    }));
  // The trace would push the stack out of view.
  const sentence = { text: paragraphs(message, ...notes, frames?.length ? '' : trace), location, stack: frames };
  if (!comparison) return [sentence];
  const [expected, actual] = [comparison.expected, comparison.actual].map((text) => clip(decodeUtf8(text), MAX_DETAIL));
  return [sentence, { text: `Diff of expected and actual, at line ${cause.line}`, location, expected, actual }];
}

function locationOf({ file, line = 1 }: { file: string; line?: number }): Location {
  return { uri: uriOf(file), range: lineRange(line) };
}

function paragraphs(...texts: string[]): string {
  return withoutControls([...new Set(texts)].filter(Boolean).join('\n\n'));
}

function judge(result: TestResult): Pick<Verdict, 'state' | 'note'> {
  const { code, output, attempts, part } = result;
  if (part && hasPassedInPart(result)) return { state: 'skipped', note: `${passedPart(part)}; the rest was not run` };
  switch (code) {
    case 'PASS':
      return { state: 'passed' };
    case 'FLAKYPASS':
      return { state: 'passed', note: `flaky: passed on attempt ${attempts?.made ?? 2} of ${attempts?.allowed ?? 2}` };
    case 'XFAIL':
      return { state: part ? 'skipped' : 'passed', note: 'failed as expected (XFAIL)' };
    case 'XPASS':
      return { state: 'failed', note: 'passed unexpectedly' };
    case 'UNSUPPORTED':
      return { state: 'skipped', note: `unsupported: ${firstLine(output)}` };
    case 'SKIPPED':
    case 'EXCLUDED':
      return { state: 'skipped', note: firstLine(output) || code.toLowerCase() };
    case 'UNRESOLVED':
      return { state: 'errored' };
    case 'TIMEOUT':
      return { state: 'failed', note: 'timed out' };
    case 'FAIL':
      return { state: 'failed' };
    default: {
      const note = typeof code === 'string' ? code.toLowerCase() : withoutControls(code.label);
      return { state: isFailure(code) ? 'failed' : 'passed', note };
    }
  }
}

function passedPart({ runLines, chunk }: NonNullable<TestResult['part']>): string {
  if (chunk) return `no failure in chunk ${chunk.index + 1}`;
  const lines = runLines.filter((line) => line > 0);
  return `no failure on line${lines.length > 1 ? 's' : ''} ${clip(lines.join(', '), MAX_HEADLINE)}`;
}

function firstLine(text: string): string {
  return withoutControls(text.slice(0, MAX_DETAIL).trim().split('\n', 1)[0]!.slice(0, MAX_HEADLINE));
}

/** `isOpen` tells that the user may be looking at the test, and so would miss a message that is only on the config. */
export function problemVerdict(problem: ConfigProblem, isOpen: boolean): Verdict {
  const detail = problem.detail ? `\n\n${clip(problem.detail, MAX_DETAIL).trim()}` : '';
  const text = withoutControls(`${problem.message}\n${problem.advice}${detail}`);
  const onConfig = problem.line ? [{ text, location: locationOf(problem) }] : [];
  return {
    state: 'errored',
    messages: isOpen || !problem.line ? [{ text }, ...onConfig] : onConfig,
    output: `${text}\n`,
  };
}

/** One sentence on why a test ended early. */
export function summaryOf(test: Test, result: TestResult): string {
  const where = result.location ? ` at line ${result.location.line}` : '';
  const [cause] = new RunReview(recordOf(test, result)).causes([]);
  const why = cause?.message ?? (result.code === 'FAIL' ? 'A check has failed' : firstLine(result.output));
  return `The test ended as ${codeName(result.code)}${where}.${why && ` ${why.replace(/\.$/, '')}.`}`;
}

export function problemText({ message, advice }: ConfigProblem): string {
  return withoutControls(`${message}${/[.!?]$/.test(message) ? '' : '.'} ${advice}`);
}

export const hasPassedInPart = ({ part, code }: TestResult): boolean =>
  part !== undefined && (code === 'PASS' || code === 'FLAKYPASS');
