// Gives each expected line its line of output, as a diff pairs the lines of two files.
import type { Bytes } from '../../../text/bytes';
import { escapeRegex } from '../../../text/plain-text';
import { type Evidence, patternOf } from '../evidence';
import { MOVES } from '../weights';
import { CELLS, Follower } from './follow';
import { pairDags, pairMovedLines } from './out-of-order';
import { type PairingContext, type Pairs, pairWindow } from './window';

/** A shorter -NEXT run says too little to be judged as a whole. */
const LONG_RUN = 4;

export function pairLines(context: PairingContext, evidence: Evidence): Pairs {
  const { expected, range } = context;
  const pairs: Pairs = expected.map(() => undefined);
  // -NEXT lines are easy to follow. Where many are not, the first match is often wrong, so all are compared.
  const isMostlyNext = 3 * expected.filter(({ isNext }) => !isNext).length <= expected.length;
  const cells = expected.length * (range.last - range.first);
  if (cells > (isMostlyNext ? CELLS.small : CELLS.largest)) new Follower(context, pairs).follow();
  else pairWindow(context, pairs, { from: 0, to: expected.length, first: range.first, last: range.last });
  const headOf = unpairHeadlessRuns(context, pairs);
  pairDags(context, pairs);
  pairMovedLines(context, pairs, headOf);
  unpairOtherFunctions(context, pairs, evidence);
  return pairs;
}

/**
 * A -NEXT run that has lost its first line, and little of which is there, is gone: its lines are only like some others.
 * Returns, for each line of a long such run, the index of the first.
 */
function unpairHeadlessRuns({ expected, scorer }: PairingContext, pairs: Pairs): Map<number, number> {
  const { likeness, share } = MOVES.headlessRun;
  const isFound = (index: number): boolean => (pairs[index]?.likeness ?? 0) >= likeness;
  const weightOf = (indexes: number[]): number => indexes.reduce((sum, at) => sum + scorer.weightOf(expected[at]!), 0);
  const headOf = new Map<number, number>();
  for (let start = 0, end: number; start < expected.length; start = end) {
    for (end = start + 1; expected[end]?.isNext;) end++;
    const isLong = end - start >= LONG_RUN && expected[start]!.head.kind !== 'label';
    if (isLong ? isFound(start) : pairs[start]) continue;
    const run = Array.from({ length: end - start }, (_, offset) => start + offset);
    const found = run.filter(isFound);
    if (isLong ? weightOf(found) >= share * weightOf(run) : found.length > 0) continue;
    pairs.fill(undefined, start, end);
    if (isLong) for (const index of run.slice(1)) headOf.set(index, start);
  }
  return headOf;
}

/** A label that is only like a line has not changed if the test has both names: its function is gone. */
function unpairOtherFunctions({ expected }: PairingContext, pairs: Pairs, evidence: Evidence): void {
  for (const [index, { head }] of expected.entries()) {
    const pair = pairs[index];
    if (head.kind !== 'label' || pair?.likeness === 1) continue;
    const pattern = patternOf(head, evidence);
    const line = pair ? evidence.output.line(pair.line) : '';
    const [wanted, found] = [nameIn(pattern), nameIn(line)];
    const isAnotherFunction =
      wanted !== undefined &&
      found !== undefined &&
      !found.includes(wanted) &&
      new RegExp(`(?<![\\w.])${escapeRegex(found)}(?![\\w.])`).test(evidence.checks);
    const hasNoName = wanted !== undefined && found === undefined && !line.includes(wanted);
    if (pair && !isAnotherFunction && !hasNoName) continue;
    pairs[index] = undefined;
    // A function takes its checks with it. A label within one does not.
    if (!isAnotherFunction && !pattern.includes('@')) continue;
    for (let at = index + 1; at < expected.length && expected[at]!.head.kind !== 'label'; at++) pairs[at] = undefined;
  }
}

function nameIn(text: Bytes): Bytes | undefined {
  return /@"?([\w.$]+)/.exec(text)?.[1] ?? /^"?([\w.$]+):/.exec(text)?.[1];
}
