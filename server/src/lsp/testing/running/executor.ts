import { ErrorCodes, ResponseError } from 'vscode-languageserver';
import type { TestNode } from '../../../protocol';
import type { History } from '../../../runner/baseline/history';
import type { TestResult } from '../../../runner/result';
import { TestRunner } from '../../../runner/runner';
import type { ShTestOptions } from '../../../runner/shtest/options';
import type { Test } from '../../../suite/config';
import type { ServerContext } from '../../context';

/** One test to run. */
export interface Job {
  node: TestNode;
  test: Test;
  /** Set when only some RUN lines, or one chunk, were chosen. */
  part?: Pick<ShTestOptions, 'throughLine' | 'wantedLines' | 'chunk'>;
  /** The nodes of those. */
  partIds?: string[];
}

interface ExecuteOptions {
  signal: AbortSignal;
  options: Partial<ShTestOptions>;
  history?: History;
  onStart?(job: Job): void;
  onProgress?(job: Job, soFar: () => TestResult): void;
  onResult(job: Job, result: TestResult): void;
}

/** The only way from the server to a RUN line, and so the place where trust is checked for them. */
export class Executor {
  private pool: { runner: TestRunner; jobs: number } | undefined;
  private lastTurn: Promise<unknown> = Promise.resolve();
  /** When tests last ran. A file that was written then may be their work. */
  private busy = { from: 0, until: 0 };

  constructor(private readonly context: ServerContext) {
    context.closing.addEventListener('abort', () => this.pool?.runner.dispose());
  }

  /** Starts a worker ahead of the first click. */
  warm(): void {
    if (this.context.workspace.trusted && !this.pool && !this.context.closing.aborted) this.runner().warm();
  }

  lastBeganBefore(time: number): boolean {
    return this.busy.from > 0 && this.busy.from < Math.floor(time);
  }

  wasBusyAt(time: number): boolean {
    return this.busy.from <= time && time <= this.busy.until;
  }

  /** Runs take turns, since two runs of one test would share its `%t`. One that is cancelled gives up its place. */
  async inTurn<T>(signal: AbortSignal, work: () => Promise<T>): Promise<T | undefined> {
    if (!this.context.workspace.trusted) {
      throw new ResponseError(ErrorCodes.InvalidRequest, 'Tests are not run in a workspace that is not trusted.');
    }
    const previous = this.lastTurn;
    const cancelled = new Promise((resolve) => signal.addEventListener('abort', resolve));
    const turn = Promise.race([previous, cancelled]).then(() => (signal.aborted ? undefined : work()));
    this.lastTurn = Promise.allSettled([previous, turn]).then(() => undefined);
    return turn;
  }

  /** Call it in a turn. */
  async execute(
    jobs: Job[],
    { signal, options, history, onStart, onProgress, onResult }: ExecuteOptions,
  ): Promise<void> {
    const { suites, workspace } = this.context;
    const { timeout, fileCheck, extendedShell } = workspace.settings;
    const chosen = {
      extendedShell,
      ...(timeout > 0 ? { timeoutSeconds: timeout } : {}),
      ...(fileCheck === 'auto' ? {} : { fileCheck }),
    };
    const jobOf = new Map(jobs.map((job) => [job.test, job]));
    const batches = new Map<unknown, Job[]>();
    for (const job of jobs) {
      const key = await suites.loaders.for(job.node.id);
      if (!batches.get(key)?.push(job)) batches.set(key, [job]);
    }
    const runner = this.runner();
    const runBatch = async (batch: Job[]): Promise<void> =>
      runner.run(
        batch.map((job) => job.test),
        {
          loader: await suites.loaders.for(batch[0]!.node.id),
          signal,
          history,
          options: { ...chosen, ...options },
          optionsFor: (test) => jobOf.get(test)!.part ?? {},
          onStart: (test) => onStart?.(jobOf.get(test)!),
          onProgress: (test, soFar) => onProgress?.(jobOf.get(test)!, soFar),
          onResult: (test, result) => onResult(jobOf.get(test)!, result),
        },
      );
    this.busy = { from: Date.now(), until: Infinity };
    await Promise.all([...batches.values()].map(runBatch)).finally(() => (this.busy.until = Date.now()));
  }

  private runner(): TestRunner {
    const { jobs } = this.context.workspace.settings;
    if (this.pool?.jobs !== jobs) {
      this.pool?.runner.dispose();
      this.pool = { runner: new TestRunner({ jobs: jobs || undefined }), jobs };
    }
    return this.pool.runner;
  }
}
