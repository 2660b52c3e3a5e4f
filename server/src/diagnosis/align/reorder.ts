// The part of pairing that is not in order: runs of -DAGs, and rows that have moved.
import type { Pairing, Row, Score, Scorer } from './rows';
import type { Territory } from './territory';
import { lineAfter, Pairer, scoreIn } from './window';

/** In a larger run of -DAGs, each takes what FileCheck would give it. */
const MAX_SET_PAIRS = 1_000_000;

/** Amends a pairing that is in order. */
export function reorder(rows: Row[], pairs: Pairing, territory: Territory, scorer: Scorer): void {
  const reorderer = new Reorderer(rows, pairs, territory, scorer);
  reorderer.dropAdriftRuns();
  reorderer.placeSets();
  reorderer.findMoves();
  reorderer.keepOrdered();
}

class Reorderer extends Pairer {
  private readonly unplaced = new Set<Row>();
  /** For the rows of a run that is adrift, its head: they only move with it. */
  private readonly heads = new Map<number, number>();

  /** A -NEXT run that has lost its head, and little of which is there, is gone: its lines are only like some others. */
  dropAdriftRuns(): void {
    const { rows, pairs, scorer } = this;
    for (let start = 0, end: number; start < rows.length; start = end) {
      for (end = start + 1; rows[end]?.isTied;) end++;
      const isLong = end - start >= 4 && rows[start]!.head.kind !== 'label';
      if (pairs[start] && !(isLong && pairs[start]!.likeness < 0.75)) continue;
      let [found, all] = [0, 0];
      for (let index = start; index < end; index++) {
        const { total } = scorer.wordsOf(rows[index]!);
        all += total;
        if ((pairs[index]?.likeness ?? 0) >= 0.75) found += total + 0.01;
      }
      if (isLong ? found >= 0.4 * all : found > 0) continue;
      pairs.fill(undefined, start, end);
      for (let index = start + 1; isLong && index < end; index++) this.heads.set(index, start);
    }
  }

  /** A run of -DAGs may take the lines between its neighbours in any order: the best pairs go first. */
  placeSets(): void {
    const { rows, pairs } = this;
    for (let start = 0, end: number; start < rows.length; start = Math.max(end, start + 1)) {
      for (end = start; rows[end]?.head.kind === 'dag';) end++;
      if (end === start) continue;
      const first = lineAfter(pairs, start, this.territory);
      let next = end;
      while (next < rows.length && (!pairs[next] || rows[next]!.head.kind === 'dag')) next++;
      const last = pairs[next]?.line ?? this.territory.last;
      if ((end - start) * (last - first) > MAX_SET_PAIRS) {
        pairs.fill(undefined, start, end);
        for (const row of rows.slice(start, end)) this.unplaced.add(row);
        continue;
      }
      const offers: (Score & { index: number; line: number })[] = [];
      for (let index = start; index < end; index++) {
        pairs[index] = undefined;
        for (let line = first; line < last; line++) {
          const score = scoreIn(this.territory, this.scorer, rows[index]!, line);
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
      if (this.heads.has(index) && !pairs[this.heads.get(index)!]) continue;
      const { kind } = row.head;
      if (
        pair?.likeness === 1 ||
        this.unplaced.has(row) ||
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
