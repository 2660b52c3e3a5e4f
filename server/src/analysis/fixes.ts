import { findKeywordLines } from '../script/keyword-lines';
import type { Bytes } from '../text/bytes';
import { lineAround } from '../text/lines';
import type { Edit, Finding, Fix } from './rules/finding';

/**
 * The edits that may be made unasked, in order: those that are certain, and have no bearing on what lit runs.
 * A fix that overlaps an earlier one is left for another round.
 */
export function safeEdits(findings: Finding[], bytes: Bytes): { edits: Edit[]; count: number } {
  const isSafe = ({ certain, edits }: Fix): boolean => certain && !edits.some((edit) => changesScript(edit, bytes));
  const fixes = findings.flatMap(({ fixes = [], quiet }) => (!quiet && fixes.find(isSafe)) || []);
  const edits: Edit[] = [];
  let count = 0;
  for (const fix of fixes.toSorted((one, other) => one.edits[0]!.start - other.edits[0]!.start)) {
    const last = edits.at(-1);
    if (last && (fix.edits[0]!.start < last.end || fix.edits[0]!.start === last.start)) continue;
    edits.push(...fix.edits);
    count++;
  }
  return { edits, count };
}

/** Whether lit acts on the edited line, before the edit or after it. */
function changesScript({ start, end, text }: Edit, bytes: Bytes): boolean {
  const [before, after] = [
    bytes.slice(lineAround(bytes, start).start, start),
    bytes.slice(end, lineAround(bytes, end).end),
  ];
  return [bytes.slice(start, end), text].some(
    (middle) => findKeywordLines(before + middle + after, Infinity).length > 0,
  );
}

/** Applies edits that are in order and do not overlap. */
export function applyEdits(bytes: Bytes, edits: Edit[]): Bytes {
  const pieces = edits.map(({ start, text }, index) => bytes.slice(edits[index - 1]?.end ?? 0, start) + text);
  return pieces.join('') + bytes.slice(edits.at(-1)?.end ?? 0);
}
