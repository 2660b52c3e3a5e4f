// How well the two sides of a change fit each other. These are measurements: review/ decides what they mean.
import type { Bytes } from '../../text/bytes';
import { opcodeOf } from '../output/statement';
import { termsOf } from '../output/tokens';
import type { Change } from './changes';
import type { BlockDiff } from './diff-blocks';
import { diffTokens } from './diff-tokens/diff-tokens';
import { type PatternToken, patternTokensOf, type TokenRun } from './diff-tokens/pattern-tokens';
import { type DiffEntry, hasLine, isNextLine } from './entries';
import { type Evidence, patternOf } from './evidence';
import { expectedLinesOf } from './pair-lines/expected-lines';
import type { Scorer } from './pair-lines/score';
import { RIVAL_MARGIN } from './weights';

/** A line of output that a repair gives to a check. */
export interface Fit {
  line: Bytes;
  /** The share of the check's words that the line has. */
  keptShare: number;
  /**
   * What ties the check to this line, besides its words: -NEXT lines on both sides, only the -NEXT before it,
   * or the output from before the change.
   */
  anchor?: 'both-sides' | 'one-side' | 'baseline';
  /** Another line that is about as like the check, and would give another repair. */
  rival?: Bytes;
  /** The line was in the output before the change, and was not the check's. */
  isBystander?: boolean;
  /** The check matches it, but only out of the order of the checks. */
  isOutOfOrder?: boolean;
}

/** How many lines on each side are searched for a rival. */
const RIVAL_REACH = 200;

/** Measures the changes of one block. */
export class FitFinder {
  private readonly indexOf: Map<DiffEntry, number>;
  private readonly takenLines: Set<number>;

  constructor(
    private readonly diff: BlockDiff,
    private readonly evidence: Evidence,
    private readonly scorer: Scorer,
  ) {
    this.indexOf = new Map(diff.entries.map((entry, index) => [entry, index]));
    this.takenLines = new Set(diff.entries.filter(hasLine).map(({ line }) => line));
  }

  fitsOf({ entries }: Change): Fit[] {
    const gone = entries.find(({ kind }) => kind === 'gone');
    return entries.flatMap((entry): Fit[] => {
      const { kind, isMoved } = entry;
      const line = this.evidence.output.line(entry.line);
      if (!this.indexOf.has(entry)) return [];
      if (kind === 'shadowed') return [{ line, keptShare: 1, rival: line }];
      if (kind === 'holds' && isMoved)
        return [{ line, keptShare: 1, isOutOfOrder: entry.directive!.kind === 'check' && !isNextLine(entry.keyword) }];
      if (kind === 'new')
        return [{ line, keptShare: gone ? this.replacedShare(gone, line) : 1, anchor: this.anchorOf(entry, gone) }];
      if (kind !== 'changed') return [];
      const anchor = this.anchorOf(entry, entry);
      const isBystander = !anchor && this.scorer.baseline?.isBystander(entry.directive!, entry.line);
      return [
        {
          line,
          keptShare: keptShareOf(entry.runs!, line),
          anchor,
          isBystander,
          rival: anchor ? undefined : this.rivalOf(entry),
        },
      ];
    });
  }

  /** For a new line that stands where a check's own did. */
  private replacedShare({ directive }: DiffEntry, line: Bytes): number {
    const tokens = patternTokensOf(directive!, this.evidence.checks);
    return keptShareOf([{ tokens, isSame: false, start: 0, end: 0 }], line);
  }

  /** `check` is the entry of the directive that the line stands for. */
  private anchorOf(entry: DiffEntry, check: DiffEntry | undefined): Fit['anchor'] {
    const isTied = (other: DiffEntry | undefined): boolean => isNextLine(other?.keyword) || other?.keyword === 'same';
    const next = this.neighbour(entry, 1, (other) => other.keyword !== 'same' && other.line > entry.line);
    const isTiedToNext = isTied(next) && isNextLine(next!.directive!.kind);
    if (isTied(entry) && isTiedToNext) return 'both-sides';
    const successors = check && this.scorer.baseline?.oldLineOf(check.directive!)?.successors;
    if (successors?.start === entry.line && successors.end === entry.line + 1) return 'baseline';
    if (check?.directive!.kind === 'label') return 'one-side';
    return isTied(entry) || (isTiedToNext && (next!.kind === 'holds' || this.evidence.isGenerated))
      ? 'one-side'
      : undefined;
  }

