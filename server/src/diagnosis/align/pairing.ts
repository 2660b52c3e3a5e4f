// Gives each row its line of output, as a diff pairs the lines of two files.
import type { Row, Score, Scorer } from './rows';
import type { Territory } from './territory';

export interface Pair {
  line: number;
  likeness: number;
  /** It is out of the order of the checks. */
  isMoved?: boolean;
}

export type Pairing = (Pair | undefined)[];

const COST = { gone: 0.2, inserted: 0.07, skipped: 1e-5, sameLine: 0.5 };
/** A -NEXT has its neighbours to vouch for it. */
const LEAST_LIKENESS = { tied: 0.3, loose: 0.5, alone: 0.15 };
/** In an output this short, such as one error, there is little else that a check can mean. */
const FEW_LINES = 5;
/** The sizes, in rows and lines, in which to look for the end of a change. */
const WINDOWS = [
  [8, 12],
  [32, 80],
  [200, 500],
  [16, 30_000],
  [10_000, 16],
] as const;
/** How many pairs the wider windows may score in one block. */
const PAIR_BUDGET = 4_000_000;
const ROWS_REVISITED = 3;
/** The last move on the best way to a cell: past a line, past a row, or the row takes the line. */
const [SKIP, DROP, TAKE] = [0, 1, 2];

export function pairRows(rows: Row[], territory: Territory, scorer: Scorer): Pairing {
  const pairer = new Pairer(rows, territory, scorer);
  const cells = rows.length * (territory.last - territory.first);
  const isLoose = rows.filter((row) => !row.isTied).length > rows.length / 3;
  if (cells <= (isLoose ? 600_000 : 900)) pairer.pairWindow(0, rows.length, territory.first, territory.last);
  else pairer.pairInWindows();
  pairer.placeSets();
  pairer.findMoves();
  return pairer.pairs;
}

class Pairer {
  readonly pairs: Pairing;
  private budget = PAIR_BUDGET;

  constructor(
    private readonly rows: Row[],
    private readonly territory: Territory,
    private readonly scorer: Scorer,
  ) {
    this.pairs = rows.map(() => undefined);
  }

  private score(row: Row, line: number, from?: number): Score | undefined {
    const { first, last, home } = this.territory;
    const isAlone = last - first <= FEW_LINES && this.rows[0]!.head.kind !== 'label' && this.rows.length <= FEW_LINES;
    const least = line >= home ? 1 : LEAST_LIKENESS[isAlone ? 'alone' : row.isTied ? 'tied' : 'loose'];
    const score = this.scorer.score(row, line, least, from);
    return score && line >= home ? { ...score, gain: score.gain / 2 } : score;
  }

