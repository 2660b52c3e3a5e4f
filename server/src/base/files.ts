// Questions about files for which "cannot be read" and "is not there" are the same answer.
import fs from 'node:fs';
import path from 'node:path';

/** Nothing if the file is missing or cannot be reached. */
export function statOf(file: string): fs.Stats | undefined {
  try {
    return fs.statSync(file, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

export function exists(file: string): boolean {
  return statOf(file) !== undefined;
}

export function isFile(file: string): boolean {
  return statOf(file)?.isFile() ?? false;
}

export function isFolder(file: string): boolean {
  return statOf(file)?.isDirectory() ?? false;
}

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

/** The start of a regular file, or nothing. */
export function readText(file: string, limit = 2 ** 21): string {
  return peekFile(file, limit).toString();
}

export function entriesOf(folder: string): fs.Dirent[] {
  try {
    return fs.readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}

export function leadsToFolder(folder: string, entry: fs.Dirent): boolean {
  return entry.isDirectory() || (entry.isSymbolicLink() && isFolder(path.join(folder, entry.name)));
}

/** A folder and all those above it, nearest first. */
export function ancestorsOf(folder: string): string[] {
  const parent = path.dirname(folder);
  return parent === folder ? [folder] : [folder, ...ancestorsOf(parent)];
}
