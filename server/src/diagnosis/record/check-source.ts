import type { Bytes } from '../../text/bytes';
import { unixLines } from '../../text/lines';
import type { Span } from '../../text/span';
import { chunksOf, splitFileParts } from '../../text/test-parts';
import type { Call, RunRecord } from './record';

/** Where the user edits a call's checks. */
export interface CheckOrigin {
  file: string;
  /** The name of the split-file part, and whether --leading-lines kept its line numbers. */
  part?: { name: string; padded: boolean };
  /** The zero-based chunk that was run alone. */
  chunk?: number;
}

/** Checks as FileCheck would read them. Adding `shift` to an offset in them gives one in their file. */
interface PlacedChecks {
  checks: Bytes;
  shift: number;
}

export function originOf(
  { test, text, alias, chunk }: RunRecord,
  { checkFile, checks }: Pick<Call, 'checkFile' | 'checks'>,
): CheckOrigin {
  if (chunk !== undefined && checkFile === alias) return { file: test, chunk };
  if (checkFile === test || checks === text) return { file: test };
  const name = partNamedBy(text, checkFile);
  const origins = name ? [false, true].map((padded) => ({ file: test, part: { name, padded } })) : [];
  return origins.find((origin) => isSamePart(checksIn(text, origin).checks, checks)) ?? { file: checkFile };
}

/** The part of a test that split-file would write to this path. */
export function partNamedBy(text: Bytes, file: string): string | undefined {
  const path = file.replaceAll('\\', '/');
  const names = splitFileParts(text).map(({ name }) => name);
  return names.filter((name) => path.endsWith(`/${name}`)).sort((one, other) => other.length - one.length)[0];
}

/** Takes the checks out of the present text of their file. A part that has been deleted has none. */
export function checksIn(text: Bytes, { part, chunk }: CheckOrigin): PlacedChecks {
  if (chunk !== undefined) return cut(text, chunksOf(text)[chunk] ?? { start: 0, end: 0 }, true);
  if (!part) return { checks: text, shift: 0 };
  const found = splitFileParts(text).find(({ name }) => name === part.name);
  return found ? cut(text, found.span, part.padded) : { checks: '', shift: 0 };
}

function cut(text: Bytes, { start, end }: Span, padded: boolean): PlacedChecks {
  const padding = padded ? text.slice(0, start).replace(/[^\n]+/g, '') : '';
  return { checks: padding + text.slice(start, end), shift: start - padding.length };
}

/** split-file writes its own line ends, and adds one after the last line. */
function isSamePart(one: Bytes, other: Bytes): boolean {
  return unixLines(one).trimEnd() === unixLines(other).trimEnd();
}
