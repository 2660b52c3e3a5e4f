import fs from 'node:fs';
import path from 'node:path';
import { plannedCalls } from '../lsp/annotations/planned-calls';
import { codeOf, messageOf, UserError } from '../base/errors';
import { type LoggedRun, readLog } from '../diagnosis/record/log';
import { readLogFile } from '../diagnosis/record/log-file';
import { placesIn } from '../diagnosis/record/logged-paths';
import type { RunRecord } from '../diagnosis/record/record';
import { type ExplainedTest, explanationText } from '../diagnosis/render/text';
import { RunReview } from '../diagnosis/run-review';
import { decodeUtf8 } from '../text/bytes';
import { withoutControls } from '../text/plain-text';
import { formatOf, runAndRecord, SHARED_OPTIONS, takeOptions, textStyle, withTests } from './diagnosis/session';

const USAGE = `usage: checklight explain PATHS [--format text|json]
       checklight explain --log FILE [--format text|json]

Runs lit tests, and says why each failed. Equal causes are told once.

  --format FORMAT      text (the default) or json
  --log FILE           explain the failures in a CI log, and run nothing; - is standard input
${SHARED_OPTIONS}
Exits with 0 if no test failed, 1 if one did, and 2 on bad use or a log that shows no test.
`;

const MAX_LOG_BYTES = 256 * 2 ** 20;

export async function main(args: string[]): Promise<number> {
  const { own, rest } = takeOptions(args, { '--format': 'value', '--log': 'value', '--help': 'flag', '-h': 'flag' });
  if (own.has('--help') || own.has('-h')) {
    process.stdout.write(USAGE);
    return 0;
  }
  const format = formatOf(own, ['text', 'json']);
  const report = (failed: ExplainedTest[], summary: string): number => {
    failed.sort((one, other) => (one.name < other.name ? -1 : 1));
    process.stdout.write(format === 'json' ? jsonOf(failed) : `${explanationText(failed, textStyle())}${summary}\n`);
    return Number(failed.length > 0);
  };

  const log = own.get('--log')?.at(-1);
  if (log !== undefined) {
    if (rest.length > 0) throw new UserError(`--log runs nothing, so it cannot take ${rest[0]}`);
    const { failed, summary } = explainLog(log);
    return report(failed, summary);
  }
  return withTests(rest, USAGE, async (tests, session) => {
    const failed: ExplainedTest[] = [];
    let finished = 0;
    await runAndRecord(tests, session, ({ hasFailed, record }) => {
      finished++;
      if (hasFailed) failed.push(explain(record()));
    });
    const mayRepair = failed.some(({ causes }) => ['check', 'verify', 'diff'].includes(causes[0]!.kind));
    const advice = mayRepair ? ' `checklight update` shows what can be repaired.' : '';
    return report(
      failed,
      `${failed.length || 'None'} of ${finished} ${finished === 1 ? 'test' : 'tests'} failed.${advice}`,
    );
  });
}

function explainLog(file: string): { failed: ExplainedTest[]; summary: string } {
  const { tests, total, gaps } = openLog(file);
  const problems = tests.flatMap(({ problem }) => problem ?? []);
  for (const note of [...problems, ...gaps]) process.stderr.write(`checklight: note: ${withoutControls(note)}\n`);
  const leftOut = total > tests.length ? ` Only the first ${tests.length} are shown.` : '';
  const none = gaps.length > 0 ? 'No test has failed as far as this log goes.' : 'The log shows no failed test.';
  return {
    failed: tests.map(({ record }) => explain(record)),
    summary: total > 0 ? `${total} failed in this log.${leftOut}` : none,
  };
}

function openLog(file: string): LoggedRun {
  try {
    const log = readLogFile(file === '-' ? 0 : fs.openSync(file, 'r'), MAX_LOG_BYTES);
    return readLog(log, { ...placesIn([process.cwd()], []), where: 'below this folder', plannedCalls });
  } catch (error) {
    if (!(error instanceof UserError) && codeOf(error) === undefined) throw error;
    throw new UserError(`cannot read the log ${file}: ${messageOf(error)}`);
  }
}

function explain(record: RunRecord): ExplainedTest {
  const review = new RunReview(record);
  const causes = review.causes().map(({ comparison: _comparison, ...cause }) => {
    const source = review.sourceOf(cause.file);
    const { start, end } = source.lineSpan(cause.line - 1);
    // A copy, since a slice would keep the whole text alive.
    return { ...cause, source: structuredClone(source.bytes.slice(start, Math.min(end, start + 4096))) };
  });
  return { file: record.test, name: record.name, verdict: record.verdict, causes };
}

function jsonOf(tests: ExplainedTest[]): string {
  const absolute = (file: string): string => (path.win32.isAbsolute(file) ? file : path.resolve(file));
  const described = tests.map(({ file, name, verdict, causes }) => ({
    file: absolute(file),
    name,
    verdict,
    causes: causes.map(({ kind, file, line, column, message, runLines, notes, stack, group, source }) => {
      return {
        kind,
        file: absolute(file),
        line,
        column,
        message,
        runLines,
        notes,
        stack,
        group: group.title,
        source: source && decodeUtf8(source),
      };
    }),
  }));
  return `${JSON.stringify(described, undefined, 2)}\n`;
}
