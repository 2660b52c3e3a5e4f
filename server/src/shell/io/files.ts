import fs from 'node:fs';
import { promisify } from 'node:util';
import { statOf } from '../../base/files';
import { concat, FloodError, type Input, MAX_STREAM_BYTES, type Output, type StopSignal } from './streams';
import { systemError } from '../system-error';

export type OpenMode = 'r' | 'w' | 'a' | 'r+';

interface OpenOptions {
  umask?: number;
}

const CHUNK_BYTES = 2 ** 16;

/** The target of a redirect. */
export class OpenFile implements Input, Output {
  readonly descriptor: number;
  private putBack: Buffer | undefined;

  constructor(
    readonly path: string,
    readonly mode: OpenMode,
    private readonly signal: StopSignal,
    options: OpenOptions = {},
  ) {
    this.descriptor = fs.openSync(path, mode, 0o666 & ~(options.umask ?? 0));
    if (mode !== 'r' || !fs.fstatSync(this.descriptor).isDirectory()) return;
    this.close();
    throw systemError('EISDIR', path);
  }

  write(chunk: Buffer): boolean {
    for (let done = 0; done < chunk.length;) done += fs.writeSync(this.descriptor, chunk, done);
    return true;
  }

  async readAll(): Promise<Buffer> {
    const data = this.putBack ?? (await readToEnd(this.descriptor, this.signal));
    this.putBack = undefined;
    return data;
  }

  unread(data: Buffer): void {
    this.putBack = data;
  }

  /** How long the file is now. */
  get size(): number {
    return fs.fstatSync(this.descriptor).size;
  }

  close(): void {
    fs.closeSync(this.descriptor);
  }
}

/** Reads a file, device or FIFO to its end. Throws a FloodError if there is too much. */
export async function readFile(file: string, signal: StopSignal): Promise<Buffer> {
  const stats = statOf(file);
  if (stats?.isFIFO()) return readFifo(file, signal);
  const descriptor = fs.openSync(file, 'r');
  try {
    return await readToEnd(descriptor, signal, stats);
  } finally {
    fs.closeSync(descriptor);
  }
}

/** Its writer may be another command of the pipeline, or may never come, so the waiting is done on Node's threads. */
async function readFifo(file: string, signal: StopSignal): Promise<Buffer> {
  let stop = (): void => undefined;
  const stopped = new Promise<Buffer>((resolve) => (stop = () => resolve(Buffer.alloc(0))));
  const read = async (): Promise<Buffer> => {
    const descriptor = await promisify(fs.open)(file, 'r');
    return readToEnd(descriptor, signal).finally(() => fs.closeSync(descriptor));
  };
  signal.on(stop);
  try {
    return await (signal.aborted ? Buffer.alloc(0) : Promise.race([read(), stopped]));
  } finally {
    signal.off(stop);
    // A passing writer frees the thread that still waits for one.
    if (signal.aborted) fs.closeSync(fs.openSync(file, fs.constants.O_RDWR | fs.constants.O_NONBLOCK));
  }
}

export async function readToEnd(
  descriptor: number,
  signal: StopSignal,
  stats = fs.fstatSync(descriptor),
): Promise<Buffer> {
  if (stats.size > MAX_STREAM_BYTES) throw new FloodError();
  const chunks: Buffer[] = [];
  for (let size = 0; !signal.aborted;) {
    // One byte more than a file holds shows its end in the same read.
    const chunk = Buffer.allocUnsafe(size === 0 && stats.size > 0 ? stats.size + 1 : CHUNK_BYTES);
    const length = stats.isFile() ? fs.readSync(descriptor, chunk) : await readWhenReady(descriptor, chunk);
    if (length === 0) break;
    chunks.push(chunk.subarray(0, length));
    if ((size += length) > MAX_STREAM_BYTES) throw new FloodError();
    if (stats.isFile() && size === stats.size) break;
  }
  return concat(chunks);
}

/** A device may keep us waiting, and the timer needs this thread. */
async function readWhenReady(descriptor: number, chunk: Buffer): Promise<number> {
  return (await promisify(fs.read)(descriptor, chunk, 0, chunk.length, null)).bytesRead;
}
