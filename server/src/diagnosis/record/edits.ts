// How a test in the editor differs from the test that was run.
import { isUtf8 } from 'node:buffer';
import { BYTE_ORDER_MARK, type Bytes, commonEnds, decodeUtf8, encodeUtf8, isAscii, toBuffer } from '../../text/bytes';
import { countNewlines, lineEndAt, lineStartAt, unixLines } from '../../text/lines';

const LIT_KEYWORD = /\b(?:RUN|(?:RE)?DEFINE|REQUIRES|UNSUPPORTED|XFAIL|ALLOW_RETRIES):|^(?:.|\/\/)--- /;
const EMPTY_COMMENT = /^\s*(?:;+|#+|\/\/+|\/\*|!|@|--)?\s*$/;
const CHECK_COMMENT = /^\s*(?:;+|#+|\/\/+|\/\*|!|@|--)\s*[A-Z][A-Z\d_-]*(?:\{LITERAL\})?(?::|\s*$)/;

/** The lines that differ, as one stretch of each text. */
interface EditedLines {
  /** Zero-based. */
  firstLine: number;
  before: Bytes[];
  after: Bytes[];
}

/** Editors drop a byte order mark and decode Latin-1. This puts back the file's own bytes on unedited lines. */
export function restoreBytes(edited: Bytes, saved: Bytes): Bytes {
  // Editors give a file with mixed line ends one kind.
  const isMixed = saved.length !== edited.length && saved.includes('\r\n') && /(?<!\r)\n/.test(saved);
  if (isMixed && restoreBytes(unixLines(edited), unixLines(saved)) === unixLines(saved)) return saved;
  if (isAscii(saved)) return edited;
  const mark = saved.startsWith(BYTE_ORDER_MARK) && !edited.startsWith(BYTE_ORDER_MARK) ? BYTE_ORDER_MARK : '';
  if (isUtf8(toBuffer(saved))) return mark + edited;
  const lineWithHighByte = /^[^\r\n\x80-\xff]*[\x80-\xff].*/gm;
  const originals = new Map<Bytes, Bytes>();
  for (const line of saved.match(lineWithHighByte) ?? []) {
    originals.set(encodeUtf8(decodeUtf8(line)), line).set(encodeUtf8(line), line);
  }
  return (mark + edited).replace(lineWithHighByte, (line) => originals.get(line) ?? line);
}

/** Maps one-based lines of a text to the same lines after an edit. An edited line has no successor. */
export function lineAfterEdit(before: Bytes, after: Bytes): (line: number) => number | undefined {
  const change = editedLinesOf(before, after);
  return (line) => {
    const index = line - 1 - change.firstLine;
    if (index < 0) return line;
    if (index >= change.before.length) return line + change.after.length - change.before.length;
    const same = change.after.flatMap((text, at) => (text === change.before[index] ? at : []));
    const nearest = same.sort((one, other) => Math.abs(one - index) - Math.abs(other - index))[0];
    return nearest === undefined ? undefined : change.firstLine + nearest + 1;
  };
}

function editedLinesOf(before: Bytes, after: Bytes): EditedLines {
  const { head, tail } = commonEnds(before, after);
  const start = lineStartAt(before, head);
  const linesOf = (text: Bytes): Bytes[] => text.slice(start, lineEndAt(text, text.length - tail)).split(/\r?\n/);
  return { firstLine: countNewlines(before, 0, start), before: linesOf(before), after: linesOf(after) };
}

/** Whether the tool might now print something else: anything but checks has changed, or lines that it numbers. */
export function outputIsStale(before: Bytes, after: Bytes, prefixes: Bytes[]): boolean {
  if (before === after) return false;
  const change = editedLinesOf(before, after);
  if (change.before.length !== change.after.length && after.includes('@LINE')) return true;
  const names = prefixes.filter((prefix) => /^[\w-]+$/.test(prefix)).join('|') || 'CHECK';
  const directive = new RegExp(`(?<![\\w-])(?:${names})(?:-[A-Z\\d-]*)?(?:\\{LITERAL\\})?(?::.*|$)`);
  const withoutChecks = (lines: Bytes[]): Bytes =>
    lines
      .map((line) => (LIT_KEYWORD.test(line) ? line : CHECK_COMMENT.test(line) ? '' : line.replace(directive, '')))
      .filter((line) => !EMPTY_COMMENT.test(line))
      .join('\n');
  return withoutChecks(change.before) !== withoutChecks(change.after);
}
