import vm from 'node:vm';
import { codeOf } from '../base/errors';
import type { FileCheckCall } from './filecheck-call';
import { Capture, FloodError, StopSignal, type Streams } from './io/streams';
import type { Environment } from './platform';
import { KILLED, runTool, type ToolLaunch } from './process/run-tool';
import { type CommandRecord, keepingEvidence, keepingOutput } from './record';

export interface SessionSettings {
  litVersion: number;
  /** The folder of the suite's `lit` package. */
  litPackageFolder?: string;
  pipefail: boolean;
  /** The suite's own variables. */
  environment: Environment;
  /** 0 means no limit. */
  timeoutSeconds: number;
  /** How many characters of each stream the trace shows. Without it, the trace is lit 22's. */
  outputLimit?: number;
  fileCheck: 'auto' | 'embedded' | 'real';
  keepFileCheckCalls?: boolean;
  /** Record each command's output even where it goes into a pipe or a file. */
  keepStages?: boolean;
}

/** As the reason of a cancellation, it ends the test as a timeout does, so that what has failed so far is told. */
export const TIME_IS_UP = 'time is up';

/** One attempt at one test: what its commands share. */
export class Session {
  readonly fileCheckCalls: FileCheckCall[] = [];
  /** Fires when the test is stopped, for whatever reason. */
  readonly signal = new StopSignal();
  /** One-based line where the current RUN line starts; 0 in a preamble. */
  runLine = 0;
  /** Counts the pipelines that have been started. */
  pipeline = 0;
  stoppedBy: 'timeout' | 'cancel' | 'flood' | 'error' | undefined;
  /** Starts each real tool. Debugging replaces it, to catch one tool just before it starts. */
  startTool = (launch: ToolLaunch, streams: Streams): Promise<number> => runTool(launch, streams, this.signal);

  private readonly deadline: number;
  private readonly timer: NodeJS.Timeout | undefined;
  private readonly cancel = (): void => this.stop(this.cancellation?.reason === TIME_IS_UP ? 'timeout' : 'cancel');

  constructor(
    readonly settings: SessionSettings,
    private readonly cancellation?: AbortSignal,
  ) {
    const milliseconds = Math.min(settings.timeoutSeconds * 1000, 2 ** 31 - 1);
    this.deadline = milliseconds > 0 ? performance.now() + milliseconds : Infinity;
    if (milliseconds > 0) this.timer = setTimeout(() => this.stop('timeout'), milliseconds);
    if (cancellation?.aborted) this.cancel();
    cancellation?.addEventListener('abort', this.cancel);
  }

  /** Builtins never give the timer its turn, so this looks at the clock too. */
  get isStopped(): boolean {
    if (this.timer && performance.now() >= this.deadline) this.stop('timeout');
    return this.stoppedBy !== undefined;
  }

  stop(reason: NonNullable<Session['stoppedBy']>): void {
    this.stoppedBy ??= reason;
    this.signal.abort();
  }

  /** Does a builtin's long computation, which only V8 itself can interrupt. Call it within `run`. */
  withinTime<T>(compute: () => T): T {
    if (this.deadline === Infinity) return compute();
    const timeout = Math.max(1, Math.ceil(this.deadline - performance.now()));
    return vm.runInNewContext('compute()', { compute }, { timeout }) as T;
  }

  newRecord(args: string[], cwd: string): CommandRecord {
    const capture = (): Capture => new Capture(() => this.stop('flood'));
    return {
      runLine: this.runLine,
      pipeline: this.pipeline,
      args,
      cwd,
      exitCode: 0,
      stdout: capture(),
      stderr: capture(),
      redirected: [],
      timedOut: false,
    };
  }

  /** Runs one command. If it meets a flood or runs out of time, the test stops and the command counts as killed. */
  async run(record: CommandRecord, streams: Streams, command: (streams: Streams) => Promise<number>): Promise<number> {
    const { keepStages, keepFileCheckCalls } = this.settings;
    try {
      if (keepStages) return await keepingOutput(record, streams, command);
      return await (keepFileCheckCalls ? keepingEvidence(record, streams, command) : command(streams));
    } catch (error) {
      if (error instanceof FloodError) this.stop('flood');
      else if (codeOf(error) === 'ERR_SCRIPT_EXECUTION_TIMEOUT') this.stop('timeout');
      else throw error;
      return KILLED;
    }
  }

  /** Waits for commands that run side by side. If one throws, the others are killed first. */
  async together<T>(commands: Promise<T>[]): Promise<T[]> {
    try {
      return await Promise.all(commands);
    } catch (error) {
      this.stop('error');
      await Promise.allSettled(commands);
      throw error;
    }
  }

  dispose(): void {
    clearTimeout(this.timer);
    this.cancellation?.removeEventListener('abort', this.cancel);
  }
}
