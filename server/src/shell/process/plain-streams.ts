// The back end for every system but Linux. It uses only what Node documents for all: its own pipes, and files.
import fs from 'node:fs';
import type { Readable, Writable } from 'node:stream';
import { startTimer } from '../../base/processes';
import { OpenFile } from '../io/files';
import { Pipe } from '../io/pipe';
import {
  concat,
  FloodError,
  type Input,
  MAX_STREAM_BYTES,
  type Output,
  type StopSignal,
  type Streams,
} from '../io/streams';
import { NULL_DEVICE, ON_WINDOWS, removeScratchFile, scratchPath } from '../platform';
import { type Connection, type Connections, copy, deliver, Feed, fileConnection, NO_INPUT } from './connection';

/** An input that is larger or slower than this is streamed, since its writer may be waiting for the tool. */
const MAX_GATHERED_BYTES = 16 * 2 ** 20;
const MAX_GATHERING_SECONDS = 5;
const POLL_MILLISECONDS = 50;
const CHUNK_BYTES = 2 ** 20;

/** Node's pipes are sockets, which not every system lets a tool open by these names. */
const INPUT_NAME = /\/dev\/(stdin|fd\/0)/;
const OUTPUT_NAME = /\/dev\/(std(out|err)|fd\/[12])/;

const DISCARD: Output = { write: () => true };

/** `killTool` takes the place of SIGPIPE, which no file gives. */
export async function connectPlainly(
  streams: Streams,
  args: string[],
  signal: StopSignal,
  killTool: () => void,
): Promise<Connections> {
  // Node cannot give one pipe as two streams, and two pipes would lose the order of their lines.
  const needsFile = streams.stderr === streams.stdout || args.some((arg) => OUTPUT_NAME.test(arg));
  const connect = (output: Output): Connection => {
    const target = isNulDevice(output) ? DISCARD : output;
    if (ON_WINDOWS && target instanceof OpenFile && target.mode === 'a') return appendingTo(target);
    if (target.descriptor !== undefined) return fileConnection(target);
    return needsFile ? new SpooledOutput(target, killTool) : new StreamedOutput(target);
  };
  const stdin = await connectInput(isNulDevice(streams.stdin) ? Pipe.of() : streams.stdin, args, signal);
  const stdout = connect(streams.stdout);
  return [stdin, stdout, streams.stderr === streams.stdout ? stdout : connect(streams.stderr)];
}

/** Programs take Windows' NUL for a terminal, so lit never hands it to them for /dev/null. */
function isNulDevice(stream: Input | Output): boolean {
  return ON_WINDOWS && stream instanceof OpenFile && stream.path === NULL_DEVICE;
}

async function connectInput(input: Input, args: string[], signal: StopSignal): Promise<Connection> {
  if (!(input instanceof Pipe)) return fileConnection(input);
  // A file is the exception, because tools such as `wc` and `head` treat one differently from a pipe.
  const needsFile = !input.hasOneReader || args.some((arg) => INPUT_NAME.test(arg));
  const data = needsFile ? await gather(input, signal) : Buffer.alloc(0);
  if (!input.isExhausted) {
    if (data.length > 0) input.unread(data);
    return new StreamedInput(input);
  }
  if (data.length > 0) return new SpooledInput(input, data);
  return ON_WINDOWS ? new StreamedInput(input) : NO_INPUT;
}

/** Takes an input until it ends, or until it is no use to wait. */
async function gather(input: Pipe, signal: StopSignal): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  let isWaiting = !signal.aborted;
  const giveUp = (): void => {
    isWaiting = false;
    input.wake();
  };
  const timer = startTimer(giveUp, MAX_GATHERING_SECONDS);
  signal.on(giveUp);
  while (isWaiting && !input.isExhausted && size <= MAX_GATHERED_BYTES) {
    const taken = input.take();
    if (taken.length === 0) await input.changed();
    for (const chunk of taken) {
      chunks.push(chunk);
      size += chunk.length;
    }
  }
  clearTimeout(timer);
  signal.off(giveUp);
  return concat(chunks);
}

/** A temporary file with a position for writing and another for reading. */
class Spool {
  private readonly path = scratchPath();
  readonly writeEnd = fs.openSync(this.path, 'wx', 0o600);
  readonly readEnd = fs.openSync(this.path, 'r');

