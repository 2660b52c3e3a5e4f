import os from 'node:os';
import { codeOf, messageOf } from '../base/errors';
import { repr } from '../script/python-text';

// Node words these differently from the C library, and tests match the C library's text.
const REASONS: Record<string, string> = {
  E2BIG: 'Argument list too long',
  EACCES: 'Permission denied',
  EBADF: 'Bad file descriptor',
  EEXIST: 'File exists',
  EINVAL: 'Invalid argument',
  EISDIR: 'Is a directory',
  ELOOP: 'Too many levels of symbolic links',
  ENAMETOOLONG: 'File name too long',
  ENOENT: 'No such file or directory',
  ENOEXEC: 'Exec format error',
  ENOSPC: 'No space left on device',
  ENOTDIR: 'Not a directory',
  ENOTEMPTY: 'Directory not empty',
  EPERM: 'Operation not permitted',
  EROFS: 'Read-only file system',
};

export function isSystemError(error: unknown): error is NodeJS.ErrnoException {
  return (codeOf(error) ?? '') in os.constants.errno;
}

/** As `strerror` gives it. Anything but a failed system call is thrown on. */
export function reasonOf(error: unknown): string {
  if (!isSystemError(error)) throw error;
  return REASONS[error.code!] ?? messageOf(error);
}

/** As lit prints a failed system call: `[Errno 2] No such file or directory: 'x'`. */
export function describeErrno(error: unknown, file: string): string {
  const reason = reasonOf(error);
  return `[Errno ${os.constants.errno[codeOf(error) as keyof typeof os.constants.errno]}] ${reason}: ${repr(file)}`;
}

export function systemError(code: string, file: string): NodeJS.ErrnoException {
  return Object.assign(new Error(`${code}: ${file}`), { code, path: file });
}
