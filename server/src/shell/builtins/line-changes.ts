// Finds what changed between two lists of lines. lit's diff does not look for the shortest script, as diff
// libraries do, but keeps the longest common run and goes on to either side of it (Ratcliff and Obershelp).
import type { Span } from '../../text/span';

/** Lines `old` of the first list became lines `new` of the second. Either may be empty. */
export interface Change {
  old: Span;
  new: Span;
}

/** In a list this long, a line that makes up over 1% of it cannot start a run. */
const LONG_LIST = 200;

/** The changes in order, with at least one common line between any two. */
export function findChanges(oldLines: string[], newLines: string[]): Change[] {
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
