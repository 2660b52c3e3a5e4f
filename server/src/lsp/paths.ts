import type { Range } from 'vscode-languageserver';
import { URI } from 'vscode-uri';
import { normalPath } from '../base/paths';

/** The path behind a `file:` URI. Unsaved and virtual documents have none. */
export function pathOf(uri: string): string | undefined {
  const parsed = URI.parse(uri);
  return parsed.scheme === 'file' ? normalPath(parsed.fsPath) : undefined;
}

export function uriOf(file: string): string {
  return URI.file(file).toString();
}

/** The start of a one-based line. */
export function lineRange(line: number): Range {
  const start = { line: Math.max(line - 1, 0), character: 0 };
  return { start, end: start };
}
