import { startTimer } from '../base/processes';
import type { Test } from '../suite/config';
import type { TestResult } from './result';
import type { ShTestOptions } from './shtest/options';
import { Worker } from './worker';

/** After this long without a test, all workers but one are ended. */
const IDLE_SECONDS = 60;

/** Starts workers as they are needed, and reuses them. */
export class WorkerPool {
  private idle: Worker[] = [];
  private busy = 0;
  private isDisposed = false;
  private readonly trimming = startTimer(() => this.trim(1), IDLE_SECONDS).unref();

  constructor(private readonly inheritsErrors: boolean) {}

  get hasIdleWorker(): boolean {
    return this.idle.some((worker) => worker.isUsable);
  }

  /** Starts workers ahead of their tests, until there are this many. */
  warm(count: number): void {
    this.idle = this.idle.filter((worker) => worker.isUsable);
    while (!this.isDisposed && this.idle.length + this.busy < count) this.idle.unshift(new Worker(this.inheritsErrors));
  }

  async run(test: Test, options: ShTestOptions, signal: AbortSignal): Promise<TestResult | undefined> {
    this.warm(this.busy + 1);
    const worker = this.idle.pop();
    if (!worker) return undefined;
    this.busy++;
    const at = Date.now() / 1000;
    const result = await worker.run(test, options, signal).finally(() => this.busy--);
    this.idle.push(worker);
    if (this.isDisposed) this.trim(0);
    this.trimming.refresh();
    if (result) result.started = { at, pid: worker.pid };
    return result;
  }

  dispose(): void {
    this.isDisposed = true;
    this.trim(0);
  }

  private trim(kept: number): void {
    for (const worker of this.idle.splice(kept)) worker.end();
  }
}
