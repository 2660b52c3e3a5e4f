import fs from 'node:fs';
import { statOf } from './stat';

/** Part of a regular file. A pipe, a device or a file that cannot be read gives nothing, and never blocks. */
export function peekFile(file: string, limit: number, start = 0): Buffer {
  const stats = statOf(file);
  if (!stats?.isFile()) return Buffer.alloc(0);
  let descriptor: number | undefined;
  try {
    descriptor = fs.openSync(file, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK);
    const data = Buffer.allocUnsafeSlow(Math.max(0, Math.min(limit, stats.size - start)));
    return data.subarray(0, fs.readSync(descriptor, data, 0, data.length, start));
  } catch {
    return Buffer.alloc(0);
  } finally {
    if (descriptor !== undefined) fs.closeSync(descriptor);
  }
}
