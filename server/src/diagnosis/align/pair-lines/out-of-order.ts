// Amends a pairing that is in order: -DAGs may match in any order, and other lines may have moved.
import { DISAGREEMENT, GAIN, MOVES, WORD } from '../weights';
import { firstFreeLine, type PairingContext, type Pairs } from './window';

/** In a larger run of -DAGs, each takes what FileCheck would give it. */
const MAX_DAG_CELLS = 1_000_000;
/** How many lines from its place a check is looked for. */
const MOVE_REACH = { hasCloseLine: 4, next: 40, other: 400 };

/** A run of -DAGs may take the lines between its neighbours in any order. The best pairs go first. */
export function pairDags(context: PairingContext, pairs: Pairs): void {
  const { expected, range, scorer } = context;
  const isDag = (index: number): boolean => expected[index]?.head.kind === 'dag';
  for (let start = 0, end: number; start < expected.length; start = Math.max(end, start + 1)) {
    for (end = start; isDag(end);) end++;
    if (end === start) continue;
    let next = end;
    while (next < expected.length && (!pairs[next] || isDag(next))) next++;
    const [first, last] = [firstFreeLine(pairs, start, range), pairs[next]?.line ?? range.last];
    pairs.fill(undefined, start, end);
    if ((end - start) * (last - first) > MAX_DAG_CELLS) continue;

    const offers: { index: number; line: number; likeness: number; rank: number; isVague: boolean }[] = [];
    for (let index = start; index < end; index++) {
      const check = expected[index]!;
      for (let line = first; line < last; line++) {
        const score = scorer.score(check, line, range);
        if (!score) continue;
        const rank = Math.round(score.gain / scorer.fullGain(check) / GAIN.precision);
        offers.push({ index, line, likeness: score.likeness, rank, isVague: scorer.weightOf(check) === 0 });
      }
    }
    offers.sort((one, other) => other.rank - one.rank || Number(one.isVague) - Number(other.isVague));
    const taken = new Set<number>();
    for (const { index, line, likeness } of offers) {
      if (pairs[index] || taken.has(line)) continue;
      pairs[index] = { line, likeness };
      taken.add(line);
    }
    reorderTwins(context, pairs, start, end);
  }
}

/** Of two -DAGs that match the same lines, FileCheck gives the earlier line to the first. So they must swap with their lines. */
function reorderTwins({ expected, range, scorer }: PairingContext, pairs: Pairs, start: number, end: number): void {
  const hasGuess = (index: number): boolean =>
    expected[index]!.mentions.some(({ variable }) => variable.guess !== undefined);
  for (let index = start, reached = firstFreeLine(pairs, start, range); index < end; index++) {
    const own = pairs[index];
    if (!own || own.isMoved) continue;
    for (let later = index + 1; later < end && hasGuess(index); later++) {
      const other = pairs[later];
      const isPassed = other && other.line >= reached && other.line < own.line;
      if (isPassed && hasGuess(later) && scorer.match(expected[index]!, other.line)) other.isMoved = true;
    }
    reached = Math.max(reached, own.line + 1);
  }
}

/**
 * A check that matches a line out of order, which no other check matches, has moved there.
 * One that is in `headOf` moves only if that check does.
 */
export function pairMovedLines(context: PairingContext, pairs: Pairs, headOf: Map<number, number>): void {
  const { expected, range, scorer } = context;
  const ownerOf = new Map<number, number>();
  for (const [index, pair] of pairs.entries())
    if (pair && (pair.likeness === 1 || !ownerOf.has(pair.line))) ownerOf.set(pair.line, index);

  let place = range.first;
  for (const [index, check] of expected.entries()) {
    const pair = pairs[index];
    if (pair && !pair.isMoved) place = pair.line;
    const mayMove = ['check', 'next', 'dag', 'same'].includes(check.head.kind) && pair?.likeness !== 1;
    const isHeadless = headOf.has(index) && !pairs[headOf.get(index)!];
    if (!mayMove || isHeadless || scorer.weightOf(check) < WORD.plain) continue;

    // A line that is much like the check is the better guess, unless it is about another symbol.
    const hasCloseLine =
      pair && pair.likeness > MOVES.closeLikeness && (check.isNext || !scorer.lacksSymbol(check, pair.line));
    const reach = MOVE_REACH[hasCloseLine ? 'hasCloseLine' : check.isNext ? 'next' : 'other'];
    // A -NEXT that has a line does not leave its run for another.
    const [first, last] =
      pair && check.isNext ? linesOfRun(context, pairs, index, reach) : [range.first, range.functionEnd - 1];
    const fits = (line: number): boolean =>
      line >= first &&
      line <= last &&
      pairs[ownerOf.get(line) ?? -1]?.likeness !== 1 &&
      scorer.match(check, line) !== undefined &&
      scorer.disagreement(check, line) <= DISAGREEMENT.mostForMove;
    const line = nearest(place, reach, fits);
    if (line === undefined) continue;
    if (ownerOf.has(line)) pairs[ownerOf.get(line)!] = undefined;
    if (pair && ownerOf.get(pair.line) === index) ownerOf.delete(pair.line);
    ownerOf.set(line, index);
    pairs[index] = { line, likeness: 1, isMoved: true };
  }
  unmarkNeedlessMoves(pairs);
}

function nearest(centre: number, reach: number, fits: (line: number) => boolean): number | undefined {
  for (let distance = 0; distance <= reach; distance++) {
    if (fits(centre + distance)) return centre + distance;
    if (distance > 0 && fits(centre - distance)) return centre - distance;
  }
  return undefined;
}

/** The first and the last line of the -NEXT run around a check, as far as `reach` checks from it. */
function linesOfRun({ expected }: PairingContext, pairs: Pairs, index: number, reach: number): [number, number] {
  let [start, end] = [index, index + 1];
  while (start > index - reach && expected[start]?.isNext) start--;
  while (end <= index + reach && expected[end]?.isNext) end++;
  const lines = pairs.slice(Math.max(0, start), end).flatMap((pair) => pair?.line ?? []);
  return [Math.min(...lines), Math.max(...lines)];
}

/** Of two checks that have changed places, only one need move. */
function unmarkNeedlessMoves(pairs: Pairs): void {
  const limits = Array<number>(pairs.length);
  for (let index = pairs.length - 1, limit = Infinity; index >= 0; index--) {
    limits[index] = limit;
    if (pairs[index] && !pairs[index]!.isMoved) limit = Math.min(limit, pairs[index]!.line);
  }
  let reached = -1;
  for (const [index, pair] of pairs.entries()) {
    if (pair?.isMoved && pair.line > reached && pair.line < limits[index]!) pair.isMoved = false;
    if (pair && !pair.isMoved) reached = Math.max(reached, pair.line);
  }
}
