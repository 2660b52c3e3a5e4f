import type { Span } from '../../text/span';
import { type Change, findChanges } from './line-changes';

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
