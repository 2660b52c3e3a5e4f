import { URI } from 'vscode-uri';

/** The path behind a `file:` URI. Unsaved and virtual documents have none. */
export function pathOf(uri: string): string | undefined {
  const parsed = URI.parse(uri);
  return parsed.scheme === 'file' ? parsed.fsPath : undefined;
}

export function uriOf(file: string): string {
  return URI.file(file).toString();
}
