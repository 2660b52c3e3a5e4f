// Gives each row its line of output, as a diff pairs the lines of two files.
import { reorder } from './reorder';
import type { Pairing, Row, Scorer } from './rows';
import type { Territory } from './territory';
import { lineAfter, Pairer, pairWindow } from './window';

/** A window in which to look for the end of a change. It is over where `run` rows in step have this likeness. */
interface Reach {
  rows: number;
  lines: number;
  run: number;
  likeness: number;
}

const REACHES: Reach[] = [
  { rows: 8, lines: 12, run: 5, likeness: 1 },
  { rows: 32, lines: 80, run: 5, likeness: 1 },
  { rows: 12, lines: 20_000, run: 8, likeness: 1 },
  { rows: 10_000, lines: 12, run: 8, likeness: 1 },
  { rows: 200, lines: 500, run: 8, likeness: 0.7 },
];
/** How many pairs are compared at once: of loose rows, of tied ones, after a long change, and in all wider windows. */
const PAIRS = { loose: 600_000, tied: 900, rest: 150_000, budget: 4_000_000 };
const ROWS_REVISITED = 3;
/** In rows or lines, how far a small change reaches, and how many rows in step show that it is over. */
const [NEAR, RUN] = [6, 5];

export function pairRows(rows: Row[], territory: Territory, scorer: Scorer): Pairing {
  const pairs: Pairing = rows.map(() => undefined);
  const { first, last } = territory;
  const isLoose = rows.filter((row) => !row.isTied).length > rows.length / 3;
  if (rows.length * (last - first) > PAIRS[isLoose ? 'loose' : 'tied'])
    new Follower(rows, pairs, territory, scorer).follow();
  else pairWindow(rows, pairs, territory, scorer, { firstRow: 0, lastRow: rows.length, first, last });
  reorder(rows, pairs, territory, scorer);
  return pairs;
}

/** Follows the rows that match, and compares each with each only around one that does not. So the time is linear. */
class Follower extends Pairer {
  private budget = PAIRS.budget;

  follow(): void {
    const { rows, pairs, territory } = this;
    for (let index = 0, settled = 0, line = territory.first; index < rows.length && line < territory.last;) {
      const at = this.nearMatch(index, line);
      if (at !== undefined) {
        pairs[index++] = { line: at, likeness: 1 };
        line = at + 1;
        continue;
      }
      const revisited = Math.max(settled, index - ROWS_REVISITED);
      const anchor = this.resumption(index, line) ?? this.farResumption(index, line);
      if (anchor) {
        // Rows with variables match many lines, so those just before may have taken the wrong ones.
        const from = rows[index - 1]?.mentions.length ? revisited : index;
        const first = lineAfter(pairs, from, territory);
        const isInReach =
          (anchor.index - from + 1) * (anchor.line - first) <= Math.min(PAIRS.loose, Math.max(PAIRS.tied, this.budget));
        if (isInReach && (anchor.index > index || rows[index]!.isTied || rows[index]!.mentions.length > 0))
          this.pair(from, anchor.index + 1, anchor.line + 1);
        else pairs[anchor.index] = { line: anchor.line, likeness: 1 };
        index = anchor.index + 1;
      } else index = this.pairAround(revisited, index);
      [settled, line] = [index, lineAfter(pairs, index, territory)];
    }
  }

  private pair(firstRow: number, lastRow: number, last: number, isSearch = false): void {
    const first = lineAfter(this.pairs, firstRow, this.territory);
    const size = (lastRow - firstRow) * (last - first);
    if (size > PAIRS.tied) this.budget -= size;
    pairWindow(this.rows, this.pairs, this.territory, this.scorer, { firstRow, lastRow, first, last, isSearch });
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

  /** Where rows are not tied, the first that matches further on, unless it would jump the two after it. */
  private farResumption(missed: number, first: number): { index: number; line: number } | undefined {
    const { rows, scorer, territory } = this;
    for (let index = missed; index < missed + NEAR && rows[index]?.isTied === false; index++) {
      const line = scorer.firstLine(rows[index]!, first, territory.last);
      const next = rows.slice(index + 1, index + 3);
      if (
        line === undefined ||
        (next.length > 0 &&
          next.every(
            (row) =>
              scorer.firstLine(row, first, line) !== undefined &&
              scorer.firstLine(row, line, territory.last) === undefined,
          ))
      )
        continue;
      // The head of a run is known by its run.
      if (next[0]?.isTied && this.nearMatch(index + 1, line + 1) === undefined && line - first < REACHES[2]!.lines)
        return undefined;
      return { index, line };
    }
    return undefined;
  }

  /** Widens the window until its rows run on in step after the one that missed. Returns how many rows are settled. */
  private pairAround(from: number, missed: number): number {
    const { rows, pairs, territory } = this;
    const first = lineAfter(pairs, from, territory);
    /** Returns the end of its rows, or nothing if it has paired all that is left. */
    const pairIn = (reach: Reach): number | undefined => {
      const lastRow = Math.min(rows.length, missed + reach.rows);
      const last = Math.min(territory.last, first + (missed - from) + reach.lines);
      const isAll = lastRow === rows.length && last === territory.last;
      const size = (lastRow - from) * (last - first);
      this.pair(from, lastRow, last, reach.likeness === 1 && size > 4000 && !isAll);
      return isAll ? undefined : lastRow;
    };
    for (const reach of REACHES) {
      if (reach !== REACHES[0] && this.budget < 0) break;
      const isRestSmall =
        (rows.length - from) * (territory.last - first) <= PAIRS.rest && reach.rows + reach.lines > 200;
      const lastRow = pairIn(isRestSmall ? { ...reach, rows: Infinity, lines: Infinity } : reach);
      if (lastRow === undefined) return rows.length;
      let [run, settled] = [0, 0];
      for (let index = missed; index < lastRow; index++) {
        const pair = pairs[index];
        const isInStep = !rows[index]!.isTied || pair?.line === (pairs[index - 1]?.line ?? NaN) + 1;
        run = pair && pair.likeness >= reach.likeness ? (isInStep ? run + 1 : 1) : 0;
        if (run >= reach.run || (run > 1 && index === rows.length - 1)) settled = index + 1;
      }
      pairs.fill(undefined, settled || from, lastRow);
      if (settled > 0) return settled;
    }
    const lastRow = pairIn(REACHES.at(this.budget < 0 ? 0 : -1)!) ?? rows.length;
    const settled = lastRow === rows.length ? lastRow : Math.ceil((missed + lastRow) / 2);
    pairs.fill(undefined, settled, lastRow);
    return settled;
  }
}
