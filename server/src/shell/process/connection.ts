// What joins a tool's standard streams to the shell. There are two back ends: plain-streams.ts and linux-streams.ts.
import fs from 'node:fs';
import net from 'node:net';
import type { Readable, Writable } from 'node:stream';
import { codeOf } from '../../base/errors';
import { OpenFile } from '../io/files';
import type { Pipe } from '../io/pipe';
import { concat, type Input, type Output } from '../io/streams';
import { isSystemError } from '../system-error';

/** Joins one of a tool's standard streams to an input or output of the shell. */
export interface Connection {
  /** `MODE PATH`, if a launcher may open the stream for the tool. See launcher.py. */
  lend?(): string | undefined;
  /** What `spawn` gives the tool. */
  stdio(): number | 'pipe' | 'ignore';
  /** Starts to move data while the tool runs. `own` is Node's end of a 'pipe'. */
  begin?(own?: Readable | Writable | null): void;
  /** The tool has exited, or never started. Moves what is left and closes what was opened, at once where it can. */
  finish?(): Promise<void> | undefined;
  /** Stops waiting for strays that hold the stream open. */
  cutOff?(): void;
}

/** For stdin, stdout and stderr. After `2>&1` the last two are one object, and so one descriptor. */
export type Connections = [Connection, Connection, Connection];

/** How another process reaches one of our descriptors, on Linux. */
export function pathOfDescriptor(descriptor: number): string {
  return `/proc/${process.pid}/fd/${descriptor}`;
}

/** The tool reads or writes the file by itself. */
export class FileConnection implements Connection {
  constructor(private readonly file: Input | Output) {}

  lend(): string | undefined {
    const mode = this.file instanceof OpenFile ? this.file.lend() : undefined;
    return mode && `${mode} ${pathOfDescriptor(this.stdio())}`;
  }

  stdio(): number {
    return this.file.descriptor!;
  }
}

/** Writes an input to a tool, until it ends or the tool does. */
export class Feed {
  private isRunning = true;
  private readonly done: Promise<void>;

  /** A descriptor gets a stream only once its pipe is full. */
  constructor(
    private readonly input: Pipe,
    private target: Writable | number | undefined,
  ) {
    if (typeof target === 'object') target.on('error', () => undefined);
    this.done = this.run();
  }

  /** Resolves once what has been taken from the input is written. */
  stop(): Promise<void> {
    this.isRunning = false;
    this.input.wake();
    return this.done;
  }

  close(): void {
    if (typeof this.target === 'number') fs.closeSync(this.target);
    else this.target?.destroy();
    this.target = undefined;
  }

  private async run(): Promise<void> {
    const { input } = this;
    while (this.isRunning && !input.isExhausted) {
      const chunks = input.take();
      await (chunks.length === 0 ? input.changed() : this.write(concat(chunks)));
    }
    this.close();
  }

  private write(data: Buffer): Promise<unknown> | undefined {
    let rest = data;
    if (typeof this.target === 'number') {
      rest = data.subarray(writeIfReady(this.target, data));
      if (rest.length === 0) return undefined;
      this.target = new net.Socket({ fd: this.target, readable: false }).on('error', () => undefined);
    }
    const stream = this.target!;
    return new Promise((resolve) => stream.write(rest, resolve));
  }
}

function writeIfReady(descriptor: number, data: Buffer): number {
  try {
    return fs.writeSync(descriptor, data);
  } catch (error) {
    if (codeOf(error) === 'EAGAIN') return 0;
    throw error;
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