  /** The best pairing, in order, of some rows with some lines. Unless the window is the last, its end is open. */
  pairWindow(firstRow: number, lastRow: number, first: number, last: number): void {
    const width = last - first + 1;
    const count = lastRow - firstRow;
    const moves = new Uint8Array((count + 1) * width);
    const likenesses = new Float32Array((count + 1) * width);
    /** For a cell, the best way to it that ends with the row on the line: whether it shares that line. */
    const shares = new Uint8Array((count + 1) * width);
    const skipCost = (index: number): number =>
      index === this.rows.length ? 0 : this.rows[index]!.isTied ? COST.inserted : COST.skipped;
    let best = Float64Array.from({ length: width }, (_, column) => -column * skipCost(firstRow));
    let placed = new Float64Array(width).fill(-Infinity);
    let ends: (number | undefined)[] = [];
    const isOpen = lastRow < this.rows.length;
    let exit = { gain: -Infinity, index: count, column: width - 1 };
    for (let index = 1; index <= count; index++) {
      const row = this.rows[firstRow + index - 1]!;
      const skip = skipCost(firstRow + index);
      const [above, placedAbove, endsAbove] = [best, placed, ends];
      [best, placed, ends] = [new Float64Array(width), new Float64Array(width).fill(-Infinity), []];
      for (let column = 0; column < width; column++) {
        const cell = index * width + column;
        let [gain, move] = [above[column]! - COST.gone, DROP];
        if (column > 0) {
          const line = first + column - 1;
          let score = this.score(row, line);
          if (score) placed[column] = above[column - 1]! + score.gain;
          const from = endsAbove[column];
          const rest =
            from !== undefined && from < this.scorer.output.end(line) ? this.score(row, line, from) : undefined;
          const shared = rest
            ? placedAbove[column]! + rest.gain - (row.isTied || rest.end === undefined ? COST.sameLine : 0)
            : -Infinity;
          if (shared > placed[column]!) [placed[column], score, shares[cell]] = [shared, rest, 1];
          if (score) [ends[column], likenesses[cell]] = [score.end, score.likeness];
          if (placed[column]! > gain) [gain, move] = [placed[column]!, TAKE];
          if (best[column - 1]! - skip >= gain - 1e-9) [gain, move] = [best[column - 1]! - skip, SKIP];
        }
        [best[column], moves[cell]] = [gain, move];
        const isEdge = index === count || (column === width - 1 && last < this.territory.last);
        if (isEdge && (isOpen || index < count || column === width - 1) && gain > exit.gain)
          exit = { gain, index, column };
      }
    }
    this.pairs.fill(undefined, firstRow, lastRow);
    for (let { index, column } = exit, isPlaced = false; index > 0;) {
      const cell = index * width + column;
      if (!isPlaced && moves[cell] === SKIP && column > 0) column--;
      else if (!isPlaced && moves[cell] !== TAKE) index--;
      else {
        this.pairs[firstRow + --index] = { line: first + column - 1, likeness: likenesses[cell]! };
        isPlaced = shares[cell] === 1;
        if (!isPlaced) column--;
      }
    }
  }

  /** Follows the rows that match, and compares all with all only around one that does not. */
  pairInWindows(): void {
    const { rows, pairs, scorer, territory } = this;
    let line = territory.first;
    for (let index = 0, settled = 0; index < rows.length && line < territory.last;) {
      const row = rows[index]!;
      const reach = Math.min(territory.last, line + (row.isTied ? 1 : 6));
      let at = line;
      while (at < reach && (scorer.matchEnd(row, at) === undefined || scorer.dissent(row, at) > 0.1)) at++;
      if (at < reach) {
        pairs[index++] = { line: at, likeness: 1 };
        line = at + 1;
        continue;
      }
      const from = Math.max(settled, index - ROWS_REVISITED);
      index = this.pairAround(from, index, this.lineAfter(from));
      [settled, line] = [index, this.lineAfter(index)];
    }
  }

  private lineAfter(rowCount: number): number {
    for (let index = rowCount - 1; index >= 0; index--) if (this.pairs[index]) return this.pairs[index]!.line + 1;
    return this.territory.first;
  }

  /** Widens the window until its rows run on in step after the one that missed. Returns how many rows are settled. */
  private pairAround(from: number, missed: number, first: number): number {
    const { rows, pairs, territory } = this;
    const pairIn = ([rowCount, lineCount]: readonly [number, number]): number => {
      const lastRow = Math.min(rows.length, missed + rowCount);
      const last = Math.min(territory.last, first + (missed - from) + lineCount);
      this.pairWindow(from, lastRow, first, last);
      if (rowCount > WINDOWS[0][0]) this.budget -= (lastRow - from) * (last - first);
      return lastRow === rows.length && last === territory.last ? -1 : lastRow;
    };
    for (const window of WINDOWS) {
      if (window !== WINDOWS[0] && this.budget < 0) break;
      const lastRow = pairIn(window);
      if (lastRow < 0) return rows.length;
      let [run, settled] = [0, 0];
      for (let index = missed; index < lastRow; index++) {
        const pair = pairs[index];
        const isInStep = !rows[index]!.isTied || pair?.line === (pairs[index - 1]?.line ?? NaN) + 1;
        run = pair && pair.likeness > (window === WINDOWS[0] ? 0.99 : 0.7) ? (isInStep ? run + 1 : 1) : 0;
        if (run >= (window === WINDOWS[0] ? 5 : 8) || (run > 1 && index === rows.length - 1)) settled = index + 1;
      }
      if (settled > 0) {
        pairs.fill(undefined, settled, lastRow);
        return settled;
      }
      pairs.fill(undefined, from, lastRow);
    }
    const lastRow = pairIn(WINDOWS[this.budget < 0 ? 0 : 2]);
    const settled = lastRow < 0 || lastRow === rows.length ? rows.length : Math.ceil((missed + lastRow) / 2);
    pairs.fill(undefined, settled, Math.max(settled, lastRow));
    return settled;
  }

