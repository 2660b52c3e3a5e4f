import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { codeOf, messageOf } from '../base/errors';
import { LimitExceeded, LIMITS } from './limits';

/** The C library's words, which FileCheck prints. */
const REASONS: Record<string, string> = {
  ENOENT: 'No such file or directory',
  EACCES: 'Permission denied',
  EISDIR: 'Is a directory',
  ENOTDIR: 'Not a directory',
  ELOOP: 'Too many levels of symbolic links',
  ENAMETOOLONG: 'File name too long',
  EBADF: 'Bad file descriptor',
  ENXIO: 'No such device or address',
};

const CHUNK_BYTES = 1 << 16;

/** Unlike `path.resolve`, this leaves `..` for the system to follow, and an empty name for it to reject. */
export function pathFrom(cwd: string, file: string): string {
  // Node makes a long path of every name, and there NUL is no longer the device.
  if (process.platform === 'win32' && /(^|[\\/])nul:?$/i.test(file)) return os.devNull;
  return file === '' || path.isAbsolute(file) ? file : cwd + path.sep + file;
}

export function describeFileError(error: unknown): string {
  return REASONS[codeOf(error) ?? ''] ?? messageOf(error);
}

export function requireSizeAllowed(bytes: number, limit = LIMITS.fileBytes): void {
  if (bytes > limit) throw new LimitExceeded(`it is larger than ${limit / 2 ** 20} MiB`);
}

export function readFile(file: string, limit?: number): Buffer {
  const descriptor = fs.openSync(file, 'r');
  try {
    return readToEnd(descriptor, limit);
  } finally {
    fs.closeSync(descriptor);
  }
}

/** Stops at our limit on size, so that an endless pipe or device cannot fill the memory. */
export function readToEnd(descriptor: number, limit?: number): Buffer {
  const stats = fs.fstatSync(descriptor);
  const { size } = stats;
  requireSizeAllowed(size, limit);
  const chunks: Buffer[] = [];
  let chunk = Buffer.allocUnsafe(size > 0 ? size + 1 : CHUNK_BYTES);
  let filled = 0;
  for (let total = 0, count; (count = readSome(descriptor, chunk, filled)) > 0;) {
    requireSizeAllowed((total += count), limit);
    // The byte that we asked for past the end of a regular file did not come.
    if ((filled += count) === size && total === size && stats.isFile()) break;
    if (filled < chunk.length) continue;
    chunks.push(chunk);
    [chunk, filled] = [Buffer.allocUnsafe(CHUNK_BYTES), 0];
  }
  const last = chunk.subarray(0, filled);
  return chunks.length === 0 ? last : Buffer.concat([...chunks, last]);
}

/** Whoever opened a pipe or a terminal may have made it non-blocking. */
function readSome(descriptor: number, chunk: Buffer, offset: number): number {
  for (;;) {
    try {
      return fs.readSync(descriptor, chunk, offset, chunk.length - offset, null);
    } catch (error) {
      if (codeOf(error) === 'EOF') return 0;
      if (codeOf(error) !== 'EAGAIN') throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2);
    }
  }
}
