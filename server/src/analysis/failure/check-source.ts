import { type Bytes, decodeUtf8 } from '../../text/bytes';
import type { Span } from '../../text/span';
import type { KeptCall, KeptRun } from './kept-run';

/** Where the user edits a call's checks. */
export interface CheckOrigin {
  file: string;
  /** The name of the split-file part, and whether --leading-lines kept its line numbers. */
  part?: { name: Bytes; padded: boolean };
}

/** Checks as FileCheck would read them. Adding `shift` to an offset in them gives one in their file. */
export interface PlacedChecks {
  checks: Bytes;
  shift: number;
}

interface Part extends Span {
  name: Bytes;
}

const SEPARATOR = /^(?:.|\/\/)--- (.*)(?:\r?\n|$)/gm;

export function originOf({ test, text }: KeptRun, { checkFile, checks }: KeptCall): CheckOrigin {
  if (checkFile === test || checks === text) return { file: test };
  const path = checkFile.replaceAll('\\', '/');
  for (const part of partsOf(text).filter(({ name }) => path.endsWith(`/${decodeUtf8(name)}`))) {
    const padded = [false, true].find((each) => unixLines(cut(text, part, each).checks) === unixLines(checks));
    if (padded !== undefined) return { file: test, part: { name: part.name, padded } };
  }
  return { file: checkFile };
}

/** Takes the checks out of the present text of their file. A part that has been deleted has none. */
export function checksIn(text: Bytes, { part }: CheckOrigin): PlacedChecks {
  if (!part) return { checks: text, shift: 0 };
  const found = partsOf(text).find(({ name }) => name === part.name);
  return found ? cut(text, found, part.padded) : { checks: '', shift: 0 };
}

function partsOf(text: Bytes): Part[] {
  const separators = [...text.matchAll(SEPARATOR)];
  return separators.map((separator, index) => ({
    name: separator[1]!.trim(),
    start: separator.index + separator[0].length,
    end: separators[index + 1]?.index ?? text.length,
  }));
}

function cut(text: Bytes, { start, end }: Span, padded: boolean): PlacedChecks {
  const padding = padded ? text.slice(0, start).replace(/[^\n]+/g, '') : '';
  return { checks: padding + text.slice(start, end), shift: start - padding.length };
}

/** split-file ends every line, the last too, in its own way. */
function unixLines(text: Bytes): Bytes {
  return text.replaceAll('\r\n', '\n').trimEnd();
}
