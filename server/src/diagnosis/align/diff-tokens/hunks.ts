// The differences in a line, widened to what a person would point at: whole operands and balanced brackets.
import type { Bytes } from '../../../text/bytes';
import type { Span } from '../../../text/span';
import { imbalanceOf } from '../../output/tokens';
import { type PatternToken, type Placeholder, plainTextOf, type TokenRun } from './pattern-tokens';

export interface Hunk {
  /** As the check has it. */
  before: Bytes;
  /** The same, with values in place of variables. */
  resolved: Bytes;
  after: Bytes;
  /** In the check file; empty where text was added. */
  check: Span;
  /** In the line. */
  output: Span;
  /** Set if it is just one use of a variable. */
  mismatch?: { source: Bytes; expected?: Bytes; actual: Bytes };
}

/** The indexes of a first and a last run. */
type RunRange = [from: number, to: number];

/** In a longer line, brackets are balanced one level deep. */
const MAX_RUNS_BALANCED = 300;

function sourceOf({ span }: Placeholder, token: PatternToken): Bytes {
  return token.source.slice(span.start - token.span.start, span.end - token.span.start);
}

/** What a run expects, with the output's own text where it holds. Its offsets less `base` are in `line`. */
export function resolvedText({ isSame, start, end, tokens, mismatch }: TokenRun, line: Bytes, base = 0): Bytes {
  if (isSame) return line.slice(start - base, end - base);
  const textOf = (item: Bytes | Placeholder, token: PatternToken): Bytes => {
    if (typeof item === 'string') return item;
    return (item === mismatch?.placeholder ? mismatch.expected : undefined) ?? sourceOf(item, token);
  };
  return tokens.flatMap((token) => token.items.map((item) => textOf(item, token))).join('');
}

/** The runs' offsets less `base` are in `line`. */
export function hunksOf(runs: TokenRun[], line: Bytes, base = 0): Hunk[] {
  const tokensIn = (from: number, to: number): PatternToken[] => runs.slice(from, to + 1).flatMap((run) => run.tokens);
  const oldText = (from: number, to: number): Bytes => plainTextOf(tokensIn(from, to));
  const newText = (from: number, to: number): Bytes => line.slice(runs[from]!.start - base, runs[to]!.end - base);
  const excess = (side: 'open' | 'closed', from: number, to: number): number =>
    imbalanceOf(oldText(from, to))[side] + imbalanceOf(newText(from, to))[side];

  const balanced = ([from, to]: RunRange): RunRange => {
    const closing = excess('open', from, to) && runs.findIndex((_, at) => at > to && !excess('open', from, at));
    const opening = excess('closed', from, to)
      ? runs.findLastIndex((_, at) => at < from && !excess('closed', at, to))
      : -1;
    const wider: RunRange | undefined = closing > 0 ? [from, closing] : opening >= 0 ? [opening, to] : undefined;
    return !wider ? [from, to] : runs.length > MAX_RUNS_BALANCED ? wider : balanced(wider);
  };
  const wholeOperands = ([from, to]: RunRange): RunRange => {
    if (from === to && runs[from]!.mismatch) return [from, to];
    const isGlue = (at: number): boolean =>
      runs[at]?.tokens[0]?.kind === 'text' && /^[-/\\"+]$|^[\w.$]/.test(oldText(at, at));
    const eitherSide = (edge: RegExp): boolean => edge.test(oldText(from, to)) || edge.test(newText(from, to));
    while (isGlue(from - 1) && eitherSide(/^[^\s,]/)) from--;
    while (isGlue(to + 1) && eitherSide(/[^\s,]$/)) to++;
    return [from, to];
  };

  const ranges: RunRange[] = [];
  for (let index = 0; index < runs.length; index++) {
    if (runs[index]!.isSame) continue;
    const range = wholeOperands(balanced([index, index]));
    // Two that touch, or that only a blank parts, are one.
    const touches = ([, to]: RunRange): boolean =>
      to >= range[0] - 1 || (to === range[0] - 2 && oldText(to + 1, to + 1) === ' ');
    while (ranges.length > 0 && touches(ranges.at(-1)!)) range[0] = Math.min(range[0], ranges.pop()![0]);
    ranges.push(range);
    index = range[1];
  }

  return ranges.map(([from, to]) => {
    const tokens = tokensIn(from, to);
    const at = tokensIn(0, from - 1).at(-1)?.span.end ?? tokensIn(from, runs.length)[0]?.span.start ?? 0;
    const mismatch = from === to ? runs[from]!.mismatch : undefined;
    const resolved = runs.slice(from, to + 1).map((run) => resolvedText(run, line, base));
    return {
      before: tokens.map((token) => (token.kind === 'text' ? token.items[0] : token.source)).join(''),
      resolved: resolved.join(''),
      after: newText(from, to),
      check: { start: tokens[0]?.span.start ?? at, end: tokens.at(-1)?.span.end ?? at },
      output: { start: runs[from]!.start - base, end: runs[to]!.end - base },
      mismatch: mismatch && { ...mismatch, source: sourceOf(mismatch.placeholder, tokens[0]!) },
    };
  });
}

/** The share of a pattern's words that its line still has. */
export function keptShare(runs: TokenRun[]): number {
  const count = (some: TokenRun[]): number =>
    some.flatMap(({ tokens }) => tokens).filter(({ source }) => /\w/.test(source)).length;
  return count(runs) === 0 ? 1 : count(runs.filter(({ isSame }) => isSame)) / count(runs);
}