  /** The nearest check on one side that has a line. */
  private neighbour(entry: DiffEntry, step: 1 | -1, isWanted: (other: DiffEntry) => boolean): DiffEntry | undefined {
    const { entries } = this.diff;
    const start = this.indexOf.get(entry)!;
    for (let at = start + step; entries[at] && Math.abs(at - start) <= RIVAL_REACH; at += step)
      if (hasLine(entries[at]) && isWanted(entries[at]!)) return entries[at];
    return undefined;
  }

  /** Between the checks around it that still match, a free line that the check might as well have been for. */
  private rivalOf(entry: DiffEntry): Bytes | undefined {
    const { output, checks } = this.evidence;
    const directive = entry.directive!;
    const isFirm = (other: DiffEntry): boolean => other.directive!.kind !== 'dag' && other.line !== entry.line;
    const first = (this.neighbour(entry, -1, isFirm)?.line ?? output.lineAt(this.diff.block.start) - 1) + 1;
    const last = this.neighbour(entry, 1, isFirm)?.line ?? output.lineAt(this.diff.block.end);
    const [check] = expectedLinesOf([directive]).expected;
    const ownLikeness = this.scorer.scoreAtLeast(RIVAL_MARGIN, check!, entry.line)?.likeness ?? 0;
    const least = Math.max(RIVAL_MARGIN, ownLikeness - RIVAL_MARGIN);
    const tokens = patternTokensOf(directive, checks);
    // What a repair would write for a line, apart from the names of values.
    const wordsWritten = (line: number): Bytes[] => {
      const text = output.line(line);
      const written = diffTokens([tokens], text)[0]!.map((run) => (run.isSame ? ' ' : text.slice(run.start, run.end)));
      return termsOf(written.join('').replace(/%[\w.]+/g, ''));
    };
    const opcodes = [opcodeOf(output.line(entry.line)), opcodeOf(patternOf(directive, this.evidence))];
    const isOfSameKind = (line: number): boolean =>
      opcodes.includes(opcodeOf(output.line(line))) &&
      (!this.scorer.lacksSymbol(check!, line) || this.scorer.lacksSymbol(check!, entry.line));
    let own: Bytes[] | undefined;
    for (
      let line = Math.max(first, entry.line - RIVAL_REACH);
      line < Math.min(last, entry.line + RIVAL_REACH);
      line++
    ) {
      const isFree = !this.takenLines.has(line) && !this.scorer.baseline?.isBystander(directive, line);
      const likeness = isFree && this.scorer.scoreAtLeast(least, check!, line)?.likeness;
      if (!likeness || likeness === 1 || !isOfSameKind(line)) continue;
      // A line that needs the same repair, or that and more, is no rival.
      const other = wordsWritten(line);
      if ((own ??= wordsWritten(entry.line)).some((word) => !other.includes(word))) return output.line(line);
    }
    return undefined;
  }
}

/** Words count in any order. A regex that no longer matches counts twice: its author has said what may vary. */
function keptShareOf(runs: TokenRun[], line: Bytes): number {
  // A line that defines another variable's value is another line, whatever else it has.
  if (runs[0]?.mismatch && runs[2]?.tokens[0]?.source === '=') return 0;
  const partsOf = (text: Bytes): Bytes[] => text.match(/[A-Za-z0-9]+/g) ?? [];
  const present = new Set(partsOf(line));
  const keptOf = ({ kind, source }: PatternToken, isSame: boolean): boolean[] => {
    if (kind === 'text') return partsOf(source).map((word) => isSame || present.has(word));
    return !isSame && source.includes('{{') ? [false, false] : [isSame];
  };
  const kept = runs.flatMap(({ tokens, isSame }) => tokens.flatMap((token) => keptOf(token, isSame)));
  return kept.length === 0 ? 1 : kept.filter(Boolean).length / kept.length;
}
