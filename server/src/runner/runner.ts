import { setMaxListeners } from 'node:events';
import os from 'node:os';
import type { Test } from '../suite/config';
import { caseNameOf } from '../suite/googletest/cases';
import { Execution, type RunRequest } from './execution';
import type { PlanRequest } from './planning.worker';
import { type Group, Scheduler } from './scheduler';
import { WorkerPool } from './worker-pool';
import type { PlanAnswer } from './worker-protocol';

/** Keeps a GoogleTest filter well inside any system's limit on a command line. */
const MAX_CASES_PER_PROCESS = 64;

interface RunnerOptions {
  /** How many tests run at once; by default, one for each core. */
  jobs?: number;
  /** Lets a test's `> /dev/stderr` reach our own standard error, as under lit. */
  inheritsErrors?: boolean;
}

/** Runs tests of every format in other processes. Runs that overlap share its slots and parallelism groups. */
export class TestRunner {
  private readonly jobs: number;
  private readonly scheduler: Scheduler;
  private readonly pool: WorkerPool;
  private readonly failedCommands = new Map<string, string[]>();
  private readonly runs = new Set<AbortController>();

  constructor({ jobs, inheritsErrors = false }: RunnerOptions = {}) {
    this.pool = new WorkerPool(inheritsErrors);
    this.jobs = jobs || os.availableParallelism();
    this.scheduler = new Scheduler(this.jobs);
  }

  /** Starts workers now, so that the first tests need not wait for them. */
  warm(workers = 1): void {
    this.pool.warm(Math.min(workers, this.jobs));
  }

  /** Ends once none of the tests is running. Tests that a cancel has stopped, or kept from starting, get no result. */
  async run(tests: Test[], request: RunRequest): Promise<void> {
    const stop = new AbortController();
    const { signal } = stop;
    const abort = (): void => stop.abort();
    if (request.signal?.aborted) return;
    setMaxListeners(0, signal);
    request.signal?.addEventListener('abort', abort);
    signal.addEventListener('abort', () => this.scheduler.dropAborted());
    this.runs.add(stop);

    const { pool, scheduler, failedCommands } = this;
    const execution = new Execution(request, { pool, scheduler, failedCommands }, signal);
    const batches = batchesOf(tests, this.jobs);
    await new Promise<void>((resolve, reject) => {
      let unfinished = batches.length;
      if (unfinished === 0) resolve();
      const end = (): void => (--unfinished === 0 ? resolve() : undefined);
      const fail = (error: unknown): void => {
        reject(error);
        abort();
      };
      const run = (batch: Test[]): Promise<void> => execution.run(batch).catch(fail);
      this.scheduler.add(batches.map((batch) => ({ group: groupOf(batch[0]!), signal, run: () => run(batch), end })));
    }).finally(() => {
      this.runs.delete(stop);
      request.signal?.removeEventListener('abort', abort);
    });
  }

  /** Call it while a result is being handed over: that test's slot then counts for the work. */
  plan(request: PlanRequest, signal: AbortSignal): Promise<PlanAnswer | undefined> {
    return this.pool.plan(request, signal);
  }

  /** Cancels every run, and ends the workers. */
  dispose(): void {
    for (const run of this.runs) run.abort();
    this.pool.dispose();
  }
}

/** Each test is a batch, except that GoogleTest cases share processes: at least as many as there are slots. */
function batchesOf(tests: Test[], slots: number): Test[][] {
  const size = Math.min(MAX_CASES_PER_PROCESS, Math.ceil(tests.length / slots));
  const batches: Test[][] = [];
  const filling = new Map<string, Test[]>();
  for (const test of tests) {
    const program = caseNameOf(test) && test.origin!.file;
    const open = program ? filling.get(program) : undefined;
    if (open && open.length < size) {
      open.push(test);
      continue;
    }
    batches.push([test]);
    if (program) filling.set(program, batches.at(-1)!);
  }
  return batches;
}

function groupOf({ suite: { settings }, config, parallelismGroup }: Test): Group | undefined {
  const name = parallelismGroup ?? config.parallelismGroup;
  if (name === undefined || !settings || !Object.hasOwn(settings.parallelismGroups, name)) return undefined;
  return { owner: settings, name, limit: settings.parallelismGroups[name]! };
}
