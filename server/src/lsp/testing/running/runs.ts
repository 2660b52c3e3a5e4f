import { runLinesOf, type RunRecord } from '../../../diagnosis/record/record';
import { NO_PARTS, type Parts, runLinesIn } from '../../../diagnosis/render/parts';
import type { PlacedCause } from '../../../diagnosis/render/places';
import { RunTests, type TestEvent, TestProgress, type TestSelection, type Verdict } from '../../../protocol';
import { recordOf } from '../../../runner/record';
import { isFailure, type TestResult } from '../../../runner/result';
import { chunksOf } from '../../../text/test-parts';
import { comparedFiles, invocationOf } from '../../../tools/invocation';
import { keptRunOf, spillFolder } from '../../annotations/kept-runs';
import { signalOf } from '../../context';
import { historyFor } from '../../history/history';
import { pathOf } from '../../paths';
import type { TestingContext } from '../context';
import type { Job } from './executor';
import { chunkEvents, failureOf, runLineAt, runLineEvents } from './part-verdicts';
import { Selection } from './selection';
import { explanationOf, type Outcome, problemVerdict, verdictOf } from './verdicts';

/** Characters of one trace. The editor keeps all that it is sent, so past the run's budget traces get short. */
const TRACE_LIMIT = 100_000;
const SHORT_TRACE_LIMIT = 1000;
const TRACE_BUDGET = 10_000_000;
/** RUN lines that end within this time are drawn together, and a short test only once. */
const DRAWING_DELAY_MS = 100;

const NO_CAUSES: { found: PlacedCause[]; earlier: PlacedCause[] } = { found: [], earlier: [] };

export function registerRuns(testing: TestingContext): void {
  testing.connection.onRequest(RunTests, async ({ run, withParts, ...selection }, token) => {
    const signal = signalOf(token);
    await testing.executor.inTurn(signal, () => new Run(testing, run, new Set(withParts)).execute(selection, signal));
  });
}

/** The chunk or the RUN lines that a record is of. `passed` has one-based lines of which it may have no command. */
function partsRun({ chunk, text, commands }: RunRecord, passed: number[]): Parts {
  if (chunk !== undefined) return { ...NO_PARTS, chunks: [chunk] };
  const ran = new Set([...runLinesOf(commands).keys(), ...passed]);
  return { ...NO_PARTS, runLines: runLinesIn(text).flatMap((line, index) => (ran.has(line) ? index : [])) };
}

/** One run, from the chosen nodes to the last verdict. */
class Run {
  private unsent: TestEvent[] = [];
  private readonly reports = new Set<Promise<void>>();
  /** Of the tests whose first RUN lines have ended, and are yet to be drawn. */
  private readonly undrawn = new Map<Job, NodeJS.Timeout>();
  private budget = TRACE_BUDGET;

  constructor(
    private readonly testing: TestingContext,
    private readonly run: number,
    private readonly withParts: Set<string>,
  ) {}

  async execute(selection: TestSelection, signal: AbortSignal): Promise<void> {
    const { suites, tree, executor, workspace } = this.testing;
    suites.retryFailures(selection.include);
    const cancelled = new Promise<undefined>((resolve) => signal.addEventListener('abort', () => resolve(undefined)));
    // A config may hang, and cancelling must not wait for it.
    const chosen = await Promise.race([new Selection(this.testing, signal).add(selection), cancelled]);
    if (!chosen) return;

    const { jobs, problems } = chosen;
    for (const { id, problem } of problems) this.send({ id, ...problemVerdict(problem, !!tree.get(id)?.range) });
    for (const { node } of jobs) this.send({ id: node.id, state: 'queued' });
    await executor.execute(jobs, {
      signal,
      options: {
        keepFileCheckCalls: true,
        goOn: true,
        sideBySide: workspace.settings.parallelRunLines,
        spillFolder: spillFolder(),
      },
      history: historyFor(this.testing),
      onStart: ({ node }) => this.send({ id: node.id, state: 'started' }),
      onProgress: (job, soFar) => {
        if (!this.undrawn.has(job))
          this.undrawn.set(
            job,
            setTimeout(() => this.drawSoFar(job, soFar), DRAWING_DELAY_MS),
          );
      },
      onResult: (job, result) => {
        clearTimeout(this.undrawn.get(job));
        const report = this.report(job, result, jobs.length === 1).finally(() => this.reports.delete(report));
        this.reports.add(report);
      },
    });
    for (const timer of this.undrawn.values()) clearTimeout(timer);
    await Promise.all(this.reports);
    this.flush();
  }

