// Reads the failure of Flang's test_errors.py, which compares a file's `!ERROR:` comments with the compiler's messages.
import path from 'node:path';
import { groupBy } from '../../base/group-by';
import type { Bytes } from '../../text/bytes';
import { invocationOf } from '../../tools/invocation';
import type { Command } from '../record/record';
import type { VerifierMismatch } from './verifier';
import { quoteMessage } from './verifier-messages';

/** The script prints a diff, and leaves the header of the next hunk at the end of a message. */
const REPORT = /^(actual|expect) at (\d+): *(.*?)(?:@@ -[\d,]+ \+[\d,]+ @@)?\r?$/gm;
const COMMENT = /^\s*!\s*(?:ERROR|WARNING|PORTABILITY|BECAUSE): (.*?)\r?$/;

export function isFlangFailure({ args, stdout, stderr }: Command): boolean {
  return invocationOf(args).name === 'test_errors.py' && (stdout + stderr).search(REPORT) >= 0;
}

export function readFlangFailure(command: Command, textOf: (file: string) => Bytes | undefined): VerifierMismatch[] {
  const file = path.resolve(command.cwd, invocationOf(command.args).args[0] ?? '');
  const lines = textOf(file)?.split('\n') ?? [];
  const reports = [...(command.stdout + command.stderr).matchAll(REPORT)];
  // In a file with no comments, the diff ends with the `+` of an empty line.
  if (reports.length > 0 && lines.length > 0 && !lines.some((line) => COMMENT.test(line)))
    reports.at(-1)![3] = reports.at(-1)![3]!.replace(/\+$/, '');

  return [...groupBy(reports, (report) => Number(report[2]))].flatMap(([line, own]) => {
    const textsOf = (side: string): Bytes[] => own.filter((report) => report[1] === side).map((report) => report[3]!);
    const [expected, actual] = [textsOf('expect'), textsOf('actual')];
    return Array.from({ length: Math.max(expected.length, actual.length) }, (_, index) => {
      const mismatch = { file, severity: 'error', expected: expected[index], actual: actual[index] } as const;
      const counts = { lacking: Number(index < expected.length), surplus: Number(index < actual.length) };
      return { ...mismatch, ...counts, line: commentLineOf(mismatch.expected, line, lines), ...describe(mismatch) };
    });
  });
}

/** The comments for a line stand right above it. */
function commentLineOf(expected: Bytes | undefined, line: number, lines: Bytes[]): number {
  for (let above = line - 1; COMMENT.test(lines[above - 1] ?? ''); above--)
    if (COMMENT.exec(lines[above - 1]!)![1] === expected) return above;
  return line;
}

function describe({ expected, actual }: Partial<VerifierMismatch>): Pick<VerifierMismatch, 'kind' | 'sentence'> {
  if (expected === undefined) return { kind: 'unexpected', sentence: `Unexpected message: ${quoteMessage(actual!)}` };
  if (actual === undefined)
    return { kind: 'missing', sentence: `The message ${quoteMessage(expected)} was not reported` };
  return { kind: 'reworded', sentence: `The message now says ${quoteMessage(actual)}` };
}
