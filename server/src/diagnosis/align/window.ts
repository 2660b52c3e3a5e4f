// The best pairing, in order, of some rows with some lines, by comparing each with each.
import type { Pairing, Row, Score, Scorer } from './rows';
import type { Territory } from './territory';

/** The ends are excluded. Unless it has the last row, the rows need not reach its last line. */
export interface Window {
  firstRow: number;
  lastRow: number;
  first: number;
  last: number;
  /** Only matches count, as in a search for the far end of a change. */
  isSearch?: boolean;
}

/** Of a row that is gone; of a line before a tied row, of any number of them, and of a line before another row. */
const COST = { gone: 0.2, inserted: 0.07, anyInserted: 1.6, skipped: 1e-7, sameLine: 0.5 };
/** A -NEXT has its neighbours to vouch for it, and in a tiny output there is little else that a check can mean. */
const LEAST_LIKENESS = { tied: 0.3, loose: 0.5, tiny: 0.15, away: 0.75 };
/** The last move on the best way to a cell: past a line, past a row, the row takes the line, or past many lines. */
const [SKIP, DROP, TAKE, JUMP] = [0, 1, 2, 3];
const [ON_SAME_LINE, ON_LINE_BEFORE] = [1, 2];
const IN_STEP_GAIN = 0.12;

/** A stage of pairing, which amends `pairs`. */
export abstract class Pairer {
  constructor(
    protected readonly rows: Row[],
    protected readonly pairs: Pairing,
    protected readonly territory: Territory,
    protected readonly scorer: Scorer,
  ) {}
}

export function scoreIn(
  { home, isTiny }: Territory,
  scorer: Scorer,
  row: Row,
  line: number,
  from?: number,
): Score | undefined {
  if (line < home)
    return scorer.score(row, line, LEAST_LIKENESS[isTiny ? 'tiny' : row.isTied ? 'tied' : 'loose'], from);
  const score = scorer.score(row, line, scorer.wordsOf(row).total > 5 ? LEAST_LIKENESS.away : 1, from);
  return score && { ...score, gain: score.gain / 2 };
}

/** The first line that the first `rowCount` rows leave free. */
export function lineAfter(pairs: Pairing, rowCount: number, territory: Territory): number {
  for (let index = rowCount - 1; index >= 0; index--) if (pairs[index]) return pairs[index]!.line + 1;
  return territory.first;
}

/** Sets the window's part of `pairs`. A cell is how many of its rows and lines are done. */
export function pairWindow(rows: Row[], pairs: Pairing, territory: Territory, scorer: Scorer, window: Window): void {
  const { firstRow, lastRow, first, last, isSearch } = window;
  const [count, width] = [lastRow - firstRow, last - first + 1];
  const size = (count + 1) * width;
  const [moves, jumps, likenesses] = [new Uint8Array(size), new Int32Array(size), new Float32Array(size)];
  /** On the best way to a cell that has its row on its line, where the row before is, if that matters. */
  const links = new Uint8Array(size);
  const score = (row: Row, line: number, from?: number): Score | undefined =>
    isSearch ? scorer.score(row, line, 1, from) : scoreIn(territory, scorer, row, line, from);
  const goneCost = isSearch ? COST.skipped : COST.gone;
  const skipCost = (index: number): number =>
    index === rows.length ? 0 : rows[index]!.isTied ? COST.inserted : COST.skipped;
  let best = Float64Array.from(
    { length: width },
    (_, column) => -Math.min(COST.anyInserted, column * skipCost(firstRow)),
  );
  let above = new Float64Array(width);
  /** For each line, the gain with the latest row on it, and where that row's match ends. */
  const placed = new Float64Array(width).fill(-Infinity);
  const ends = new Float64Array(width).fill(Infinity);
  let exit = { gain: -Infinity, index: count, column: width - 1 };
  for (let index = 1; index <= count; index++) {
    const row = rows[firstRow + index - 1]!;
    const skip = skipCost(firstRow + index);
    [above, best] = [best, above];
    best[0] = above[0]! - goneCost;
    moves[index * width] = DROP;
    for (let column = 1, peak = 0, placedBefore = -Infinity; column < width; column++) {
      const cell = index * width + column;
      const line = first + column - 1;
      let own = score(row, line);
      // A run that goes on unbroken is the likelier.
      const inStep = row.isTied ? placedBefore + IN_STEP_GAIN : -Infinity;
      let taken = own ? Math.max(above[column - 1]!, inStep) + own.gain : -Infinity;
      if (inStep > above[column - 1]!) links[cell] = ON_LINE_BEFORE;
      placedBefore = placed[column]!;
      const rest = ends[column]! < scorer.output.end(line) ? score(row, line, ends[column]) : undefined;
      const shared = rest
        ? placed[column]! + rest.gain - (row.isTied || rest.end === undefined ? COST.sameLine : 0)
        : -Infinity;
      if (shared > taken) [taken, own, links[cell]] = [shared, rest, ON_SAME_LINE];
      placed[column] = taken;
      ends[column] = own?.end ?? Infinity;
      likenesses[cell] = own?.likeness ?? 0;

      const dropped = above[column]! - goneCost;
      const skipped = best[column - 1]! - skip;
      const jumped = best[peak]! - COST.anyInserted;
      const gain = (best[column] = Math.max(dropped, taken, skipped, jumped));
      moves[cell] = skipped >= gain - 1e-9 ? SKIP : dropped === gain ? DROP : taken === gain ? TAKE : JUMP;
      jumps[cell] = peak;
      if (gain > best[peak]!) peak = column;
      const isLastLine = column === width - 1;
      const isExit = index === count ? lastRow < rows.length || isLastLine : isLastLine && last < territory.last;
      if (isExit && gain > exit.gain) exit = { gain, index, column };
    }
  }
  pairs.fill(undefined, firstRow, lastRow);
  for (let { index, column } = exit, isPlaced = false; index > 0;) {
    const cell = index * width + column;
    const move = isPlaced ? TAKE : moves[cell];
    if (move === DROP) index--;
    else if (move !== TAKE) column = move === JUMP ? jumps[cell]! : column - 1;
    else {
      pairs[firstRow + --index] = { line: first + column - 1, likeness: likenesses[cell]! };
      isPlaced = links[cell] !== 0;
      if (links[cell] !== ON_SAME_LINE) column--;
    }
  }
}
