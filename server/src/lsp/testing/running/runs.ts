import { runLinesOf, type RunRecord } from '../../../diagnosis/record/record';
import { RunTests, type TestEvent, TestProgress, type TestSelection, type Verdict } from '../../../protocol';
import { recordOf } from '../../../runner/record';
import { isFailure, type TestResult } from '../../../runner/result';
import { spillFolder } from '../../annotations/kept-runs';
import type { ResultKeeper } from '../../annotations/register';
import { signalOf } from '../../context';
import { pathOf } from '../../paths';
import type { TestingContext } from '../context';
import { partIndex } from '../tree/nodes';
import type { Job } from './executor';
import { chunkEvents, runLineAt, runLineEvents } from './part-verdicts';
import { Selection } from './selection';
import { type Outcome, problemVerdict, verdictOf } from './verdicts';

/** Characters of one trace. The editor keeps all that it is sent, so past the run's budget traces get short. */
const TRACE_LIMIT = 100_000;
const SHORT_TRACE_LIMIT = 1000;
const TRACE_BUDGET = 10_000_000;
/** RUN lines that end within this time are drawn together, and a short test only once. */
const DRAWING_DELAY_MS = 100;

export function registerRuns(testing: TestingContext, keeper: ResultKeeper): void {
  const failedChunks = new Set<string>();
  testing.connection.onRequest(RunTests, async ({ run, ...selection }, token) => {
    const signal = signalOf(token);
    await testing.executor.inTurn(signal, () => new Run(testing, keeper, failedChunks, run).execute(selection, signal));
  });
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
    private readonly keeper: ResultKeeper,
    /** The ids of those that are drawn as failed. */
    private readonly failedChunks: Set<string>,
    private readonly run: number,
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
    if (!documents.ofFile(file)) return;
    const record = recordOf(job.test, soFar(), file);
    this.keeper.show(record, job.test);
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
    const causes = record ? await this.keeper.keep(record, job.test) : [];
    const runLines = runLinesOf(record?.commands ?? []);
    const showsTrace = isAlone || isFailure(result.code);
    const traceLimit = !showsTrace ? 0 : this.budget > 0 ? TRACE_LIMIT : SHORT_TRACE_LIMIT;
    const outcome = { job, result, causes, runLines, traceLimit };
    const verdict = verdictOf(outcome);
    this.budget -= verdict.output?.length ?? 0;
    for (const event of runLineEvents(this.testing.tree.childrenOf(id), verdict, outcome)) this.send(event);
    if (record) await this.reportChunks(record, verdict, outcome);
    this.send({ id, ...verdict });
  }

  private async reportChunks(record: RunRecord, verdict: Verdict, outcome: Outcome): Promise<void> {
    const chunks = this.testing.tree.childrenOf(outcome.job.node.id).filter(({ kind }) => kind === 'chunk');
    if (chunks.length === 0) return;
    const isNeeded = record.verdict === 'FAIL' && !record.isPartial;
    const doubtfulLines = isNeeded ? await this.keeper.doubtfulLines(record.test) : undefined;
    for (const event of chunkEvents(chunks, verdict, outcome, { text: record.text, doubtfulLines })) {
      // While the user mends one chunk, the others that have failed stay red.
      const isOther = record.chunk !== undefined && partIndex(event) !== record.chunk;
      if (isOther && this.failedChunks.has(event.id)) continue;
      this.failedChunks[event.state === 'failed' ? 'add' : 'delete'](event.id);
      this.send(event);
    }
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
