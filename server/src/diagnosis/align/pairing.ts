// Gives each row its line of output, as a diff pairs the lines of two files.
import type { Row, Score, Scorer } from './rows';
import type { Territory } from './territory';

export interface Pair {
  line: number;
  likeness: number;
  /** It is out of the order of the checks. */
  isMoved?: boolean;
}

/** The change is over where `run` rows in step have this likeness. */
interface Window {
  rows: number;
  lines: number;
  run: number;
  likeness: number;
}

export type Pairing = (Pair | undefined)[];

const COST = { gone: 0.2, inserted: 0.07, anyInserted: 1.6, skipped: 1e-5, sameLine: 0.5 };
/** A -NEXT has its neighbours to vouch for it. */
const LEAST_LIKENESS = { tied: 0.3, loose: 0.5, alone: 0.15, away: 0.75 };
/** In an output this short, such as one error, there is little else that a check can mean. */
const FEW_LINES = 5;
/** The sizes, in rows and lines, in which to look for the end of a change. */
const WINDOWS: Window[] = [
  { rows: 8, lines: 12, run: 5, likeness: 1 },
  { rows: 32, lines: 80, run: 5, likeness: 1 },
  { rows: 12, lines: 20_000, run: 8, likeness: 1 },
  { rows: 10_000, lines: 12, run: 8, likeness: 1 },
  { rows: 200, lines: 500, run: 8, likeness: 0.7 },
];
/** How many pairs the wider windows may score in one block. */
const PAIR_BUDGET = 4_000_000;
const ROWS_REVISITED = 3;
/** In rows or lines, how far a small change reaches, and how many rows in step show that it is over. */
const [NEAR, RUN] = [6, 5];
/** The last move on the best way to a cell: past a line, past a row, the row takes the line, or past many lines. */
const [SKIP, DROP, TAKE, JUMP] = [0, 1, 2, 3];

export function pairRows(rows: Row[], territory: Territory, scorer: Scorer): Pairing {
  const pairer = new Pairer(rows, territory, scorer);
  const cells = rows.length * (territory.last - territory.first);
  const isLoose = rows.filter((row) => !row.isTied).length > rows.length / 3;
  if (cells <= (isLoose ? 600_000 : 900)) pairer.pairWindow(0, rows.length, territory.first, territory.last);
  else pairer.pairInWindows();
  pairer.dropAdriftRuns();
  pairer.placeSets();
  pairer.findMoves();
  pairer.keepOrdered();
  return pairer.pairs;
}

class Pairer {
  readonly pairs: Pairing;
  private budget = PAIR_BUDGET;
  /** In a long, thin window, only matches count. */
  private isSearching = false;

  constructor(
    private readonly rows: Row[],
    private readonly territory: Territory,
    private readonly scorer: Scorer,
  ) {
    this.pairs = rows.map(() => undefined);
  }

  private score(row: Row, line: number, from?: number): Score | undefined {
    if (this.isSearching) return this.scorer.score(row, line, 1, from);
    const { first, last, home } = this.territory;
    const isAlone = last - first <= FEW_LINES && this.rows[0]!.head.kind !== 'label' && this.rows.length <= FEW_LINES;
    const least =
      line >= home
        ? this.scorer.wordsOf(row).total > 5
          ? LEAST_LIKENESS.away
          : 1
        : LEAST_LIKENESS[isAlone ? 'alone' : row.isTied ? 'tied' : 'loose'];
    const score = this.scorer.score(row, line, least, from);
    return score && line >= home ? { ...score, gain: score.gain / 2 } : score;
  }

