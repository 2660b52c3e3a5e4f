import path from 'node:path';
import type { Location, Range } from 'vscode-languageserver';
import { uriOf } from '../paths';

/** Whether a path is this folder or lies below it. Both are absolute and normal. */
export function isWithin(folder: string, file: string): boolean {
  return file === folder || file.startsWith(folder.endsWith(path.sep) ? folder : folder + path.sep);
}

/** The start of a one-based line. */
export function lineRange(line: number): Range {
  const start = { line: Math.max(line - 1, 0), character: 0 };
  return { start, end: start };
}

export function locationOf({ file, line }: { file: string; line?: number }): Location {
  return { uri: uriOf(file), range: lineRange(line ?? 1) };
}
