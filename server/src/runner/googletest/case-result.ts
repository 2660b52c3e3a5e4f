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