  /** The best pairing, in order, of some rows with some lines. Unless the window is the last, its end is open. */
  pairWindow(firstRow: number, lastRow: number, first: number, last: number): void {
    const width = last - first + 1;
    const count = lastRow - firstRow;
    const moves = new Uint8Array((count + 1) * width);
    const jumps = new Int32Array((count + 1) * width);
    // In a search for the far end of a deletion, its length must not count.
    const goneCost = count > 8 * width ? COST.skipped : COST.gone;
    const likenesses = new Float32Array((count + 1) * width);
    /** For a cell, the best way to it that ends with the row on the line: whether it shares that line. */
    const shares = new Uint8Array((count + 1) * width);
    const skipCost = (index: number): number =>
      index === this.rows.length ? 0 : this.rows[index]!.isTied ? COST.inserted : COST.skipped;
    let best = Float64Array.from(
      { length: width },
      (_, column) => -Math.min(COST.anyInserted, column * skipCost(firstRow)),
    );
    let placed = new Float64Array(width).fill(-Infinity);
    let ends: (number | undefined)[] = [];
    const isOpen = lastRow < this.rows.length;
    let exit = { gain: -Infinity, index: count, column: width - 1 };
    for (let index = 1; index <= count; index++) {
      const row = this.rows[firstRow + index - 1]!;
      const skip = skipCost(firstRow + index);
      const [above, placedAbove, endsAbove] = [best, placed, ends];
      [best, placed, ends] = [new Float64Array(width), new Float64Array(width).fill(-Infinity), []];
      let peak = 0;
      for (let column = 0; column < width; column++) {
        const cell = index * width + column;
        let [gain, move] = [above[column]! - goneCost, DROP];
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
          if (best[peak]! - COST.anyInserted > gain)
            [gain, move, jumps[cell]] = [best[peak]! - COST.anyInserted, JUMP, peak];
        }
        if (column > 0 && gain > best[peak]!) peak = column;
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
      else if (!isPlaced && moves[cell] === JUMP) column = jumps[cell]!;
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
    const { rows, pairs, territory } = this;
    let line = territory.first;
    for (let index = 0, settled = 0; index < rows.length && line < territory.last;) {
      const at = this.nearMatch(index, line);
      if (at !== undefined) {
        pairs[index++] = { line: at, likeness: 1 };
        line = at + 1;
        continue;
      }
      // Rows with variables match many lines, so those just before may have taken the wrong ones.
      const from = rows[index - 1]?.mentions.length ? Math.max(settled, index - ROWS_REVISITED) : index;
      const resumption = this.resumption(index, line);
      if (resumption) this.pairWindow(from, (index = resumption.index + 1), this.lineAfter(from), resumption.line + 1);
      else index = this.pairAround(Math.max(settled, index - ROWS_REVISITED), index);
      [settled, line] = [index, this.lineAfter(index)];
    }
  }

  /** The line that a row matches, if it is `line` or, for a row that is not tied, one soon after. */
  private nearMatch(index: number, line: number): number | undefined {
    const row = this.rows[index]!;
    const reach = Math.min(this.territory.last, line + (row.isTied ? 1 : NEAR));
    for (let at = line; at < reach; at++) {
      if (this.scorer.matchEnd(row, at) !== undefined && this.scorer.dissent(row, at) <= 0.1) return at;
    }
    return undefined;
  }

  /** After a small change, the row and the line from which a run of rows matches again. */
  private resumption(missed: number, first: number): { index: number; line: number } | undefined {
    for (let distance = 1; distance <= NEAR; distance++) {
      for (let skipped = 0; skipped <= distance; skipped++) {
        const index = missed + skipped;
        if (index + RUN > this.rows.length) break;
        const line = this.nearMatch(index, first + distance - skipped);
        let at = line;
        for (let count = 1; count < RUN && at !== undefined; count++) at = this.nearMatch(index + count, at + 1);
        if (at !== undefined) return { index, line: line! };
      }
    }
    return undefined;
  }

  private lineAfter(rowCount: number): number {
    for (let index = rowCount - 1; index >= 0; index--) if (this.pairs[index]) return this.pairs[index]!.line + 1;
    return this.territory.first;
  }

  /** Widens the window until its rows run on in step after the one that missed. Returns how many rows are settled. */
  private pairAround(from: number, missed: number): number {
    const first = this.lineAfter(from);
    const { rows, pairs, territory } = this;
    const pairIn = ({ rows: rowCount, lines: lineCount, likeness }: Window): number => {
      const lastRow = Math.min(rows.length, missed + rowCount);
      const last = Math.min(territory.last, first + (missed - from) + lineCount);
      this.isSearching = likeness === 1 && (lastRow - from) * (last - first) > 4000;
      this.pairWindow(from, lastRow, first, last);
      this.isSearching = false;
      if (rowCount > WINDOWS[0]!.rows) this.budget -= (lastRow - from) * (last - first);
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
        run = pair && pair.likeness >= window.likeness ? (isInStep ? run + 1 : 1) : 0;
        if (run >= window.run || (run > 1 && index === rows.length - 1)) settled = index + 1;
      }
      if (settled > 0) {
        pairs.fill(undefined, settled, lastRow);
        return settled;
      }
      pairs.fill(undefined, from, lastRow);
    }
    const lastRow = pairIn(WINDOWS.at(this.budget < 0 ? 0 : -1)!);
    const settled = lastRow < 0 || lastRow === rows.length ? rows.length : Math.ceil((missed + lastRow) / 2);
    pairs.fill(undefined, settled, Math.max(settled, lastRow));
    return settled;
  }

  /** A -NEXT run that has lost its head, and of which nothing matches, is more likely gone than changed. */
  dropAdriftRuns(): void {
    const { rows, pairs } = this;
    for (let start = 0, end: number; start < rows.length; start = end) {
      for (end = start + 1; rows[end]?.isTied;) end++;
      if (!pairs[start] && pairs.slice(start, end).every((pair) => !pair || pair.likeness < 0.75))
        pairs.fill(undefined, start, end);
    }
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
      const isVague = (index: number): boolean => this.scorer.wordsOf(rows[index]!).total === 0;
      for (const { index, line, likeness } of offers.sort(
        (one, other) =>
          Math.round(50 * other.gain) - Math.round(50 * one.gain) ||
          Number(isVague(one.index)) - Number(isVague(other.index)),
      )) {
        if (pairs[index] || taken.has(line)) continue;
        pairs[index] = { line, likeness };
        taken.add(line);
      }
    }
  }

  /** Of two rows that have changed places, only one need move. */
  keepOrdered(): void {
    const { pairs } = this;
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

  /** The first and the last line of the -NEXT run around a row, as far as `reach` rows from it. */
  private linesOfRun(index: number, reach: number): [number, number] {
    let [start, end] = [index, index + 1];
    while (start > index - reach && this.rows[start]?.isTied) start--;
    while (end <= index + reach && this.rows[end]?.isTied) end++;
    const lines = this.pairs.slice(Math.max(0, start), end).flatMap((pair) => pair?.line ?? []);
    return [Math.min(...lines), Math.max(...lines)];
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
      // A -NEXT that has a line does not leave its run for another.
      const [first, last] = pair && row.isTied ? this.linesOfRun(index, reach) : [territory.first, territory.home - 1];
      const isFree = (line: number): boolean =>
        line >= first && line <= last && pairs[holders.get(line) ?? -1]?.likeness !== 1;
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
