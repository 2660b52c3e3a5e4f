// What joins a tool's standard streams to the shell. There are two back ends: plain-streams.ts and linux-streams.ts.
import type { Readable, Writable } from 'node:stream';
import type { Pipe } from '../io/pipe';
import { concat, type Input, type Output } from '../io/streams';
import { isSystemError } from '../system-error';

/** Joins one of a tool's standard streams to an input or output of the shell. */
export interface Connection {
  /** What `spawn` gives the tool. */
  readonly stdio: number | 'pipe' | 'ignore';
  /** The tool has started. `own` is Node's end of a 'pipe'. */
  begin?(own?: Readable | Writable | null): void;
  /** The tool has exited, or never started. Moves what is left and closes what was opened. */
  finish?(): Promise<void> | undefined;
  /** Stops waiting for strays that hold the stream open. */
  cutOff?(): void;
}

/** For stdin, stdout and stderr. After `2>&1` the last two are one object, and so one descriptor. */
export type Connections = [Connection, Connection, Connection];

export const NO_INPUT: Connection = { stdio: 'ignore' };

/** The tool reads or writes the file by itself. */
export function fileConnection(file: Input | Output): Connection {
  return { stdio: file.descriptor! };
}

/** Writes an input to a tool, until it ends or the tool does. */
export class Feed {
  private isRunning = true;
  private readonly done: Promise<void>;

  constructor(
    private readonly input: Pipe,
    private readonly target: Writable,
  ) {
    target.on('error', () => undefined);
    this.done = this.run();
  }

  /** Resolves once what has been taken from the input is written. */
  stop(): Promise<void> {
    this.isRunning = false;
    this.input.wake();
    return this.done;
  }

  close(): void {
    this.target.destroy();
  }

  private async run(): Promise<void> {
    const { input, target } = this;
    while (this.isRunning && !input.isExhausted) {
      const chunks = input.take();
      await (chunks.length === 0 ? input.changed() : new Promise((resolve) => target.write(concat(chunks), resolve)));
    }
    this.close();
  }
}

/** Resolves once the stream is closed. */
export function copy(stream: Readable, output: Output): Promise<void> {
  stream.on('error', () => undefined);
  stream.on('data', async (chunk: Buffer) => {
    stream.pause();
    if (await deliver(output, chunk)) stream.resume();
    else stream.destroy();
  });
  return new Promise((resolve) => stream.on('close', () => resolve()));
}

/** False if the chunk has nowhere to go. We then close our end, and the tool gets SIGPIPE as from any shell. */
export function deliver(output: Output, chunk: Buffer): Promise<boolean> | boolean {
  try {
    const accepted = output.write(chunk);
    return typeof accepted === 'boolean' ? accepted : accepted.catch(refusal);
  } catch (error) {
    return refusal(error);
  }
}

function refusal(error: unknown): false {
  if (isSystemError(error)) return false;
  throw error;
}