  constructor() {
    // With no name, it is gone even if we are killed. Some tools on Windows need it to have one.
    if (!ON_WINDOWS) removeScratchFile(this.path);
  }

  close(): void {
    fs.closeSync(this.writeEnd);
    fs.closeSync(this.readEnd);
    if (ON_WINDOWS) removeScratchFile(this.path);
  }
}

/** From a file, so that what the tool leaves unread can go back for the next command of a group. */
class SpooledInput implements Connection {
  private readonly spool = new Spool();
  readonly stdio = this.spool.readEnd;

  constructor(
    private readonly input: Pipe,
    data: Buffer,
  ) {
    fs.writeFileSync(this.spool.writeEnd, data);
  }

  finish(): undefined {
    this.input.unread(fs.readFileSync(this.spool.readEnd));
    this.spool.close();
  }
}

/** Through Node's own pipe. What is in it when the tool exits is lost. */
class StreamedInput implements Connection {
  readonly stdio = 'pipe';
  private feed: Feed | undefined;

  constructor(private readonly input: Pipe) {}

  begin(own?: Readable | Writable | null): void {
    if (own) this.feed = new Feed(this.input, own as Writable);
  }

  finish(): Promise<void> | undefined {
    return this.feed?.stop();
  }
}

/** Through Node's own pipe, until all who hold it have closed it. */
class StreamedOutput implements Connection {
  readonly stdio = 'pipe';
  private stream: Readable | undefined;
  private copied: Promise<void> | undefined;

  constructor(private readonly output: Output) {}

  begin(own?: Readable | Writable | null): void {
    if (own) this.copied = copy((this.stream = own as Readable), this.output);
  }

  finish(): Promise<void> | undefined {
    return this.copied;
  }

  cutOff(): void {
    this.stream?.destroy();
  }
}

/** Through a file that is read as it grows, until the tool exits. */
class SpooledOutput implements Connection {
  private readonly spool = new Spool();
  readonly stdio = this.spool.writeEnd;
  private readonly timer = setInterval(() => this.poll(), POLL_MILLISECONDS);
  private copied = 0;
  private copying: Promise<void> | undefined;
  private isRefused = false;
  private failure: unknown;

  constructor(
    private readonly output: Output,
    private readonly killTool: () => void,
  ) {}

  async finish(): Promise<void> {
    clearInterval(this.timer);
    try {
      // After a flood, the copy under way may be stuck on its reader.
      if (!this.failure) await this.copying;
      if (this.failure) throw this.failure;
      await this.copyBacklog();
    } finally {
      this.spool.close();
    }
  }

  private get backlog(): number {
    return fs.fstatSync(this.spool.readEnd).size - this.copied;
  }

  private poll(): void {
    // A file never makes its writer wait, so a reader that stalls would let the disk fill.
    if (this.copying && this.backlog > MAX_STREAM_BYTES) this.failure ??= new FloodError();
    if (this.isRefused || this.failure) {
      clearInterval(this.timer);
      return this.killTool();
    }
    this.copying ??= this.copyBacklog()
      .catch((error: unknown) => void (this.failure = error))
      .finally(() => (this.copying = undefined));
  }

  private async copyBacklog(): Promise<void> {
    for (let left = this.backlog; left > 0 && !this.isRefused && !this.failure;) {
      const chunk = Buffer.allocUnsafe(Math.min(left, CHUNK_BYTES));
      const length = fs.readSync(this.spool.readEnd, chunk);
      if (length === 0) return;
      left -= length;
      this.copied += length;
      this.isRefused = !(await deliver(this.output, chunk.subarray(0, length)));
    }
  }
}

/** On Windows Node opens `>>` with the right to append and no other, and MSYS tools cannot write to such a file. */
function appendingTo(file: OpenFile): Connection {
  const descriptor = fs.openSync(file.path, 'r+');
  // Reading is Node's only way to move to the end.
  for (const chunk = Buffer.allocUnsafe(CHUNK_BYTES); file.size > 0 && fs.readSync(descriptor, chunk) > 0;);
  return { stdio: descriptor, finish: () => void fs.closeSync(descriptor) };
}
