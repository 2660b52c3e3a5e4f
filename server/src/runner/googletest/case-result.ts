import { type ReportedCase, resolveSource } from '../../suite/googletest-report';
import type { StandardCode, TestResult } from '../result';

/** What GoogleTest printed from the start of one case. */
export interface PrintedCase {
  text: string;
  /** Absent if the program never got to the end of the case. */
  ending?: { code: StandardCode; seconds: number };
}

const ENDINGS: Record<string, StandardCode> = { OK: 'PASS', FAILED: 'FAIL', SKIPPED: 'SKIPPED' };
const MARK = /(?:\x1b\[[\d;]*m)?\[ +(RUN|OK|FAILED|SKIPPED) +\] (?:\x1b\[m)?([^\s,]+)(?:.*\((\d+) ms\))?.*\r?\n?/g;
const FAILED_FIXTURE = /\[ +FAILED +\] (?:\x1b\[m)?(\S+): SetUpTest(?:Suite|Case) or /g;
const SECTION =
  /\[-+\] (?:\x1b\[m)?\d+ tests? from ([^\s,]+)(?:, where .*)?\r?\n([^]*?)(?=(?:\x1b\[[\d;]*m)?\[-{10}\] |$)/g;
const WHOLE_CASE = /(?:\x1b\[[\d;]*m)?\[ RUN +\][^]*?(?:\[ +(?:OK|FAILED|SKIPPED) +\].*\n|$)/g;

export function printedCases(output: string): Map<string, PrintedCase> {
  const cases = new Map<string, PrintedCase>();
  let open: { name: string; start: number } | undefined;
  for (const { 0: line, 1: kind, 2: name, 3: milliseconds, index } of output.matchAll(MARK)) {
    if (kind === 'RUN') {
      open = { name: name!, start: index + line.length };
    } else if (open && open.name === name) {
      const ending = { code: ENDINGS[kind!]!, seconds: Number(milliseconds ?? 0) / 1000 };
      cases.set(open.name, { text: output.slice(open.start, index).replace(/\r?\n$/, ''), ending });
      open = undefined;
    }
  }
  return open ? cases.set(open.name, { text: output.slice(open.start) }) : cases;
}

/** What was printed for each test suite whose SetUpTestSuite or TearDownTestSuite failed. Its cases do not show that. */
export function failedFixtures(output: string): Map<string, string> {
  const failed = new Map<string, string>();
  for (const [, suite] of output.matchAll(FAILED_FIXTURE)) failed.set(suite!, '');
  // After a crash there is no summary, and the place of a failure's message has to tell.
  for (const [, suite, section] of output.matchAll(SECTION)) {
    const outsideCases = section!.replace(WHOLE_CASE, '');
    if (failed.has(suite!) || /: Failure\r?$/m.test(outsideCases)) failed.set(suite!, outsideCases);
  }
  return failed;
}

/** A filter for these cases. `-` and `:` have a meaning there and no escape, so it may take in a few more. */
export function filterFor(names: string[]): string {
  return `--gtest_filter=${names.map((name) => name.replace(/[-:]/g, '?')).join(':')}`;
}

/** The heading that tells how to run one case again. */
export function caseScript(command: string[], name: string): string {
  return `Script:\n--\n${command.join(' ')} --gtest_filter=${name}\n--\n`;
}

export function caseResult({ name, result, failures, time }: ReportedCase, program: string): TestResult {
  const seconds = parseFloat(time ?? '') || 0;
  const script = caseScript([program], name);
  if (result === 'SKIPPED') return { code: 'SKIPPED', output: '', seconds };
  if (failures) {
    const messages = failures.map(({ failure }) => `${failure}\n`).join('');
    return { code: 'FAIL', output: script + messages, seconds, location: failureLocation(messages, program) };
  }
  if (result === 'COMPLETED') return { code: 'PASS', output: '', seconds };
  return { code: 'UNRESOLVED', output: `${script}unresolved test result\n`, seconds };
}

/** The place of the first assertion that failed. */
export function failureLocation(text: string, program: string): TestResult['location'] {
  const found = /^(.+):(\d+)(?:: Failure)?\r?$/m.exec(text);
  return found ? { file: resolveSource(found[1]!, program), line: Number(found[2]) } : undefined;
}
