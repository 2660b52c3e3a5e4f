import type { Bytes } from '../text/bytes';
import type { Edit, Finding } from './rules/finding';

/** The edits of all safe fixes, in order. A fix that overlaps an earlier one is left for another round. */
export function safeEdits(findings: Finding[]): { edits: Edit[]; count: number } {
  const fixes = findings.flatMap(({ fixes = [] }) => fixes.find(({ safe }) => safe) ?? []);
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

/** Applies edits that are in order and do not overlap. */
export function applyEdits(bytes: Bytes, edits: Edit[]): Bytes {
  const pieces = edits.map(({ start, text }, index) => bytes.slice(edits[index - 1]?.end ?? 0, start) + text);
  return pieces.join('') + bytes.slice(edits.at(-1)?.end ?? 0);
}
