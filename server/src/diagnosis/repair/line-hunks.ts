// What changed between two lists of lines, in near-linear time however much that is.
import { diffArrays } from 'diff';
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
  let [from, to] = [0, 0];
  for (const [oldEnd, newEnd] of [...anchorsOf(before, after), [before.length, after.length] as const]) {
    const whole = { old: { start: from, end: oldEnd }, new: { start: to, end: newEnd } };
    const isEmpty = from === oldEnd && to === newEnd;
    const changes = isEmpty
      ? []
      : diffArrays(before.slice(from, oldEnd), after.slice(to, newEnd), { maxEditLength: MAX_EDITS });
    if (!changes) hunks.push(whole);
    for (const { added, removed, count } of changes ?? []) {
      const hunk = {
        old: { start: from, end: added ? from : (from += count) },
        new: { start: to, end: removed ? to : (to += count) },
      };
      if (!added && !removed) continue;
      const last = hunks.at(-1);
      if (last?.old.end !== hunk.old.start || last.new.end !== hunk.new.start) hunks.push(hunk);
      else [last.old.end, last.new.end] = [hunk.old.end, hunk.new.end];
    }
    [from, to] = [oldEnd + 1, newEnd + 1];
  }
  return hunks;
}

/** The longest sequence, in the order of both, of lines that each side has just once. */
function anchorsOf(before: Bytes[], after: Bytes[]): (readonly [number, number])[] {
  const placesIn = (lines: Bytes[]): Map<Bytes, number> => {
    const places = new Map<Bytes, number>();
    lines.forEach((line, index) => places.set(line, places.has(line) ? -1 : index));
    return places;
  };
  interface Link {
    pair: readonly [number, number];
    previous?: Link;
  }
  const newPlaces = placesIn(after);
  const tails: Link[] = [];
  for (const [line, index] of placesIn(before)) {
    const partner = newPlaces.get(line) ?? -1;
    if (index < 0 || partner < 0) continue;
    const length = firstIndexWhere(tails.length, (at) => tails[at]!.pair[1] > partner);
    tails[length] = { pair: [index, partner], previous: tails[length - 1] };
  }
  const anchors = [];
  for (let link = tails.at(-1); link; link = link.previous) anchors.push(link.pair);
  return anchors.reverse();
}
