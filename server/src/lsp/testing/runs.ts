import { runLinesOf } from '../../diagnosis/record/record';
import { RunTests, type TestEvent, TestProgress, type TestSelection } from '../../protocol';
import { recordOf } from '../../runner/record';
import { isFailure, type TestResult } from '../../runner/result';
import type { ResultKeeper } from '../annotations/register';
import { pathOf } from '../paths';
import { signalOf } from '../context';
import type { Testing } from './parts';
import { type Job, Selection } from './selection';
import { problemVerdict, runLineEvents, verdictOf } from './verdicts';

/** Characters of one trace. The editor keeps all that it is sent, so past the run's budget traces get short. */
const TRACE_LIMIT = 100_000;
const SHORT_TRACE_LIMIT = 1000;
const TRACE_BUDGET = 10_000_000;

export function registerRuns(testing: Testing, keeper: ResultKeeper): void {
  testing.connection.onRequest(RunTests, async ({ run, ...selection }, token) => {
    const signal = signalOf(token);
    await testing.executor.inTurn(signal, () => new Run(testing, keeper, run).execute(selection, signal));
  });
}

/** One run, from the chosen nodes to the last verdict. */
class Run {
  private unsent: TestEvent[] = [];
  private readonly reports = new Set<Promise<void>>();
  private budget = TRACE_BUDGET;

  constructor(
    private readonly testing: Testing,
    private readonly keeper: ResultKeeper,
    private readonly run: number,
  ) {}

  async execute(selection: TestSelection, signal: AbortSignal): Promise<void> {
    const { suites, tree, executor } = this.testing;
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
      options: { keepFileCheckCalls: true, goOn: true },
      onStart: ({ node }) => this.send({ id: node.id, state: 'started' }),
      onResult: (job, result) => {
        const report = this.report(job, result, jobs.length === 1).finally(() => this.reports.delete(report));
        this.reports.add(report);
      },
    });
    await Promise.all(this.reports);
    this.flush();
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
    this.send({ id, ...verdict });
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
