import fs from 'node:fs';
import { promisify } from 'node:util';
import { CHUNK_BYTES, readToEnd, statOf } from '../../base/files';
import { systemError } from '../system-error';
import { concat, FloodError, type Input, MAX_STREAM_BYTES, type Output, type StopSignal } from './streams';

export type OpenMode = 'r' | 'w' | 'a' | 'r+';

interface OpenOptions {
  umask?: number;
}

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
    const data = this.putBack ?? (await readUnlessStopped(this.descriptor, this.signal));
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
    return await readUnlessStopped(descriptor, signal, stats);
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
    return readUnlessStopped(descriptor, signal).finally(() => fs.closeSync(descriptor));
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

export async function readUnlessStopped(
  descriptor: number,
  signal: StopSignal,
  stats = fs.fstatSync(descriptor),
): Promise<Buffer> {
  if (stats.size > MAX_STREAM_BYTES) throw new FloodError();
  if (signal.aborted) return Buffer.alloc(0);
  const data = stats.isFile() ? readToEnd(descriptor, MAX_STREAM_BYTES, stats) : await readDevice(descriptor, signal);
  if (!data) throw new FloodError();
  return data;
}

/** A pipe or a device may keep us waiting, and the timer needs this thread. Gives nothing if there is too much. */
async function readDevice(descriptor: number, signal: StopSignal): Promise<Buffer | undefined> {
  const chunks: Buffer[] = [];
  for (let size = 0; !signal.aborted;) {
    const { buffer, bytesRead } = await promisify(fs.read)(
      descriptor,
      Buffer.allocUnsafe(CHUNK_BYTES),
      0,
      CHUNK_BYTES,
      null,
    );
    if (bytesRead === 0) break;
    if ((size += bytesRead) > MAX_STREAM_BYTES) return undefined;
    chunks.push(buffer.subarray(0, bytesRead));
  }
  return concat(chunks);
}
