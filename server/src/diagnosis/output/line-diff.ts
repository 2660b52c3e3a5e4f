// What changed between two lists of lines. It is a patience diff, so it takes near-linear time however much differs.
import { diffArrays } from 'diff';
import { groupBy } from '../../base/group-by';
import { firstIndexWhere } from '../../base/sorted';
import type { Bytes } from '../../text/bytes';
import type { Span } from '../../text/span';

export interface Line extends Span {
  /** Without its line end, which the span includes. */
  content: Bytes;
}

/** The lines `old` became the lines `new`, by their indexes. Either may be empty. */
export interface LineHunk {
  old: Span;
  new: Span;
}

/** The indexes of a line that both sides have. */
type LinePair = { old: number; new: number };

/** A stretch between two anchors that needs more edits than this is one hunk. */
const MAX_EDITS = 600;

export function splitLines(text: Bytes): Line[] {
  return [...text.matchAll(/[^\n]*\n|[^\n]+/g)].map(({ 0: whole, index }) => ({
    start: index,
    end: index + whole.length,
    content: whole.replace(/\r?\n$/, ''),
  }));
}

export function lineHunks(before: Bytes[], after: Bytes[]): LineHunk[] {
  const hunks: LineHunk[] = [];
  let from: LinePair = { old: 0, new: 0 };
  for (const anchor of [...anchorsOf(before, after), { old: before.length, new: after.length }]) {
    const [old, now] = [before.slice(from.old, anchor.old), after.slice(from.new, anchor.new)];
    for (const same of [...commonLines(old, now, from), anchor]) {
      if (same.old > from.old || same.new > from.new)
        hunks.push({ old: { start: from.old, end: same.old }, new: { start: from.new, end: same.new } });
      from = { old: same.old + 1, new: same.new + 1 };
    }
  }
  return hunks;
}

/** The lines that a stretch between two anchors keeps. `start` is where it starts. */
function commonLines(before: Bytes[], after: Bytes[], start: LinePair): LinePair[] {
  if (before.length === 0 || after.length === 0) return [];
  // Lines that only one side has are left out first, so that a rewritten block costs no search.
  const sharedWith = (lines: Bytes[], others: Set<Bytes>): number[] =>
    [...lines.keys()].filter((index) => others.has(lines[index]!));
  const [old, now] = [sharedWith(before, new Set(after)), sharedWith(after, new Set(before))];
  if (old.length === 0) return [];
  const comparator = (one: number, other: number): boolean => before[one] === after[other];
  const common: LinePair[] = [];
  const at = { old: 0, new: 0 };
  for (const { added, removed, count } of diffArrays(old, now, { comparator, maxEditLength: MAX_EDITS }) ?? []) {
    if (added) at.new += count;
    else if (removed) at.old += count;
    else
      for (let step = 0; step < count; step++)
        common.push({ old: start.old + old[at.old++]!, new: start.new + now[at.new++]! });
  }
  return common;
}

/** The longest sequence, in the order of both sides, of lines that each side has just once. */
function anchorsOf(before: Bytes[], after: Bytes[]): LinePair[] {
  type Link = LinePair & { previous?: Link };
  const [oldIndexes, newIndexes] = [before, after].map((lines) => groupBy(lines.keys(), (index) => lines[index]));
  // For each length, the sequence of that length which ends earliest.
  const tails: Link[] = [];
  for (const [line, own] of oldIndexes!) {
    const partners = newIndexes!.get(line);
    if (own.length > 1 || partners?.length !== 1) continue;
    const length = firstIndexWhere(tails.length, (index) => tails[index]!.new > partners[0]!);
    tails[length] = { old: own[0]!, new: partners[0]!, previous: tails[length - 1] };
  }
  const anchors: LinePair[] = [];
  for (let link = tails.at(-1); link; link = link.previous) anchors.push(link);
  return anchors.reverse();
}
