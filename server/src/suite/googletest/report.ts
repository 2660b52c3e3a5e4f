// What a GoogleTest program tells of its cases, in its JSON and on its output.
import path from 'node:path';
import { ancestorsOf, exists } from '../../base/files';

/** The part of the runner's TestResult that GoogleTest can fill in. */
export interface GoogleTestResult {
  code: 'PASS' | 'FAIL' | 'XPASS' | 'XFAIL' | 'SKIPPED' | 'TIMEOUT' | 'UNRESOLVED';
  output: string;
  seconds: number;
  started?: { at: number; pid: number };
  location?: { file: string; line: number };
  /** Of a shard. */
  cases?: { pathInSuite: string[]; result: GoogleTestResult }[];
}

/** One case in the JSON that GoogleTest writes, when it lists cases and when it runs them. */
export interface ReportedCase {
  /** `Suite.Case` */
  name: string;
  result?: string;
  time?: string;
  failures?: { failure: string }[];
  file?: string;
  line?: number;
}

export interface Report {
  cases: ReportedCase[];
  randomSeed?: number;
}

/** Gives nothing for a report that is missing or cut short. */
export function parseReport(text: string): Report | undefined {
  try {
    const json = JSON.parse(text) as {
      testsuites: { name: string; testsuite: ReportedCase[] }[];
      random_seed?: number;
    };
    const cases = json.testsuites.flatMap((group) =>
      group.testsuite.map((reported) => ({ ...reported, name: `${group.name}.${reported.name}` })),
    );
    return { cases, randomSeed: json.random_seed };
  } catch {
    return undefined;
  }
}

/** GoogleTest names a source file as the compiler was given it: relative to some folder above the program. */
export function resolveSource(file: string, program: string): string {
  if (path.isAbsolute(file)) return file;
  const candidates = ancestorsOf(path.dirname(path.resolve(program))).map((folder) => path.resolve(folder, file));
  return candidates.find(exists) ?? candidates[0]!;
}

/** What GoogleTest printed from the start of one case. */
export interface PrintedCase {
  text: string;
  /** Absent if the program never got to the end of the case. */
  ending?: { code: GoogleTestResult['code']; seconds: number };
}

const ENDINGS: Record<string, GoogleTestResult['code']> = { OK: 'PASS', FAILED: 'FAIL', SKIPPED: 'SKIPPED' };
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

export function caseResult({ name, result, failures, time }: ReportedCase, program: string): GoogleTestResult {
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
export function failureLocation(text: string, program: string): GoogleTestResult['location'] {
  const found = /^(.+):(\d+)(?:: Failure)?\r?$/m.exec(text);
  return found ? { file: resolveSource(found[1]!, program), line: Number(found[2]) } : undefined;
}
