/** The most that one command may write to a stream that we hold, or that a builtin may read. */
export const MAX_STREAM_BYTES = 256 * 2 ** 20;
/** The most of one stream that a trace or a stage keeps. */
export const MAX_KEPT_BYTES = 16 * 2 ** 20;
/** What is kept of a stream that never ended. */
const FLOOD_SAMPLE_BYTES = 4096;

/** Stops a test whose command has passed MAX_STREAM_BYTES. */
export class FloodError extends Error {
  constructor() {
    super(`a command's input or output passed the limit of ${MAX_STREAM_BYTES / 2 ** 20} MB`);
  }
}

export interface Output {
  /** Set for an open file, which a tool writes by itself. */
  readonly descriptor?: number;
  /** Resolves once there is room for more, and to false if nobody reads any longer. */
  write(chunk: Buffer): Promise<boolean> | boolean;
}

export interface Streams {
  stdin: Input;
  stdout: Output;
  /** The same object as `stdout` after `2>&1`. */
  stderr: Output;
}

export interface Input {
  /** Set for an open file, which a tool reads by itself. */
  readonly descriptor?: number;
  /** Everything up to the end. Throws a FloodError if there is too much. */
  readAll(): Promise<Buffer>;
  /** Puts back what a command turned out not to need. */
  unread(data: Buffer): void;
}

export function concat(chunks: Buffer[]): Buffer {
  return chunks.length === 1 ? chunks[0]! : Buffer.concat(chunks);
}

/** Keeps the start of what a command writes. */
export class Capture implements Output {
  private readonly chunks: Buffer[] = [];
  private size = 0;

  constructor(private readonly onFlood?: () => void) {}

  private get isFlooded(): boolean {
    return this.size > MAX_STREAM_BYTES;
  }

  get isTruncated(): boolean {
    return this.size > MAX_KEPT_BYTES;
  }

  get isEmpty(): boolean {
    return this.size === 0;
  }

  get data(): Buffer {
    return concat(this.chunks).subarray(0, this.isFlooded ? FLOOD_SAMPLE_BYTES : MAX_KEPT_BYTES);
  }

  write(chunk: Buffer): boolean {
    if (!this.isTruncated) this.chunks.push(chunk);
    this.size += chunk.length;
    if (this.isFlooded) this.onFlood?.();
    return !this.isFlooded;
  }
}

/** An output that also leaves a copy of what goes through it. */
export function tee(output: Output, copy: Capture): Output {
  return {
    write(chunk) {
      copy.write(chunk);
      return output.write(chunk);
    },
  };
}

/** Tells a test's commands that it has been stopped. An AbortSignal would cost more than a builtin does. */
export class StopSignal {
  aborted = false;
  private listeners: Set<() => void> | undefined;

  abort(): void {
    if (this.aborted) return;
    this.aborted = true;
    for (const listener of this.listeners ?? []) listener();
  }

  on(listener: () => void): void {
    (this.listeners ??= new Set()).add(listener);
  }

  off(listener: () => void): void {
    this.listeners?.delete(listener);
  }
}
