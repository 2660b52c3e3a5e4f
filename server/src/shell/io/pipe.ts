import { concat, FloodError, type Input, MAX_STREAM_BYTES, type Output } from './streams';

const BUFFERED_BYTES = 2 ** 20;

/** The pipe between two commands. It is in memory: only a real tool at either end is given a pipe of the system. */
export class Pipe implements Input, Output {
  private chunks: Buffer[] = [];
  private size = 0;
  private isEnded = false;
  private isClosed = false;
  private waiting: (() => void)[] = [];

  /** With `hasOneReader`, what a command leaves unread matters only to the trace. */
  constructor(
    readonly hasOneReader = false,
    private readonly capacity = BUFFERED_BYTES,
  ) {}

  /** A pipe whose writer has already finished. */
  static of(data?: Buffer): Pipe {
    const pipe = new Pipe();
    if (data) pipe.unread(data);
    pipe.end();
    return pipe;
  }

  get isExhausted(): boolean {
    return this.isEnded && this.size === 0;
  }

  write(chunk: Buffer): Promise<boolean> | boolean {
    if (this.isClosed) return false;
    this.chunks.push(chunk);
    this.size += chunk.length;
    this.wake();
    return this.size <= this.capacity || this.room();
  }

  private async room(): Promise<true> {
    while (this.size > this.capacity) await this.changed();
    return true;
  }

  /** The writer has finished. */
  end(): void {
    this.isEnded = true;
    this.wake();
  }

  /** The reader has left. */
  close(): void {
    this.isClosed = true;
    this.take();
  }

  /** All that has arrived so far. */
  take(): Buffer[] {
    const { chunks } = this;
    this.chunks = [];
    this.size = 0;
    this.wake();
    return chunks;
  }

  unread(data: Buffer): void {
    this.chunks.unshift(data);
    this.size += data.length;
  }

  /** Hands on every chunk until the end. When `accept` refuses one, the pipe is closed and the result is false. */
  async drain(accept: (chunk: Buffer) => boolean): Promise<boolean> {
    while (!this.isExhausted) {
      if (this.size === 0) await this.changed();
      if (this.size === 0 || this.take().every(accept)) continue;
      this.close();
      return false;
    }
    return true;
  }

  async readAll(): Promise<Buffer> {
    const chunks: Buffer[] = [];
    let size = 0;
    const isWhole = await this.drain((chunk) => {
      chunks.push(chunk);
      return (size += chunk.length) <= MAX_STREAM_BYTES;
    });
    if (!isWhole) throw new FloodError();
    return concat(chunks);
  }

  /** Resolves at the next `wake`. */
  changed(): Promise<void> {
    return new Promise((resolve) => this.waiting.push(resolve));
  }

  wake(): void {
    if (this.waiting.length > 0) for (const resolve of this.waiting.splice(0)) resolve();
  }
}