  private drawSoFar(job: Job, soFar: () => TestResult): void {
    const { tree, documents } = this.testing;
    const file = pathOf(job.node.uri)!;
    this.undrawn.delete(job);
    // A RUN line that has ended on one chunk says nothing of the others.
    if (!documents.ofFile(file) || job.part?.chunk !== undefined) return;
    const record = recordOf(job.test, soFar(), file);
    const run = { ...keptRunOf(record), origin: job.test, part: partsRun(record, []) };
    void this.testing.results.add(run);
    const children = tree.childrenOf(job.node.id);
    for (const [line, hasFailed] of runLinesOf(record.commands)) {
      const id = runLineAt(children, line)?.id;
      if (id) this.send({ id, state: hasFailed ? 'failed' : 'passed' });
    }
  }

  private async report(job: Job, result: TestResult, isAlone: boolean): Promise<void> {
    const { id, uri } = job.node;
    const isScript = job.test.origin?.kind !== 'googletest';
    const record = isScript ? recordOf(job.test, result, pathOf(uri)) : undefined;
    const { found, earlier } = record ? await this.keep(record, job, result) : NO_CAUSES;
    const runLines = runLinesOf(record?.commands ?? []);
    const showsTrace = isAlone || isFailure(result.code);
    const traceLimit = !showsTrace ? 0 : this.budget > 0 ? TRACE_LIMIT : SHORT_TRACE_LIMIT;
    const outcome = { job, result, causes: found, runLines, traceLimit };
    const own = verdictOf(outcome);
    this.budget -= own.output?.length ?? 0;
    if (record) await this.reportParts(record, own, outcome, earlier);
    // While the user mends one part, the test stays red for what has failed in the others.
    const verdict: Verdict =
      earlier.length > 0 ? { ...own, state: 'failed', ...explanationOf([...found, ...earlier]) } : own;
    this.testing.results.noteVerdict(id, verdict);
    this.send({ id, ...verdict });
  }

  private async keep(record: RunRecord, job: Job, result: TestResult): Promise<typeof NO_CAUSES> {
    const { results } = this.testing;
    if (result.part && result.code === 'SKIPPED') return { found: [], earlier: await results.describe(record.test) };
    // A pass that compares with a file has a say in that file's repair.
    const compares = record.commands.some(({ args }) => comparedFiles(invocationOf(args)));
    if (!result.part && record.calls.length === 0 && !record.message && !compares) {
      results.forget(record.test);
      return NO_CAUSES;
    }
    const part = result.part && partsRun(record, isFailure(result.code) ? [] : result.part.runLines);
    const run = { ...keptRunOf(record), origin: job.test, part };
    // A test that passes keeps to the output that was in view.
    const previous = results.runs.allOf(record.test).at(-1);
    if (previous?.outputs.length === run.outputs.length && !run.hasFailed) run.selected = previous.selected;
    return results.add(run);
  }

  private async reportParts(
    record: RunRecord,
    verdict: Verdict,
    outcome: Outcome,
    earlier: PlacedCause[],
  ): Promise<void> {
    const { tree, listings } = this.testing;
    const { node } = outcome.job;
    // An item gets its state only in a run, and the user will open the tests that have failed.
    const { message, text } = record;
    const needsIcons =
      this.withParts.has(node.id) || (message && (chunksOf(text).length > 0 || runLinesIn(text).length > 1));
    if (needsIcons && node.kind === 'file' && tree.get(node.id) && !tree.isListed(node.id)) await listings.list(node);
    const parts = tree.childrenOf(node.id);
    const chunks = parts.filter(({ kind }) => kind === 'chunk');
    const doubtfulLines = chunks.length > 0 ? await this.doubtfulLines(record) : undefined;
    const events = [
      ...runLineEvents(parts, verdict, outcome),
      ...(chunks.length > 0 ? chunkEvents(chunks, verdict, outcome, { text: record.text, doubtfulLines }) : []),
    ];
    for (const event of events) {
      const part = parts.find(({ id }) => id === event.id)!;
      const standing = event.state === 'skipped' ? failureOf(part, earlier) : undefined;
      this.send(standing ? { ...event, ...standing } : event);
    }
  }

  /** The one-based lines that failed or went unchecked. Nothing if any may have. */
  private async doubtfulLines({ test, verdict, isPartial }: RunRecord): Promise<number[] | undefined> {
    const { runs, reviewer } = this.testing.results;
    const run = verdict === 'FAIL' && !isPartial ? runs.ofTest(test) : undefined;
    return run && reviewer.askAsRun(run, 'doubtfulLines').catch(() => undefined);
  }

  private send(event: TestEvent): void {
    if (this.unsent.push(event) === 1) setImmediate(() => this.flush());
  }

  private flush(): void {
    if (this.unsent.length === 0) return;
    void this.testing.connection.sendNotification(TestProgress, { run: this.run, events: this.unsent });
    this.unsent = [];
  }
}
