// The best pairing, in order, of some expected lines with some lines of output. It compares each with each.
import { COST, GAIN } from '../weights';
import type { ExpectedLine } from './expected-lines';
import type { Score, Scorer } from './score';
import type { SearchRange } from './search-range';

/** What the stages of pairing one block share. */
export interface PairingContext {
  expected: ExpectedLine[];
  range: SearchRange;
  scorer: Scorer;
}

/** The line of output for an expected line. */
export interface Pair {
  line: number;
  likeness: number;
  /** It is out of the order of the checks. */
  isMoved?: boolean;
}

/** By the index of the expected line. One that is gone has no pair. */
export type Pairs = (Pair | undefined)[];

/** The expected lines `from` to `to`, and the lines of output `first` to `last`. The ends are excluded. */
export interface Window {
  from: number;
  to: number;
  first: number;
  last: number;
  /** Lines that are only alike do not count, as in a search for the far end of a change. */
  onlyMatches?: boolean;
}

/** The last move on the best way to a cell. */
const [SKIP_LINE, DROP_CHECK, PAIR, SKIP_LINES] = [0, 1, 2, 3];
/** For a cell whose check is paired: where the check before it must then be. */
const [ANYWHERE, ON_SAME_LINE, ON_LINE_BEFORE] = [0, 1, 2];
const ROUNDING = 1e-9;

/** A cell stands for the window's first `row` checks and first `column` lines. */
interface Table {
  width: number;
  moves: Uint8Array;
  /** The column that SKIP_LINES comes from. */
  skipStarts: Int32Array;
  previousChecks: Uint8Array;
  likenesses: Float32Array;
  /** The cell in which the best pairing ends. */
  exit: { gain: number; row: number; column: number };
}

/** The first line that the expected lines before `index` leave free. */
export function firstFreeLine(pairs: Pairs, index: number, range: SearchRange): number {
  while (--index >= 0) if (pairs[index]) return pairs[index]!.line + 1;
  return range.first;
}

/** Sets the window's part of `pairs`. */
export function pairWindow(context: PairingContext, pairs: Pairs, window: Window): void {
  const { width, moves, skipStarts, previousChecks, likenesses, exit } = fillTable(context, window);
  pairs.fill(undefined, window.from, window.to);
  for (let { row, column } = exit, mustPair = false; row > 0;) {
    const cell = row * width + column;
    const move = mustPair ? PAIR : moves[cell];
    if (move === DROP_CHECK) row--;
    else if (move === SKIP_LINE) column--;
    else if (move === SKIP_LINES) column = skipStarts[cell]!;
    else {
      pairs[window.from + --row] = { line: window.first + column - 1, likeness: likenesses[cell]! };
      mustPair = previousChecks[cell] !== ANYWHERE;
      if (previousChecks[cell] !== ON_SAME_LINE) column--;
    }
  }
}

function fillTable({ expected, range, scorer }: PairingContext, { from, to, first, last, onlyMatches }: Window): Table {
  const [height, width] = [to - from + 1, last - first + 1];
  const table: Table = {
    width,
    moves: new Uint8Array(height * width),
    skipStarts: new Int32Array(height * width),
    previousChecks: new Uint8Array(height * width),
    likenesses: new Float32Array(height * width),
    exit: { gain: -Infinity, row: height - 1, column: width - 1 },
  };
  const scoreOf = (check: ExpectedLine, line: number, start?: number): Score | undefined =>
    onlyMatches ? scorer.scoreAtLeast(1, check, line, start) : scorer.score(check, line, range, start);
  const dropCost = onlyMatches ? COST.skippedLine : COST.goneCheck;
  const skipCostBefore = (check: ExpectedLine | undefined): number =>
    !check ? 0 : check.isNext ? COST.insertedLine : COST.skippedLine;

  // The best gain for each column, in this row and in the one above.
  const firstSkip = skipCostBefore(expected[from]);
  let gains = Float64Array.from({ length: width }, (_, column) => -Math.min(COST.insertedLines, column * firstSkip));
  let gainsAbove = new Float64Array(width);
  // For each column, the best gain with the latest check on that very line, and where its match ends.
  const pairedGains = new Float64Array(width).fill(-Infinity);
  const matchEnds = new Float64Array(width).fill(Infinity);

  for (let row = 1; row < height; row++) {
    const check = expected[from + row - 1]!;
    const skipCost = skipCostBefore(expected[from + row]);
    [gainsAbove, gains] = [gains, gainsAbove];
    gains[0] = gainsAbove[0]! - dropCost;
    table.moves[row * width] = DROP_CHECK;
    for (let column = 1, bestColumn = 0, pairedOnLineBefore = -Infinity; column < width; column++) {
      const cell = row * width + column;
      const line = first + column - 1;

      let score = scoreOf(check, line);
      const inRun = check.isNext ? pairedOnLineBefore + GAIN.unbrokenRun : -Infinity;
      let paired = score ? Math.max(gainsAbove[column - 1]!, inRun) + score.gain : -Infinity;
      if (inRun > gainsAbove[column - 1]!) table.previousChecks[cell] = ON_LINE_BEFORE;

      // The check may also take the rest of the line that the check before it matches.
      const rest = matchEnds[column]! < scorer.output.end(line) ? scoreOf(check, line, matchEnds[column]) : undefined;
      const sharingCost = check.isNext || rest?.end === undefined ? COST.sharedLine : 0;
      const shared = rest ? pairedGains[column]! + rest.gain - sharingCost : -Infinity;
      if (shared > paired) [paired, score, table.previousChecks[cell]] = [shared, rest, ON_SAME_LINE];
      pairedOnLineBefore = pairedGains[column]!;
      pairedGains[column] = paired;
      matchEnds[column] = score?.end ?? Infinity;
      table.likenesses[cell] = score?.likeness ?? 0;

      const dropped = gainsAbove[column]! - dropCost;
      const skipped = gains[column - 1]! - skipCost;
      const gain = (gains[column] = Math.max(dropped, paired, skipped, gains[bestColumn]! - COST.insertedLines));
      table.moves[cell] =
        skipped >= gain - ROUNDING ? SKIP_LINE : dropped === gain ? DROP_CHECK : paired === gain ? PAIR : SKIP_LINES;
      table.skipStarts[cell] = bestColumn;
      if (gain > gains[bestColumn]!) bestColumn = column;

      // A window that is cut short of the block's checks, or of its lines, need not use up the other side.
      const isLastColumn = column === width - 1;
      const mayExit = row === height - 1 ? to < expected.length || isLastColumn : isLastColumn && last < range.last;
      if (mayExit && gain > table.exit.gain) table.exit = { gain, row, column };
    }
  }
  return table;
}
