// How lit's result codes look in the editor. A test is green when it would not fail CI, and has really run.
import type { Location } from 'vscode-languageserver';
import type { CheckFailure, TestEvent, TestMessage, TestNode, Verdict } from '../../protocol';
import { codeName, isFailure, type TestResult } from '../../runner/result';
import { pathsOf } from '../../script/context';
import { parseScript } from '../../script/parse-script';
import { fullNameOf, sourcePathOf, type Test } from '../../suite/config';
import type { ConfigProblem } from '../../suite/problem';
import { locationOf } from './locations';
import { runLineIndex } from './nodes';
import { clip, withoutControls } from './plain-text';
import type { Job } from './selection';
import { readTest } from './test-files';

const MAX_HEADLINE = 300;
const MAX_DETAIL = 20_000;

export interface Outcome {
  job: Job;
  result: TestResult;
  failure?: CheckFailure;
  /** How many characters of the trace may be sent. */
  traceLimit: number;
}

export function verdictOf({ job, result, failure, traceLimit }: Outcome): Verdict {
  const trace = traceLimit > 0 ? withoutControls(clip(result.output, traceLimit)).trim() : '';
  const { headline, ...verdict } = judge(job, result);
  const metrics = Object.entries(result.metrics ?? {}).map(([name, { text }]) => `${name}: ${text}`);
  const code = job.through && verdict.state === 'skipped' ? 'PARTLY RUN' : codeName(result.code);
  const title = `${code}: ${fullNameOf(job.test)}${verdict.note ? ` (${verdict.note})` : ''}`;
  const output = withoutControls([title, ...metrics, trace].filter(Boolean).join('\n')) + '\n';
  const common = { ...verdict, milliseconds: result.seconds * 1000, output };
  if (!headline) return common;

  const place = result.code === 'XPASS' ? xfailLineOf(job.test) : result.location;
  const location = place && locationOf(place);
  if (failure && result.code === 'FAIL') return { ...common, messages: checkMessages(failure, trace, location) };
  const hint = result.code === 'FAIL' ? spacesHint(job.test) : '';
  const text = !hint && trace.startsWith(headline) ? trace : paragraphs(headline, hint, trace);
  return { ...common, messages: [{ text, location }] };
}

function spacesHint(test: Test): string {
  const { source, tempBase } = pathsOf(test);
  if (test.origin || !/\s/.test(source + tempBase)) return '';
  return 'This test\'s path has a space, at which lit splits an unquoted %s, %S or %t: quote them, as in "%s".';
}

function xfailLineOf(test: Test): TestResult['location'] {
  const file = sourcePathOf(test);
  const { keywordLines } = parseScript(readTest(file).bytes, test.config.litVersion);
  const line = keywordLines.find(({ keyword }) => keyword === 'XFAIL')?.line;
  return line ? { file, line } : undefined;
}

/** VS Code draws the first message of a line at its end, and opens the last one in the peek. */
function checkMessages(failure: CheckFailure, trace: string, runLine: Location | undefined): TestMessage[] {
  const { headline, reason, expected, actual, location = runLine } = failure;
  const plain = { text: paragraphs(headline, reason, trace), location };
  return expected === undefined ? [plain] : [plain, { text: withoutControls(reason), location, expected, actual }];
}

function paragraphs(...texts: string[]): string {
  return withoutControls([...new Set(texts)].filter(Boolean).join('\n\n'));
}

function judge({ through }: Job, result: TestResult): Pick<Verdict, 'state' | 'note'> & { headline?: string } {
  const { code, output, attempts } = result;
  if (through && (code === 'PASS' || code === 'FLAKYPASS')) {
    // The editor would draw a file as passed if the only RUN lines with a verdict had passed.
    return { state: 'skipped', note: `no failure up to line ${through.line}; the rest was not run` };
  }
  switch (code) {
    case 'PASS':
      return { state: 'passed' };
    case 'FLAKYPASS':
      return { state: 'passed', note: `flaky: passed on attempt ${attempts?.made ?? 2} of ${attempts?.allowed ?? 2}` };
    case 'XFAIL':
      return { state: through ? 'skipped' : 'passed', note: 'failed as expected (XFAIL)' };
    case 'XPASS':
      return { state: 'failed', note: 'passed unexpectedly', headline: 'Passed, but XFAIL says that it must fail.' };
    case 'UNSUPPORTED':
      return { state: 'skipped', note: `unsupported: ${firstLine(output)}` };
    case 'SKIPPED':
    case 'EXCLUDED':
      return { state: 'skipped', note: firstLine(output) || code.toLowerCase() };
    case 'UNRESOLVED':
      return { state: 'errored', headline: firstLine(output) || 'The test could not be run.' };
    case 'TIMEOUT':
      return { state: 'failed', note: 'timed out', headline: `Timed out after ${Math.round(result.seconds)} s.` };
    case 'FAIL':
      return { state: 'failed', headline: failureHeadline(output) };
    default: {
      const note = typeof code === 'string' ? code.toLowerCase() : withoutControls(code.label);
      return isFailure(code) ? { state: 'failed', note, headline: note } : { state: 'passed', note };
    }
  }
}

/** For a failure that no check explains: the exit code, and the first error that the last command printed. */
function failureHeadline(trace: string): string {
  const exitCode = /^Exit Code: (-?\d+)/.exec(trace)?.[1];
  if (exitCode === undefined) return firstLine(trace) || 'The test failed.';
  const end = trace.slice(-MAX_DETAIL);
  const lastLine = end.slice(Math.max(0, end.lastIndexOf('\n# RUN: at line')));
  const error = /^# \.---command stderr-+\n# \| (.+)/m.exec(lastLine)?.[1];
  return firstLine(`Failed with exit code ${exitCode}${error ? `: ${error}` : '.'}`);
}

function firstLine(text: string): string {
  return withoutControls(text.slice(0, MAX_DETAIL).trim().split('\n', 1)[0]!.slice(0, MAX_HEADLINE));
}

/** The states of a file's RUN lines. The file's own verdict has the messages. */
export function runLineEvents(runLines: TestNode[], verdict: Verdict, { job, result }: Outcome): TestEvent[] {
  const wentWrong = verdict.state === 'failed' || verdict.state === 'errored' || result.code === 'XFAIL';
  const culprit =
    wentWrong && runLines.findLast(({ range }) => (range?.start.line ?? 0) < (result.location?.line ?? 0));
  return runLines.map((node) => {
    const { id } = node;
    const index = runLineIndex(node);
    if (index > (job.through?.index ?? Infinity) || verdict.state === 'skipped') return { id, state: 'skipped' };
    if (!wentWrong || node === culprit) return { id, state: verdict.state };
    const hasPassed = culprit && verdict.state !== 'errored' && index < runLineIndex(culprit);
    return { id, state: hasPassed ? 'passed' : 'skipped' };
  });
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
export function summaryOf({ code, output, location }: TestResult): string {
  const where = location ? ` at line ${location.line}` : '';
  return `The test ended as ${codeName(code)}${where}. ${failureHeadline(output)}`;
}

export function problemText({ message, advice }: ConfigProblem): string {
  return withoutControls(`${message}${/[.!?]$/.test(message) ? '' : '.'} ${advice}`);
}
