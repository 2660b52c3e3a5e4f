// Carries what another command has written to a tool's standard input.
import fs from 'node:fs';
import net from 'node:net';
import type { Readable, Writable } from 'node:stream';
import { codeOf } from '../../base/errors';
import type { Pipe } from '../io/pipe';
import { concat } from '../io/streams';
import type { Connection } from './connection';
import { PipeOutputConnection } from './output-connection';
import type { SystemPipe } from './system-pipes';

/** Through the pipe that Node makes, which is a real one on Windows only. */
export class OwnInputConnection implements Connection {
  private feed: Feed | undefined;

  constructor(private readonly input: Pipe) {}

  lend(): undefined {}

  stdio(): 'pipe' {
    return 'pipe';
  }

  begin(own?: Readable | Writable | null): void {
    if (own) this.feed = new Feed(this.input, own as Writable);
  }

  finish(): Promise<void> | undefined {
    return this.feed?.stop();
  }
}

export class PipeInputConnection implements Connection {
  private readonly feed: Feed;
  private toolEnd: number | undefined;
  private leftovers: PipeOutputConnection | undefined;

  constructor(
    private readonly input: Pipe,
    private readonly pipe: SystemPipe,
  ) {
    this.feed = new Feed(input, pipe.openWriteEnd());
  }

  lend(): string | undefined {
    return this.pipe.lendForReading();
  }

  stdio(): number {
    return (this.toolEnd ??= this.pipe.openReadEnd());
  }

  /** What the tool leaves unread goes back, for the trace or for the next command of a group. */
  async finish(): Promise<void> {
    if (this.toolEnd !== undefined) fs.closeSync(this.toolEnd);
    const rest: Buffer[] = [];
    const fed = this.feed.stop();
    this.leftovers = new PipeOutputConnection({ write: (chunk) => rest.push(chunk) > 0 }, this.pipe);
    await this.leftovers.finish();
    this.feed.close();
    await fed;
    this.input.unread(concat(rest));
  }

  cutOff(): void {
    this.leftovers?.cutOff();
  }
}

/** Writes an input to a tool, until it ends or the tool does. */
class Feed {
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
