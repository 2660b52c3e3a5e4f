// Gives a test's independent RUN lines to idle workers, and joins their results into that of a run in order.
import type { Command } from '../diagnosis/record/record';
import { pathsOf } from '../script/context';
import type { Test } from '../suite/config';
import type { TestResult } from './result';
import type { Scheduler } from './scheduler';
import { judge } from './shtest/attempt';
import type { Piece } from './shtest/independence';
import type { RunOptions } from './shtest/plan';
import type { WorkerPool } from './worker-pool';

/** What the runs of one runner share. */
export interface Workers {
  pool: WorkerPool;
  scheduler: Scheduler;
  /** By test, the commands that failed in its last divided run. */
  failedCommands: Map<string, string[]>;
}

/** Told of the RUN lines that have ended so far, while others still run. */
export type ProgressListener = (test: Test, soFar: () => TestResult) => void;

/** Runs a ShTest as the pool does. */
export async function runSideBySide(
  test: Test,
  options: RunOptions,
  signal: AbortSignal,
  workers: Workers,
  onProgress?: ProgressListener,
): Promise<TestResult | undefined> {
  const isInGroup = (test.parallelismGroup ?? test.config.parallelismGroup) !== undefined;
  // While many tests wait, no worker will be idle.
  const mayDivide = options.sideBySide && !isInGroup && workers.scheduler.isNearlyDrained;
  const first = await workers.pool.run(test, mayDivide ? { ...options, mayDivide } : options, signal);
  if (!first?.pieces) return first;
  const start = performance.now();
  const joined = await new DividedRun(test, options, first.pieces, signal, workers, onProgress).run();
  if (!joined) return undefined;
  const seconds = joined.code === 'TIMEOUT' ? options.timeoutSeconds : (performance.now() - start) / 1000;
  return { ...joined, seconds, started: first.started, part: first.part };
}

class DividedRun {
  /** By piece, with the time that counted as spent when it started. */
  private readonly ended: ({ result: TestResult; spentSeconds: number } | undefined)[] = [];
  private readonly running = new Map<number, AbortController>();
  /** The piece at which a run in order would stop, as far as is known. */
  private last: number;
  private readonly source: string;

  constructor(
    private readonly test: Test,
    private readonly options: RunOptions,
    private readonly pieces: Piece[],
    private readonly signal: AbortSignal,
    private readonly workers: Workers,
    private readonly onProgress?: ProgressListener,
  ) {
    this.last = pieces.length - 1;
    this.source = pathsOf(test).source;
  }

  async run(): Promise<TestResult | undefined> {
    const results: TestResult[] = [];
    for (const index of this.pieces.keys()) {
      if (!this.ended[index]) await this.runTogether(this.neighboursFrom(index));
      if (this.hadWrongTimeLimit(index)) await this.runPiece(index);
      const result = this.ended[index]?.result;
      if (!result || this.signal.aborted) return undefined;
      results.push(result);
      if (!result.ending?.mayGoOn) break;
    }
    const failed = this.pieces.flatMap(({ lines }, index) =>
      results[index] && results[index].code !== 'PASS' ? lines[0]!.command : [],
    );
    if (failed.length > 0) this.workers.failedCommands.set(this.source, failed);
    else this.workers.failedCommands.delete(this.source);
    // Without an ending, its worker was lost, and would have taken the whole test's result with it.
    return results.at(-1)!.ending ? this.join(results) : results.at(-1);
  }

  /** The pieces that may run at the same time as this one. Those that failed last time come first. */
  private neighboursFrom(first: number): number[] {
    const { pieces } = this;
    const indexes = [first];
    for (let next = first + 1; pieces[first]!.isIndependent && pieces[next]?.isIndependent; next++) indexes.push(next);
    const failed = this.workers.failedCommands.get(this.source) ?? [];
    const hasFailed = (index: number): number => Number(failed.includes(pieces[index]!.lines[0]!.command));
    return indexes.sort((one, other) => hasFailed(other) - hasFailed(one));
  }

