import type { Location, Range } from 'vscode-languageserver';
import { uriOf } from '../paths';

/** The start of a one-based line. */
export function lineRange(line: number): Range {
  const start = { line: Math.max(line - 1, 0), character: 0 };
  return { start, end: start };
}

export function locationOf({ file, line }: { file: string; line?: number }): Location {
  return { uri: uriOf(file), range: lineRange(line ?? 1) };
}
