// The back end for Linux: a tool gets real pipes, as it does from lit.
import fs from 'node:fs';
import net from 'node:net';
import type { Readable } from 'node:stream';
import { Pipe } from '../io/pipe';
import { concat, type Input, type Output, type Streams } from '../io/streams';
import { type Connection, type Connections, copy, deliver, Feed, FileConnection } from './connection';
import { SystemPipe } from './system-pipes';

const STREAM_COUNT = 3;
const READS_WITHOUT_STREAM = 4;

const NO_INPUT: Connection = { lend: () => 'r /dev/null', stdio: () => 'ignore' };

let canMakePipes = true;

/** Gives nothing on a Linux that lacks /proc or /bin/sh. */
export async function connectWithPipes({ stdin, stdout, stderr }: Streams): Promise<Connections | undefined> {
  while (!SystemPipe.hasIdle(STREAM_COUNT)) {
    if (!canMakePipes) return undefined;
    await SystemPipe.makeMore().catch(() => (canMakePipes = false));
  }
  const input = connectInput(stdin);
  const output = connectOutput(stdout);
  return [input, output, stderr === stdout ? output : connectOutput(stderr)];
}

function connectInput(input: Input): Connection {
  if (!(input instanceof Pipe)) return new FileConnection(input);
  return input.isExhausted ? NO_INPUT : new PipeInputConnection(input, SystemPipe.take());
}

function connectOutput(output: Output): Connection {
  if (output.descriptor !== undefined) return new FileConnection(output);
  return new PipeOutputConnection(output, SystemPipe.take());
}

class PipeInputConnection implements Connection {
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

class PipeOutputConnection implements Connection {
  /** Keeps the pipe from seeming ended before the tool has it. */
  private toolEnd: number | undefined;
  private stream: Readable | undefined;
  private isCutOff = false;
  private copied: Promise<void> | undefined;

  constructor(
    private readonly output: Output,
    private readonly pipe: SystemPipe,
  ) {}

  lend(): string | undefined {
    return this.pipe.lendForWriting();
  }

  stdio(): number {
    return (this.toolEnd ??= this.pipe.openWriteEnd());
  }

  begin(): void {
    if (this.copied) return;
    this.stdio();
    this.copied = this.copyAsStream();
  }

  finish(): Promise<void> | undefined {
    if (this.toolEnd !== undefined) fs.closeSync(this.toolEnd);
    return this.copied ? this.copied.then(() => this.release()) : this.copyRest();
  }

  cutOff(): void {
    this.isCutOff = true;
    this.stream?.destroy();
  }

  /** Most tools have ended by now, and what they left is read at once, with no stream set up. */
  private copyRest(): Promise<void> | undefined {
    for (let reads = 0; reads < READS_WITHOUT_STREAM; reads++) {
      const chunk = this.pipe.readIfReady();
      if (chunk?.length === 0) return void this.pipe.release(true);
      if (!chunk) break;
      const accepted = deliver(this.output, chunk);
      if (accepted !== true) return this.copyOnceAccepted(accepted);
    }
    return this.copyOnceAccepted(true);
  }

  private async copyOnceAccepted(accepted: Promise<boolean> | boolean): Promise<void> {
    if ((await accepted) && !this.isCutOff) await this.copyAsStream();
    this.release();
  }

  private copyAsStream(): Promise<void> {
    this.stream = new net.Socket({ fd: this.pipe.takeReadEnd(), writable: false });
    return copy(this.stream, this.output);
  }

  private release(): void {
    this.pipe.release(this.stream?.readableEnded === true);
  }
}
