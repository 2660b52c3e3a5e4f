// Carries what a tool writes to an output that is in our memory.
import fs from 'node:fs';
import net from 'node:net';
import type { Readable, Writable } from 'node:stream';
import type { Output } from '../io/streams';
import { isSystemError } from '../system-error';
import type { Connection } from './connection';
import type { SystemPipe } from './system-pipes';

const READS_WITHOUT_STREAM = 4;

/** Through the pipe that Node makes, which is a real one on Windows only. */
export class OwnOutputConnection implements Connection {
  private stream: Readable | undefined;
  private copied: Promise<void> | undefined;

  constructor(private readonly output: Output) {}

  lend(): undefined {}

  stdio(): 'pipe' {
    return 'pipe';
  }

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

export class PipeOutputConnection implements Connection {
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

/** Resolves once the stream is closed. */
function copy(stream: Readable, output: Output): Promise<void> {
  stream.on('error', () => undefined);
  stream.on('data', async (chunk: Buffer) => {
    stream.pause();
    if (await deliver(output, chunk)) stream.resume();
    else stream.destroy();
  });
  return new Promise((resolve) => stream.on('close', () => resolve()));
}

/** False if the chunk has nowhere to go. We then close our end, and the tool gets SIGPIPE as from any shell. */
function deliver(output: Output, chunk: Buffer): Promise<boolean> | boolean {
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
