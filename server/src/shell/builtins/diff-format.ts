import type { Span } from '../../text/span';

interface DiffSide {
  name: string;
  /** Each with its line ending, if it has one. */
  lines: string[];
}

/** Changes that are shown together, and the lines that they and their context cover. */
interface Hunk extends Change {
  changes: Change[];
}

type Sides = Record<keyof Change, DiffSide>;

/** A unified or context diff; the empty string where the lines are equal. */
export function formatDiff(sides: Sides, style: 'unified' | 'context', contextLines: number): string {
  const hunks = groupChanges(findChanges(sides.old.lines, sides.new.lines), sides, contextLines);
  if (hunks.length === 0) return '';
  const [oldMark, newMark, format] = style === 'unified' ? ['---', '+++', unifiedHunk] : ['***', '---', contextHunk];
  return `${oldMark} ${sides.old.name}\n${newMark} ${sides.new.name}\n${hunks.map((hunk) => format(hunk, sides)).join('')}`;
}

function groupChanges(changes: Change[], sides: Sides, contextLines: number): Hunk[] {
  const groups: Change[][] = [];
  for (const change of changes) {
    const group = groups.at(-1);
    if (group && change.old.start - group.at(-1)!.old.end <= 2 * contextLines) group.push(change);
    else groups.push([change]);
  }
  return groups.map((group) => {
    const covered = (side: keyof Change): Span => ({
      start: Math.max(0, group[0]![side].start - contextLines),
      end: Math.min(sides[side].lines.length, group.at(-1)![side].end + contextLines),
    });
    return { changes: group, old: covered('old'), new: covered('new') };
  });
}

function marked(mark: string, { lines }: DiffSide, { start, end }: Span): string {
  return lines.slice(start, end).reduce((text, line) => text + mark + line, '');
}

/** One side's lines of a hunk: common ones behind `margin`, and each change as `show` gives it. */
function weave(hunk: Hunk, sides: Sides, side: keyof Change, margin: string, show: (change: Change) => string): string {
  let text = '';
  let start = hunk[side].start;
  for (const change of hunk.changes) {
    text += marked(margin, sides[side], { start, end: change[side].start }) + show(change);
    start = change[side].end;
  }
  return text + marked(margin, sides[side], { start, end: hunk[side].end });
}

const sizeOf = ({ start, end }: Span): number => end - start;

function unifiedHunk(hunk: Hunk, sides: Sides): string {
  const range = (span: Span): string =>
    sizeOf(span) === 1 ? `${span.end}` : `${Math.min(span.start + 1, span.end)},${sizeOf(span)}`;
  const show = (change: Change): string => marked('-', sides.old, change.old) + marked('+', sides.new, change.new);
  return `@@ -${range(hunk.old)} +${range(hunk.new)} @@\n${weave(hunk, sides, 'old', ' ', show)}`;
}

function contextHunk(hunk: Hunk, sides: Sides): string {
  const range = (span: Span): string => (sizeOf(span) <= 1 ? `${span.end}` : `${span.start + 1},${span.end}`);
  const body = (side: keyof Change, onlyHere: string): string => {
    if (hunk.changes.every((change) => sizeOf(change[side]) === 0)) return '';
    return weave(hunk, sides, side, '  ', (change) =>
      marked(sizeOf(change.old) > 0 && sizeOf(change.new) > 0 ? '! ' : onlyHere, sides[side], change[side]),
    );
  };
  return `***************\n*** ${range(hunk.old)} ****\n${body('old', '- ')}--- ${range(hunk.new)} ----\n${body('new', '+ ')}`;
}

// Finds what changed between two lists of lines. lit's diff does not look for the shortest script, as diff
// libraries do, but keeps the longest common run and goes on to either side of it (Ratcliff and Obershelp).

/** Lines `old` of the first list became lines `new` of the second. Either may be empty. */
export interface Change {
  old: Span;
  new: Span;
}

/** In a list this long, a line that makes up over 1% of it cannot start a run. */
const LONG_LIST = 200;

/** The changes in order, with at least one common line between any two. */
function findChanges(oldLines: string[], newLines: string[]): Change[] {
  const places = placesOfRareLines(newLines);
  const changes: Change[] = [];
  const regions: Change[] = [{ old: { start: 0, end: oldLines.length }, new: { start: 0, end: newLines.length } }];
  for (let region; (region = regions.pop());) {
    const run = longestRun(oldLines, places, region);
    widen(run, region, (oldIndex, newIndex) => oldLines[oldIndex] === newLines[newIndex]);
    if (run.old.end > run.old.start) {
      regions.push(
        { old: { start: run.old.end, end: region.old.end }, new: { start: run.new.end, end: region.new.end } },
        { old: { start: region.old.start, end: run.old.start }, new: { start: region.new.start, end: run.new.start } },
      );
    } else if (region.old.end > region.old.start || region.new.end > region.new.start) {
      changes.push(region);
    }
  }
  return changes;
}

function placesOfRareLines(lines: string[]): Map<string, number[]> {
  const places = new Map<string, number[]>();
  lines.forEach((line, index) => places.get(line)?.push(index) ?? places.set(line, [index]));
  const most = lines.length < LONG_LIST ? Infinity : Math.floor(lines.length / 100) + 1;
  for (const [line, indexes] of places) if (indexes.length > most) places.delete(line);
  return places;
}

/** The earliest of the longest runs of rare lines that both sides of a region share. */
function longestRun(oldLines: string[], places: Map<string, number[]>, region: Change): Change {
  let best = { oldEnd: region.old.start, newEnd: region.new.start, length: 0 };
  // The run in progress on each diagonal, where the two indexes differ by the same amount.
  const runs = new Map<number, { oldEnd: number; length: number }>();
  for (let oldIndex = region.old.start; oldIndex < region.old.end; oldIndex++) {
    for (const newIndex of places.get(oldLines[oldIndex]!) ?? []) {
      if (newIndex < region.new.start || newIndex >= region.new.end) continue;
      const before = runs.get(newIndex - oldIndex);
      const run = { oldEnd: oldIndex + 1, length: before?.oldEnd === oldIndex ? before.length + 1 : 1 };
      runs.set(newIndex - oldIndex, run);
      if (run.length > best.length) best = { ...run, newEnd: newIndex + 1 };
    }
  }
  const endingAt = (end: number): Span => ({ start: end - best.length, end });
  return { old: endingAt(best.oldEnd), new: endingAt(best.newEnd) };
}

/** Takes in the equal lines on both sides of a run, common ones too. */
function widen(run: Change, region: Change, areEqual: (oldIndex: number, newIndex: number) => boolean): void {
  const { old, new: now } = run;
  while (old.start > region.old.start && now.start > region.new.start && areEqual(old.start - 1, now.start - 1)) {
    old.start--;
    now.start--;
  }
  while (old.end < region.old.end && now.end < region.new.end && areEqual(old.end, now.end)) {
    old.end++;
    now.end++;
  }
}
