// Questions about files for which "cannot be read" and "is not there" are the same answer.
import fs from 'node:fs';
import path from 'node:path';
import { peekFile } from '../base/peek';
import { realPath } from '../base/real-path';
import { statOf } from '../base/stat';

export function exists(file: string): boolean {
  return statOf(file) !== undefined;
}

export function isFolder(file: string): boolean {
  return statOf(file)?.isDirectory() ?? false;
}

export function realPathOf(file: string): string {
  // On Windows a real path would undo the drive mappings that people use to keep paths short.
  return process.platform === 'win32' ? path.resolve(file) : realPath(path.resolve(file));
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
