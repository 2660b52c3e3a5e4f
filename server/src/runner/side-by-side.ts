// Gives a test's independent RUN lines to idle workers, and joins their results into that of a run in order.
import { isDeepStrictEqual } from 'node:util';
import { startTimer } from '../base/processes';
import type { Command } from '../diagnosis/record/record';
import { pathsOf } from '../script/context';
import type { Test } from '../suite/config';
import type { TestResult } from './result';
import type { Scheduler } from './scheduler';
import { judge } from './shtest/attempt';
import { secondsToGoOn } from './shtest/going-on';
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
  /** The pieces that have run while another did. */
  private readonly overlapped = new Set<number>();
  /** Ends what follows the first failure. */
  private goingOnLimit: NodeJS.Timeout | undefined;
  private isOutOfTime = false;
  private readonly startedAt = performance.now();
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
    const results = await this.runPieces().finally(() => clearTimeout(this.goingOnLimit));
    const firstFailure = results.findIndex(({ code }) => code === 'FAIL');
    if (this.signal.aborted && (firstFailure < 0 || !this.options.tellsFailureOnCancel)) return undefined;
    if (results.length === 0) return undefined;
    if (this.overlapped.has(firstFailure) && !this.signal.aborted && !(await this.failsAloneToo(firstFailure)))
      return this.workers.pool.run(this.test, this.options, this.signal);
    const failed = this.pieces.flatMap(({ lines }, index) =>
      results[index] && results[index].code !== 'PASS' ? lines[0]!.command : [],
    );
    if (failed.length > 0) this.workers.failedCommands.set(this.source, failed);
    else this.workers.failedCommands.delete(this.source);
    // Without an ending, its worker was lost, and would have taken the whole test's result with it.
    if (!results.at(-1)!.ending) return results.at(-1);
    const lineCount = results.reduce((sum, _, index) => sum + this.linesOf(index).length, 0);
    const isCutShort = lineCount < this.pieces.flatMap(({ lines }) => lines).length || results.at(-1)!.isCutShort;
    return { ...this.join(results), isCutShort };
  }

  /** The results that a run in order would have had, as far as they are known. */
  private async runPieces(): Promise<TestResult[]> {
    const results: TestResult[] = [];
    for (const [index, { lines }] of this.pieces.entries()) {
      if (this.linesOf(index).length === 0) break;
      if (!this.ended[index] && !this.isOutOfTime) await this.runTogether(this.neighboursFrom(index));
      if (this.hadWrongTimeLimit(index)) await this.runPiece(index);
      const result = this.ended[index]?.result;
      if (!result) break;
      results.push(result);
      if (!result.ending?.mayGoOn || this.linesOf(index).length < lines.length) break;
    }
    return results;
  }

  /** After a failure, only those that are harmless. An independent line always is. */
  private linesOf(index: number): Piece['lines'] {
    const { lines, isIndependent, harmlessLines } = this.pieces[index]!;
    const followsFailure = this.ended.slice(0, index).some((each) => each && each.result.code !== 'PASS');
    return followsFailure && !isIndependent ? lines.slice(0, harmlessLines) : lines;
  }

  /** Lines may share a file that we do not know of. Such a race must never be reported as the test's failure. */
  private async failsAloneToo(index: number): Promise<boolean> {
    const { result, spentSeconds } = this.ended[index]!;
    const alone = await this.workers.pool.run(this.test, this.optionsOf(index, spentSeconds), this.signal);
    const essenceOf = ({ code, fileCheckCalls = [], recordedCommands = [] }: TestResult): unknown => [
      code,
      fileCheckCalls.map(({ input, spilled }) => input ?? spilled?.size),
      recordedCommands.map(({ status }) => status),
    ];
    return alone !== undefined && isDeepStrictEqual(essenceOf(alone), essenceOf(result));
  }

  private optionsOf(index: number, spentSeconds: number): RunOptions {
    const { options, pieces } = this;
    const linesBefore = pieces.slice(0, index).flatMap(({ lines }) => lines).length;
    return {
      ...options,
      wantedLines: undefined,
      chunk: undefined,
      expandedByLit: { ...options.expandedByLit, lines: this.linesOf(index) },
      piece: { index, linesBefore, spentSeconds },
      // One line has no earlier failure to tell.
      tellsFailureOnCancel: options.tellsFailureOnCancel && !pieces[index]!.isIndependent,
    };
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
    const { test, signal, running } = this;
    if (signal.aborted) return;
    const spentSeconds = this.secondsBefore(index);
    const stop = new AbortController();
    const abort = (): void => stop.abort();
    signal.addEventListener('abort', abort);
    running.set(index, stop);
    if (running.size > 1) for (const each of running.keys()) this.overlapped.add(each);
    const result = await this.workers.pool.run(test, this.optionsOf(index, spentSeconds), stop.signal);
    signal.removeEventListener('abort', abort);
    running.delete(index);
    if (!result) return;
    this.ended[index] = { result, spentSeconds };
    if (!result.ending?.mayGoOn) this.endAfter(index);
    else if (result.code !== 'PASS') this.limitGoingOn(index);
    if (result.ending) this.onProgress?.(test, () => this.soFar());
  }

  private limitGoingOn(failed: number): void {
    const expire = (): void => {
      this.isOutOfTime = true;
      this.endAfter(failed);
    };
    this.goingOnLimit ??= startTimer(expire, secondsToGoOn(this.startedAt, this.pieces.length));
  }

  private endAfter(index: number): void {
    this.last = Math.min(this.last, index);
    for (const [other, controller] of this.running) if (other > index) controller.abort();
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
