// The lines to show of a place or a function. They are the test's own: nothing is shown in a normalised form.
import { diffArrays } from 'diff';
import { type Bytes, decodeUtf8 } from '../../text/bytes';
import { lineEndAt, lineStartAt } from '../../text/lines';
import type { Version } from '../compare/functions';
import { lineHunks } from '../output/line-diff';
import { applyReplacements } from '../repair/repair';
import type { Proposal } from '../review/proposal';
import { tally } from '../wording';
import { isFinding } from './differences';

export interface DiffLine {
  /** `…` stands for lines that are folded away. */
  sign: ' ' | '-' | '+' | '…';
  text: string;
  /** The first effect that differs, or the line that its value came from. */
  mark?: 'effect' | 'origin';
}

const CONTEXT = 2;
/** A diff of this many lines is not worth folding. */
const SHORT = 12;
const MAX_EDITS = 2000;

/** The whole lines that a repair takes away, and those that it puts there. */
export function linesOfRepair(
  proposal: Pick<Proposal, 'replacements'>,
  text: Bytes,
): { before: string[]; after: string[] } {
  const lines = diffOfSpan(proposal, text, 0);
  const signed = (sign: string): string[] => lines.flatMap((line) => (line.sign === sign ? line.text : []));
  return { before: signed('-'), after: signed('+') };
}

/** A move means nothing without the lines that it passes, and those around it. */
export function diffOfPlaces(proposals: Proposal[], text: Bytes): DiffLine[] {
  const proposal = { replacements: proposals.flatMap(({ replacements }) => replacements) };
  const { before, after } = linesOfRepair(proposal, text);
  const isMove = before.length > 0 && before.toSorted().join('\n') === after.toSorted().join('\n');
  const lines = diffOfSpan(proposal, text, isMove ? 1 : 0).filter(({ sign }) => isMove || sign !== ' ');
  // Both sides must show, however long the first is.
  const firsts = (sign: string): DiffLine[] => lines.filter((line) => line.sign === sign).slice(0, SHORT / 2);
  return folded(
    lines,
    isMove ? around(lines, [...firsts('-'), ...firsts('+')]) : new Set([...firsts('-'), ...firsts('+')]),
  );
}

/** Folded, it has the first effect that differs and the source of its value, or else the first lines that changed. */
export function diffOfFunction(version: Version, folds: boolean): DiffLine[] {
  const { before, after } = version;
  const difference = version.difference && isFinding(version.difference) ? version.difference : undefined;
  const lines: DiffLine[] = [];
  const anchors: DiffLine[] = [];
  const add = (sign: DiffLine['sign'], old: number | undefined, fresh: number | undefined): void => {
    const [was, is] = [before.lines[old ?? -1], after.lines[fresh ?? -1]];
    const mark =
      is?.line === difference?.after?.line ? 'effect' : is?.line === difference?.origin?.line ? 'origin' : undefined;
    lines.push({ sign, text: decodeUtf8((is ?? was)!.text), mark: is && mark });
    if (lines.at(-1)!.mark || (was && was.line === difference?.before?.line)) anchors.push(lines.at(-1)!);
  };
  const textsOf = (side: Version['before']): Bytes[] => side.lines.map(({ text }) => text);
  const [oldEnd, newEnd] = [before.lines.length, after.lines.length];
  const last = { old: { start: oldEnd, end: oldEnd }, new: { start: newEnd, end: newEnd } };
  let [old, fresh] = [0, 0];
  for (const hunk of [...lineHunks(textsOf(before), textsOf(after)), last]) {
    while (old < hunk.old.start) add(' ', old++, fresh++);
    while (old < hunk.old.end) add('-', old++, undefined);
    while (fresh < hunk.new.end) add('+', undefined, fresh++);
  }
  if (!folds) return lines;
  const changed = lines.filter(({ sign }) => sign !== ' ');
  const isMarked = lines.some(({ mark }) => mark === 'origin' || (mark && changed.length > SHORT / 2));
  return folded(lines, around(lines, isMarked ? anchors : [...anchors, ...changed.slice(0, SHORT / 2)]));
}

function diffOfSpan({ replacements }: Pick<Proposal, 'replacements'>, text: Bytes, context: 0 | 1): DiffLine[] {
  if (replacements.length === 0) return [];
  let start = lineStartAt(text, Math.min(...replacements.map(({ span }) => span.start)));
  if (context && start > 0) start = lineStartAt(text, start - 1);
  const old = text.slice(start, lineEndAt(text, Math.max(...replacements.map(({ span }) => span.end))));
  const shifted = replacements.map(({ span, text }) => ({
    span: { start: span.start - start, end: span.end - start },
    text,
  }));
  const [was, is] = [old, applyReplacements(old, shifted)].map((each) => decodeUtf8(each).split(/\r?\n/));
  const hunks = diffArrays(was!, is!, { maxEditLength: MAX_EDITS }) ?? [
    { removed: true, added: false, value: was! },
    { added: true, removed: false, value: is! },
  ];
  return hunks.flatMap(({ added, removed, value }) =>
    value.map((line): DiffLine => ({ sign: added ? '+' : removed ? '-' : ' ', text: line })),
  );
}

function around(lines: DiffLine[], anchors: DiffLine[]): Set<DiffLine> {
  const indexes = anchors.map((anchor) => lines.indexOf(anchor));
  return new Set(indexes.flatMap((index) => lines.slice(Math.max(0, index - CONTEXT), index + CONTEXT + 1)));
}

function folded(lines: DiffLine[], kept: Set<DiffLine>): DiffLine[] {
  if (lines.length <= SHORT) return lines;
  const shown: DiffLine[] = [];
  let hidden: DiffLine[] = [];
  const fold = (): void => {
    const changed = hidden.filter(({ sign }) => sign !== ' ').length;
    const text = `${tally(hidden.length, 'line')}${changed > 0 ? `, ${changed} of them changed` : ''}`;
    shown.push(...(hidden.length > 1 ? [{ sign: '…' as const, text }] : hidden));
    hidden = [];
  };
  for (const line of lines) {
    if (kept.has(line)) fold();
    (kept.has(line) ? shown : hidden).push(line);
  }
  fold();
  return shown;
}
