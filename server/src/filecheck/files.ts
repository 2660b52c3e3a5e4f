import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { codeOf, messageOf } from '../base/errors';
import { readToEnd } from '../base/files';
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
  if (bytes > limit) throw tooLarge(limit);
}

function tooLarge(limit: number): LimitExceeded {
  return new LimitExceeded(`it is larger than ${limit / 2 ** 20} MiB`);
}

export function readFile(file: string, limit?: number): Buffer {
  const descriptor = fs.openSync(file, 'r');
  try {
    return readDescriptor(descriptor, limit);
  } finally {
    fs.closeSync(descriptor);
  }
}

export function readDescriptor(descriptor: number, limit = LIMITS.fileBytes): Buffer {
  const data = readToEnd(descriptor, limit);
  if (!data) throw tooLarge(limit);
  return data;
}
