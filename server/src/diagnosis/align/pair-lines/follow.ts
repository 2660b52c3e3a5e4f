// Pairs a long block in linear time: it follows the checks that match, and opens a window only around one that does not.
import { DISAGREEMENT, MOVES } from '../weights';
import { firstFreeLine, type PairingContext, type Pairs, pairWindow } from './window';

/** A window in which to look for the end of a change. The change is over where `run` checks in a row have `likeness`. */
interface Reach {
  checks: number;
  lines: number;
  run: number;
  likeness: number;
}

const SMALL_CHANGE: Reach = { checks: 8, lines: 12, run: 5, likeness: 1 };
const MEDIUM_CHANGE: Reach = { checks: 32, lines: 80, run: 5, likeness: 1 };
const LONG_INSERTION: Reach = { checks: 12, lines: 20_000, run: 8, likeness: 1 };
const LONG_DELETION: Reach = { checks: 10_000, lines: 12, run: 8, likeness: 1 };
const LONG_REWRITE: Reach = { checks: 200, lines: 500, run: 8, likeness: MOVES.resumedLikeness };
const REACHES = [SMALL_CHANGE, MEDIUM_CHANGE, LONG_INSERTION, LONG_DELETION, LONG_REWRITE];

/** Sizes of windows, as checks times lines. */
export const CELLS = {
  small: 900,
  largest: 600_000,
  /** A larger window looks for matches only. */
  scored: 4000,
  /** After a long change, the rest of a block is paired at once if it is no larger. */
  rest: 150_000,
  /** For all the windows of a block that are not small. */
  budget: 4_000_000,
};
/** In checks or lines, how far from its place a match is still followed without a window. */
const NEAR = 6;
/** Checks with variables match many lines, so those just before a miss may have taken the wrong ones. */
const CHECKS_REVISITED = 3;

/** An expected line by its index, and a line that it matches. */
interface Anchor {
  index: number;
  line: number;
}

export class Follower {
  private budget = CELLS.budget;

  constructor(
    private readonly context: PairingContext,
    private readonly pairs: Pairs,
  ) {}

  follow(): void {
    const { pairs } = this;
    const { expected, range } = this.context;
    for (let index = 0, settled = 0, line = range.first; index < expected.length && line < range.last;) {
      const matched = this.nearMatch(index, line);
      if (matched !== undefined) {
        pairs[index++] = { line: matched, likeness: 1 };
        line = matched + 1;
        continue;
      }
      const revisited = Math.max(settled, index - CHECKS_REVISITED);
      const anchor = this.nearAnchor(index, line) ?? this.farAnchor(index, line);
      if (anchor) this.pairUpTo(anchor, index, expected[index - 1]?.mentions.length ? revisited : index);
      settled = index = anchor ? anchor.index + 1 : this.pairAround(revisited, index);
      line = firstFreeLine(pairs, index, range);
    }
  }

  /** The line that a check matches, if it is `line` or, for one that is no -NEXT, one soon after. */
  private nearMatch(index: number, line: number): number | undefined {
    const { expected, range, scorer } = this.context;
    const check = expected[index]!;
    const last = Math.min(range.last, line + (check.isNext ? 1 : NEAR));
    for (let at = line; at < last; at++) {
      if (scorer.match(check, at) && scorer.disagreement(check, at) <= DISAGREEMENT.negligible) return at;
    }
    return undefined;
  }

  /** After a small change, the nearest place from which several checks in a row match again. */
  private nearAnchor(missed: number, first: number): Anchor | undefined {
    const { run } = SMALL_CHANGE;
    for (let distance = 1; distance <= NEAR; distance++) {
      for (let skipped = 0; skipped <= distance; skipped++) {
        const index = missed + skipped;
        if (index + run > this.context.expected.length) break;
        const line = this.nearMatch(index, first + distance - skipped);
        let at = line;
        for (let count = 1; count < run && at !== undefined; count++) at = this.nearMatch(index + count, at + 1);
        if (at !== undefined) return { index, line: line! };
      }
    }
    return undefined;
  }

