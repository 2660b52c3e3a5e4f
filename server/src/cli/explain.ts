import fs from 'node:fs';
import path from 'node:path';
import { plannedCalls } from '../lsp/annotations/planned-calls';
import { codeOf, messageOf, UserError } from '../base/errors';
import { type LoggedRun, readLog } from '../diagnosis/record/log';
import { readLogFile } from '../diagnosis/record/log-file';
import { placesIn } from '../diagnosis/record/logged-paths';
import type { RunRecord } from '../diagnosis/record/record';
import { type ExplainedTest, explanationText, suspicionsText } from '../diagnosis/render/text';
import { RunReview } from '../diagnosis/run-review';
import { tally } from '../diagnosis/wording';
import { decodeUtf8 } from '../text/bytes';
import { withoutControls } from '../text/plain-text';
import { formatOf, runAndRecord, SHARED_OPTIONS, takeOptions, textStyle, withTests } from './diagnosis/session';
import { UpdateAdvice } from './diagnosis/update-advice';

const USAGE = `usage: checklight explain PATHS [--format text|json]
       checklight explain --log FILE [--format text|json]

Runs lit tests, and says why each failed. Equal causes are told once. The text also names checks that seem to pass for
the wrong reason.

  --format FORMAT      text (the default) or json
  --suspicious         list the tests with such checks in the JSON too
  --log FILE           explain the failures in a CI log, and run nothing; - is standard input
${SHARED_OPTIONS}
Exits with 0 if no test failed, 1 if one did, and 2 on bad use or a log that shows no test.
`;

const OPTIONS = {
  '--format': 'value',
  '--log': 'value',
  '--suspicious': 'flag',
  '--help': 'flag',
  '-h': 'flag',
} as const;

const MAX_LOG_BYTES = 256 * 2 ** 20;
const MAX_SOURCE_BYTES = 4096;

export async function main(args: string[]): Promise<number> {
  const { own, rest } = takeOptions(args, OPTIONS);
  if (own.has('--help') || own.has('-h')) {
    process.stdout.write(USAGE);
    return 0;
  }
  const format = formatOf(own, ['text', 'json']);
  const report = (failed: ExplainedTest[], summary: string, suspicious: ExplainedTest[] = []): number => {
    for (const tests of [failed, suspicious]) tests.sort((one, other) => (one.name < other.name ? -1 : 1));
    const style = textStyle();
    const text = (): string => `${failuresText(failed)}${suspicionsText(suspicious, style)}${summary}\n`;
    process.stdout.write(format === 'json' ? jsonOf([...failed, ...suspicious]) : text());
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
    const suspicious: ExplainedTest[] = [];
    const advice = new UpdateAdvice();
    const looksAtPasses = format === 'text' || own.has('--suspicious');
    let finished = 0;
    await runAndRecord(tests, session, ({ hasFailed, record }) => {
      finished++;
      if (hasFailed) {
        const review = new RunReview(record());
        failed.push(explain(review));
        if (format === 'text') advice.consider(review);
      } else if (looksAtPasses) suspicious.push(...asSuspicious(record()));
    });
    return report(failed, [summaryOf(finished, failed, suspicious), ...advice.sentences].join(' '), suspicious);
  });
}

const failedBefore = ({ baseline }: ExplainedTest): boolean => baseline?.hasFailed ?? false;

/** Those that were red already come last, under a heading. */
function failuresText(failed: ExplainedTest[]): string {
  const [broken, old] = [failed.filter((test) => !failedBefore(test)), failed.filter(failedBefore)];
  const heading = old.length > 0 ? '== Failed before the change too\n\n' : '';
  return explanationText(broken, textStyle()) + heading + explanationText(old, textStyle());
}

function summaryOf(finished: number, failed: ExplainedTest[], suspicious: ExplainedTest[]): string {
  const sentences = [`${failed.length || 'None'} of ${tally(finished, 'test')} failed.`];
  const old = failed.filter(failedBefore).length;
  const passed = failed.filter(({ baseline }) => baseline?.verdict === 'PASS').length;
  if (old + passed > 0)
    sentences.push(`Before the change, ${passed} of them passed${old > 0 ? ` and ${old} failed` : ''}.`);
  if (suspicious.length > 0) sentences.push(`${tally(suspicious.length, 'test')} may pass for the wrong reason.`);
  return sentences.join(' ');
}

/** Nothing for a test that has passed for good reasons, or has not passed. */
function asSuspicious(record: RunRecord): ExplainedTest[] {
  const { test: file, name, verdict } = record;
  // A copy, since a sentence that quotes the output would keep all of that alive.
  const suspicions = verdict === 'PASS' ? structuredClone(new RunReview(record).suspiciousPasses()) : [];
  return suspicions.length > 0 ? [{ file, name, verdict, causes: [], suspicions }] : [];
}

function explainLog(file: string): { failed: ExplainedTest[]; summary: string } {
  const { tests, total, gaps } = openLog(file);
  const problems = tests.flatMap(({ problem }) => problem ?? []);
  for (const note of [...problems, ...gaps]) process.stderr.write(`checklight: note: ${withoutControls(note)}\n`);
  const leftOut = total > tests.length ? ` Only the first ${tests.length} are shown.` : '';
  const none = gaps.length > 0 ? 'No test has failed as far as this log goes.' : 'The log shows no failed test.';
  return {
    failed: tests.map(({ record }) => explain(new RunReview(record))),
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

function explain(review: RunReview): ExplainedTest {
  const { record } = review;
  const causes = review.causes().map(({ comparison: _comparison, ...cause }) => {
    const source = review.sourceOf(cause.file);
    const { start, end } = source.lineSpan(cause.line - 1);
    // A copy, since a slice would keep the whole text alive.
    return { ...cause, source: structuredClone(source.bytes.slice(start, Math.min(end, start + MAX_SOURCE_BYTES))) };
  });
  return { file: record.test, name: record.name, verdict: record.verdict, baseline: record.baseline, causes };
}

function jsonOf(tests: ExplainedTest[]): string {
  const absolute = (file: string): string => (path.win32.isAbsolute(file) ? file : path.resolve(file));
  const described = tests.map(({ file, name, verdict, baseline, causes, suspicions }) => ({
    file: absolute(file),
    name,
    verdict,
    baseline: baseline?.verdict,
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
    suspicions: suspicions?.map((each) => ({ ...each, file: absolute(each.file) })),
  }));
  return `${JSON.stringify(described, undefined, 2)}\n`;
}
