import { URI } from 'vscode-uri';
import type { OutputView } from '../../analysis/failure/places';
import { OUTPUT_SCHEME } from '../../protocol';
import type { Entry } from './entry';

/** The path ends in what the tab is to show. */
export function outputUriOf({ id, test, calls }: Entry, { call, start }: OutputView): string {
  const { runLine } = calls[call]!;
  const title = calls.length > 1 && runLine ? `output of line ${runLine}` : 'output';
  const path = `${URI.file(test).path} (${title})`;
  return URI.from({ scheme: OUTPUT_SCHEME, path, query: `${id}.${call}.${start}` }).toString();
}

export function parseOutputUri(uri: string): { test: string; id: string; view: OutputView } | undefined {
  const { scheme, path, query } = URI.parse(uri);
  const [, id, call, start] = /^(\w+)\.(\d+)\.(\d+)$/.exec(query) ?? [];
  if (scheme !== OUTPUT_SCHEME || !id) return undefined;
  const test = URI.file(path.replace(/ \([^()]*\)$/, '')).fsPath;
  return { test, id, view: { call: Number(call), start: Number(start) } };
}