  /** The first plain CHECK that matches anywhere further on, unless the two after it match only before that. */
  private farAnchor(missed: number, first: number): Anchor | undefined {
    const { expected, scorer, range } = this.context;
    for (let index = missed; index < missed + NEAR && expected[index]?.isNext === false; index++) {
      const line = scorer.firstMatch(expected[index]!, first, range.last);
      if (line === undefined) continue;
      const following = expected.slice(index + 1, index + 3);
      const passed = following.filter(
        (check) =>
          scorer.firstMatch(check, first, line) !== undefined &&
          scorer.firstMatch(check, line, range.last) === undefined,
      );
      if (passed.length > 0 && passed.length === following.length) continue;
      // The first line of a -NEXT run may match in many places. A window finds the one where the run goes on.
      const isRunBroken = following[0]?.isNext && this.nearMatch(index + 1, line + 1) === undefined;
      return isRunBroken && line - first < LONG_INSERTION.lines ? undefined : { index, line };
    }
    return undefined;
  }

  /** Pairs the checks from `from` to an anchor, if a window can tell more than the anchor does. */
  private pairUpTo(anchor: Anchor, missed: number, from: number): void {
    const { expected, range } = this.context;
    const cells = (anchor.index - from + 1) * (anchor.line - firstFreeLine(this.pairs, from, range));
    const isAffordable = cells <= Math.min(CELLS.largest, Math.max(CELLS.small, this.budget));
    const { isNext, mentions } = expected[missed]!;
    if (isAffordable && (anchor.index > missed || isNext || mentions.length > 0))
      this.pair(from, anchor.index + 1, anchor.line + 1);
    else this.pairs[anchor.index] = { line: anchor.line, likeness: 1 };
  }

  /** Tries wider and wider windows, until one holds the end of the change. Returns how many checks are settled. */
  private pairAround(from: number, missed: number): number {
    const { pairs } = this;
    const { expected, range } = this.context;
    const cellsLeft = (expected.length - from) * (range.last - firstFreeLine(pairs, from, range));
    for (const reach of REACHES) {
      if (reach !== SMALL_CHANGE && this.budget < 0) break;
      const takesRest = reach === LONG_INSERTION && cellsLeft <= CELLS.rest;
      const to = this.pairWithin(takesRest ? { ...reach, checks: Infinity, lines: Infinity } : reach, from, missed);
      if (to === undefined) return expected.length;
      const settled = this.endOfChange(reach, missed, to);
      pairs.fill(undefined, settled ?? from, to);
      if (settled) return settled;
    }
    // No end is in sight. The first half of a window is the part that its cut edge has not disturbed.
    const to = this.pairWithin(this.budget < 0 ? SMALL_CHANGE : LONG_REWRITE, from, missed) ?? expected.length;
    const settled = to === expected.length ? to : Math.ceil((missed + to) / 2);
    pairs.fill(undefined, settled, to);
    return settled;
  }

  /** Returns the end of the window's checks, or nothing if it has paired all that is left. */
  private pairWithin(reach: Reach, from: number, missed: number): number | undefined {
    const { expected, range } = this.context;
    const first = firstFreeLine(this.pairs, from, range);
    const to = Math.min(expected.length, missed + reach.checks);
    const last = Math.min(range.last, first + (missed - from) + reach.lines);
    const isAll = to === expected.length && last === range.last;
    this.pair(from, to, last, reach.likeness === 1 && (to - from) * (last - first) > CELLS.scored && !isAll);
    return isAll ? undefined : to;
  }

  /** The index after the last run of checks that are back in step. */
  private endOfChange(reach: Reach, missed: number, to: number): number | undefined {
    const { pairs } = this;
    const { expected } = this.context;
    let end: number | undefined;
    for (let index = missed, run = 0; index < to; index++) {
      const pair = pairs[index];
      const isInStep = !expected[index]!.isNext || pair?.line === (pairs[index - 1]?.line ?? NaN) + 1;
      run = pair && pair.likeness >= reach.likeness ? (isInStep ? run + 1 : 1) : 0;
      if (run >= reach.run || (run > 1 && index === expected.length - 1)) end = index + 1;
    }
    return end;
  }

  private pair(from: number, to: number, last: number, onlyMatches = false): void {
    const first = firstFreeLine(this.pairs, from, this.context.range);
    const cells = (to - from) * (last - first);
    if (cells > CELLS.small) this.budget -= cells;
    pairWindow(this.context, this.pairs, { from, to, first, last, onlyMatches });
  }
}
