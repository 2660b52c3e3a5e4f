// Small helpers for files. To those that ask about a file, "cannot be read" and "is not there" are the same answer.
import fs from 'node:fs';
import path from 'node:path';
import { codeOf } from './errors';
import { pathKey, resolvedPath } from './paths';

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

/** Node's own recursive mkdir never returns where a parent exists but takes no folders, as under /proc. */
export function makeFolders(folder: string): void {
  if (statOf(folder)?.isDirectory()) return;
  const parent = path.dirname(folder);
  if (parent !== folder && !statOf(parent)) makeFolders(parent);
  try {
    fs.mkdirSync(folder);
  } catch (error) {
    // Another test may have made it meanwhile.
    if (codeOf(error) !== 'EEXIST' || !statOf(folder)?.isDirectory()) throw error;
  }
}

export const CHUNK_BYTES = 2 ** 16;

/** Blocks until the end. Gives nothing past the limit, so that an endless pipe or device cannot fill the memory. */
export function readToEnd(descriptor: number, limit: number, stats = fs.fstatSync(descriptor)): Buffer | undefined {
  const { size } = stats;
  if (size > limit) return undefined;
  const chunks: Buffer[] = [];
  let chunk = Buffer.allocUnsafe(size > 0 ? size + 1 : CHUNK_BYTES);
  let filled = 0;
  for (let total = 0, count; (count = readSome(descriptor, chunk, filled)) > 0;) {
    if ((total += count) > limit) return undefined;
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

/** Equal for all the paths that lead to one file. */
export function fileKey(file: string): string {
  return pathKey(resolvedPath(file));
}

export function sameFile(a: string, b: string): boolean {
  return fileKey(a) === fileKey(b);
}
