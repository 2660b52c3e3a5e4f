import type { ChildProcess } from 'node:child_process';
import { bundled } from '../base/bundle';
import { endGroup, inheritedEnvironment, killGroup, spawnGroup, startTimer } from '../base/processes';
import type { Test } from '../suite/config';
import type { PlanRequest } from './planning.worker';
import { type TestResult, unresolved } from './result';
import type { ShTestOptions } from './shtest/options';
import type { PlanAnswer, WorkerMessage, WorkerRequest } from './worker-protocol';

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

  run(test: Test, options: ShTestOptions, signal: AbortSignal): Promise<TestResult | undefined> {
    return this.withWorker(async (worker) => {
      const at = Date.now() / 1000;
      const result = await worker.run(test, options, signal);
      if (result) result.started = { at, pid: worker.pid };
      return result;
    });
  }

  plan(request: PlanRequest, signal: AbortSignal): Promise<PlanAnswer | undefined> {
    return this.withWorker((worker) => worker.plan(request, signal));
  }

  dispose(): void {
    this.isDisposed = true;
    this.trim(0);
  }

  /** Takes the worker that has been idle for the shortest time, so a test is planned where it ran. */
  private async withWorker<T>(work: (worker: Worker) => Promise<T>): Promise<T | undefined> {
    this.warm(this.busy + 1);
    const worker = this.idle.pop();
    if (!worker) return undefined;
    this.busy++;
    const answer = await work(worker).finally(() => this.busy--);
    this.idle.push(worker);
    if (this.isDisposed) this.trim(0);
    this.trimming.refresh();
    return answer;
  }

  private trim(kept: number): void {
    for (const worker of this.idle.splice(kept)) worker.end();
  }
}

/** How late a worker may be in enforcing a test's time limit itself. */
const GRACE_SECONDS = 3;
/** How long a cancelled test has to tell what has failed so far. */
const LAST_CALL_SECONDS = 1;
const MAX_CONTEXTS = 256;
const MAX_KEPT_ERRORS = 2000;

/** A process that runs ShTests. It leads a process group, so that killing it kills all that a test has started. */
export class Worker {
  isUsable = true;
  private readonly child: ChildProcess;
  private readonly contexts: NonNullable<WorkerRequest['context']>[] = [];
  private contextsSent = 0;
  private errors = '';
  private onMessage: ((message: WorkerMessage) => void) | undefined;

  constructor(inheritsErrors: boolean) {
    this.child = spawnGroup(process.execPath, [bundled('test.worker.js')], {
      env: {
        ...inheritedEnvironment(),
        ...(process.versions.electron && { ELECTRON_RUN_AS_NODE: '1' }),
        // A worker opens no connection, and reading certificates can double the time that Node takes to start.
        NODE_EXTRA_CA_CERTS: undefined,
      },
      stdio: ['ignore', 'ignore', inheritsErrors ? 'inherit' : 'pipe', 'ipc'],
      serialization: 'advanced',
    });
    this.child.stderr?.on('data', (data: Buffer) => (this.errors = (this.errors + data).slice(0, MAX_KEPT_ERRORS)));
    this.child.on('message', (message: WorkerMessage) => this.onMessage?.(message));
    this.child.on('error', (error) => this.lose(`could not be started (${error.message})`));
    this.child.on('exit', (status, signal) => this.lose(signal ? `was killed by ${signal}` : `exited with ${status}`));
  }

  get pid(): number {
    return this.child.pid ?? 0;
  }

  /** Gives no result if it is aborted, other than a failure that the options ask for. */
  run(test: Test, options: ShTestOptions, signal: AbortSignal): Promise<TestResult | undefined> {
    return new Promise((resolve) => {
      let lastCall: NodeJS.Timeout | undefined;
      const finish = (result?: TestResult): void => {
        clearTimeout(watchdog);
        clearTimeout(lastCall);
        signal.removeEventListener('abort', abort);
        this.onMessage = undefined;
        // A test that was cut short may have left processes anywhere in the group.
        const hasTimedOut = result?.code === 'TIMEOUT' || result?.recordedCommands?.some(({ timedOut }) => timedOut);
        if (!result || hasTimedOut || signal.aborted) this.kill();
        resolve(signal.aborted && result?.code !== 'FAIL' ? undefined : result);
      };
      const abort = (): void => {
        if (!options.tellsFailureOnCancel) return finish();
        this.child.send?.('stop', () => undefined);
        lastCall = startTimer(() => finish(), LAST_CALL_SECONDS);
      };
      const limit = options.timeoutSeconds;
      const watchdog = limit ? startTimer(() => finish(stuck(limit)), limit + GRACE_SECONDS) : undefined;
      signal.addEventListener('abort', abort);
      this.onMessage = (message) => (message === 'alive' ? watchdog?.refresh() : finish(message as TestResult));
      // If the worker cannot be reached, its 'exit' or 'error' event says why.
      this.child.send?.(this.requestFor(test, options), () => undefined);
    });
  }

  /** Gives nothing if it is aborted. */
  plan(request: PlanRequest, signal: AbortSignal): Promise<PlanAnswer | undefined> {
    return new Promise((resolve) => {
      const finish = (answer?: PlanAnswer): void => {
        signal.removeEventListener('abort', abort);
        this.onMessage = undefined;
        if (!answer) this.kill();
        resolve(answer);
      };
      const abort = (): void => finish();
      if (signal.aborted) return resolve(undefined);
      signal.addEventListener('abort', abort);
      this.onMessage = (message) => {
        // Only the loss of the worker is told as a test's result.
        if (message !== 'alive') finish('code' in message ? { problem: 'its process has ended' } : message);
      };
      this.child.send?.(request, () => undefined);
    });
  }

  /** For a worker that is idle. */
  end(): void {
    endGroup(this.pid);
    this.kill();
  }

  private kill(): void {
    this.isUsable = false;
    killGroup(this.pid);
    this.child.stderr?.destroy();
  }

  private lose(how: string): void {
    this.kill();
    const advice = 'Run the test again. If this recurs, see whether the test kills its parent or runs out of memory.';
    this.onMessage?.(unresolved(`The process that ran this test ${how}.\n${advice}\n${this.errors}`));
  }

  private requestFor({ suite, config, pathInSuite }: Test, options: ShTestOptions): WorkerRequest {
    const known = this.contexts.findIndex((context) => context.config === config && context.suite === suite);
    if (known >= 0) return { slot: known, pathInSuite, options };
    const slot = this.contextsSent++ % MAX_CONTEXTS;
    return { context: (this.contexts[slot] = { suite, config }), slot, pathInSuite, options };
  }
}

function stuck(limit: number): TestResult {
  const output =
    `Exit Code: -9\nTimeout: Reached timeout of ${limit} seconds\n\n` +
    'The time went into a built-in command, such as FileCheck matching a regex with a back-reference.\n';
  return { code: 'TIMEOUT', output, seconds: limit };
}