  /** The test's own slot works through them, and so does each slot that the scheduler finds free meanwhile. */
  private async runTogether(waiting: number[]): Promise<void> {
    const { signal, test } = this;
    const { pool, scheduler } = this.workers;
    const started: Promise<void>[] = [];
    const work = async (): Promise<void> => {
      for (let index = waiting.shift(); index !== undefined; index = waiting.shift()) {
        if (index > this.last) continue;
        started.push(this.runPiece(index));
        await Promise.allSettled(started.slice(-1));
      }
    };
    const help = async (): Promise<void> => {
      // A short line must not wait for a new worker to start, so that gets an empty task first.
      if (waiting.length > 0 && !pool.hasIdleWorker)
        await Promise.allSettled([pool.run(test, { timeoutSeconds: 0, noExecute: true }, signal)]);
      await work();
    };
    this.last = this.pieces.length - 1;
    const own = work();
    const length = Math.min(waiting.length, scheduler.slots - 1);
    scheduler.add(Array.from({ length }, () => ({ signal, run: help, end: () => undefined })));
    await own;
    await Promise.all(started);
  }

  private async runPiece(index: number): Promise<void> {
    const { test, options, signal, running } = this;
    if (signal.aborted) return;
    const spentSeconds = this.secondsBefore(index);
    const expandedByLit = { ...options.expandedByLit, lines: this.pieces[index]!.lines };
    const linesBefore = this.pieces.slice(0, index).flatMap(({ lines }) => lines).length;
    const piece = { index, linesBefore, spentSeconds };
    const own = { ...options, wantedLines: undefined, chunk: undefined, expandedByLit, piece };
    const stop = new AbortController();
    const abort = (): void => stop.abort();
    signal.addEventListener('abort', abort);
    running.set(index, stop);
    const result = await this.workers.pool.run(test, own, stop.signal);
    signal.removeEventListener('abort', abort);
    running.delete(index);
    if (!result) return;
    this.ended[index] = { result, spentSeconds };
    if (!result.ending?.mayGoOn) {
      this.last = Math.min(this.last, index);
      for (const [other, controller] of running) if (other > index) controller.abort();
    }
    if (result.ending) this.onProgress?.(test, () => this.soFar());
  }

  /** The limit is on the sum of the lines' times, as in CI. A piece that started early did not know its share. */
  private hadWrongTimeLimit(index: number): boolean {
    const limit = this.options.timeoutSeconds;
    const { result, spentSeconds = 0 } = this.ended[index] ?? {};
    if (!result || limit === 0) return false;
    const spent = this.secondsBefore(index);
    if (result.code === 'TIMEOUT' || result.ending?.stoppedBy === 'timeout') return spentSeconds > spent;
    return spentSeconds < spent && spent + result.seconds > limit;
  }

  private secondsBefore(index: number): number {
    return this.ended.slice(0, index).reduce((sum, each) => sum + (each?.result.seconds ?? 0), 0);
  }

  private soFar(): TestResult {
    const results = this.ended.flatMap((each) => (each?.result.ending ? each.result : []));
    const runLines = this.pieces.flatMap(({ lines }, index) => (this.ended[index] ? lines : []));
    return { ...this.join(results), part: { runLines: runLines.map(({ runLine }) => runLine) } };
  }

  /** The first failure is the verdict. */
  private join(results: TestResult[]): TestResult {
    const endings = results.map(({ ending }) => ending!);
    const decisive = results.find(({ code }) => code !== 'PASS') ?? results.at(-1)!;
    const ending = {
      ...decisive.ending!,
      stdout: endings.map(({ stdout }) => stdout).join(''),
      stderr: endings.map(({ stderr }) => stderr).join(''),
    };
    const [fileCheckCalls, recordedCommands]: [NonNullable<TestResult['fileCheckCalls']>, Command[]] = [[], []];
    for (const { fileCheckCalls: calls = [], recordedCommands: commands = [] } of results) {
      const shift = (recordedCommands.at(-1)?.pipeline ?? 0) + 1 - (commands[0]?.pipeline ?? 0);
      for (const { pipeline, call, ...command } of commands) {
        const moved = call === undefined ? undefined : call + fileCheckCalls.length;
        recordedCommands.push({ ...command, pipeline: pipeline + shift, call: moved });
      }
      fileCheckCalls.push(...calls);
    }
    const verdict = judge(ending, this.source, this.options.timeoutSeconds);
    const { location, attempts } = decisive;
    return { ...verdict, seconds: 0, location, attempts, fileCheckCalls, recordedCommands };
  }
}