  /** A run of -DAGs may take the lines between its neighbours in any order: the best pairs go first. */
  placeSets(): void {
    const { rows, pairs } = this;
    for (let start = 0, end: number; start < rows.length; start = Math.max(end, start + 1)) {
      for (end = start; rows[end]?.head.kind === 'dag';) end++;
      if (end === start) continue;
      const first = this.lineAfter(start);
      let next = end;
      while (next < rows.length && (!pairs[next] || rows[next]!.head.kind === 'dag')) next++;
      // Up to the next ordered row, unless another run of -DAGs needs the room.
      const last = pairs[next]?.line ?? this.territory.last;
      if ((end - start) * (last - first) > PAIR_BUDGET / 4) continue;
      const offers: (Score & { index: number; line: number })[] = [];
      for (let index = start; index < end; index++) {
        pairs[index] = undefined;
        for (let line = first; line < last; line++) {
          const score = this.score(rows[index]!, line);
          if (score) offers.push({ ...score, gain: score.gain / this.scorer.worth(rows[index]!), index, line });
        }
      }
      const taken = new Set<number>();
      for (const { index, line, likeness } of offers.sort(
        (one, other) => Math.round(50 * other.gain) - Math.round(50 * one.gain),
      )) {
        if (pairs[index] || taken.has(line)) continue;
        pairs[index] = { line, likeness };
        taken.add(line);
      }
    }
  }

  /** A row that matches a line out of order, which no other row matches, has moved there. */
  findMoves(): void {
    const { rows, pairs, scorer, territory } = this;
    const holders = new Map<number, number>();
    for (const [index, pair] of pairs.entries())
      if (pair && !(holders.has(pair.line) && pair.likeness < 1)) holders.set(pair.line, index);
    let near = territory.first;
    for (const [index, row] of rows.entries()) {
      const pair = pairs[index];
      if (pair && !pair.isMoved) near = pair.line;
      const { kind } = row.head;
      if (
        pair?.likeness === 1 ||
        kind === 'label' ||
        kind === 'count' ||
        kind === 'empty' ||
        scorer.wordsOf(row).total < 1
      )
        continue;
      // A line that is much like the row is the better guess, unless it is about another symbol.
      const isClose = pair !== undefined && pair.likeness > 0.7 && (row.isTied || !scorer.lacksSymbol(row, pair.line));
      const reach = isClose ? 4 : row.isTied ? 40 : 400;
      const isFree = (line: number): boolean =>
        line >= territory.first && line < territory.home && pairs[holders.get(line) ?? -1]?.likeness !== 1;
      for (let step = 0; step <= 2 * reach; step++) {
        const line = near + (step % 2 ? (step + 1) / 2 : -step / 2);
        if (!isFree(line) || scorer.matchEnd(row, line) === undefined || scorer.dissent(row, line) > 0.5) continue;
        if (holders.has(line)) pairs[holders.get(line)!] = undefined;
        if (pair && holders.get(pair.line) === index) holders.delete(pair.line);
        holders.set(line, index);
        pairs[index] = { line, likeness: 1, isMoved: true };
        break;
      }
    }
  }
}
