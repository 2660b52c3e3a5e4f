// What a pairing means for the lines between the pairs: which of them need a check, and which keyword each check needs.
import type { DirectiveKind } from '../../../filecheck/syntax/tree';
import type { Output } from '../../output/output';
import { spansLines } from '../diff-tokens/pattern-tokens';
import { type Evidence, patternOf } from '../evidence';
import { DENSE_SHARE } from '../weights';
import type { ExpectedLine } from './expected-lines';
import type { Pair, PairingContext, Pairs } from './window';

/** A check on its line, a check that is gone, or a line that is new. They are in the order of the output. */
export interface Placement {
  check?: ExpectedLine;
  pair?: Pair;
  /** For a check that is gone, the line that follows its place. */
  line: number;
  /** The kind of directive that belongs here. */
  keyword: DirectiveKind;
  /** For a check that is gone: no other would hold its place. */
  leavesHole?: boolean;
}

/** The lines between two checks that are in their places, and the checks that belong there but are gone or moved. */
interface Gap {
  first: number;
  end: number;
  absent: ExpectedLine[];
  gone: ExpectedLine[];
  /** The check after it, unless it ends the block. */
  next?: ExpectedLine;
}

/** A few gone checks are taken to have become at most this many lines each, and as many more. */
const REPLACEMENTS_PER_CHECK = 2;

export function layOut(context: PairingContext, pairs: Pairs, evidence: Evidence): Placement[] {
  return new Layout(context, pairs, evidence).run();
}

class Layout {
  private readonly placements: Placement[] = [];
  private readonly movedTo = new Map<number, Placement>();
  private readonly output: Output;
  private readonly isDense: boolean;
  /** The last line that has a check. */
  private reached: number;
  /** In a generated test, the line that closes the function around `reached`. */
  private functionEnd = -1;

  constructor(
    private readonly context: PairingContext,
    private readonly pairs: Pairs,
    private readonly evidence: Evidence,
  ) {
    this.output = evidence.output;
    this.reached = context.range.first - 1;
    let [adjacent, all] = [0, 0];
    for (const [index, pair] of pairs.entries()) {
      const check = context.expected[index]!;
      if (pair?.isMoved) this.movedTo.set(pair.line, { check, pair, line: pair.line, keyword: check.head.kind });
      if (!pair || !pairs[index - 1] || check.isNext) continue;
      all++;
      if (pair.line - pairs[index - 1]!.line <= 1) adjacent++;
    }
    this.isDense = adjacent > 1 && adjacent >= DENSE_SHARE * all;
  }

  run(): Placement[] {
    const { placements, output } = this;
    const { expected, range, scorer } = this.context;
    let [absent, gone]: [ExpectedLine[], ExpectedLine[]] = [[], []];
    for (const [index, check] of expected.entries()) {
      const pair = this.pairs[index];
      if (!pair || pair.isMoved) {
        absent.push(check);
        if (!pair) gone.push(check);
        continue;
      }
      const count = placements.length;
      if (absent.length > 0 || pair.line > this.reached + 1) {
        this.fill({ first: this.reached + 1, end: pair.line, absent, gone, next: check });
        [absent, gone] = [[], []];
      }
      const keyword = this.keywordOf(check, pair.line, placements.length > count);
      placements.push({ check, pair, line: pair.line, keyword });
      const match = check.directives.some(spansLines) ? scorer.match(check, pair.line) : undefined;
      this.reached = Math.max(this.reached, match ? output.lineAt(match.end) : pair.line);
      if (this.evidence.checksEveryLine)
        this.functionEnd = output.functionEnd(pair.line, range.last) ?? this.functionEnd;
    }
    this.fill({ first: this.reached + 1, end: range.last, absent, gone });
    return placements;
  }

  /** Whether any line of the block has a check yet, for a -NEXT to follow. */
  private get hasStarted(): boolean {
    return this.reached >= this.context.range.first;
  }

  private keywordOf({ head, isNext }: ExpectedLine, line: number, followsChange: boolean): DirectiveKind {
    const distance = this.hasStarted ? line - this.reached : Infinity;
    if (isNext) return distance === 1 ? head.kind : distance === 0 ? 'same' : 'check';
    if (head.kind !== 'check' || distance !== 1 || !followsChange) return head.kind;
    // The first line of a run joins the run when another line has come before it.
    const previous = this.placements.findLast(({ check, pair }) => pair ?? !check);
    return line < this.functionEnd || (previous?.pair?.isMoved && previous.check!.isNext) ? 'next' : 'check';
  }

  private fill(gap: Gap): void {
    const { placements, movedTo, output } = this;
    const { first, end, gone } = gap;
    const chain = [...gap.absent, gap.next];
    const isInRun = this.hasStarted && chain.every((check) => check?.isNext);
    // A script does not check what lies between a function's name and its first block.
    const isInBody = first <= this.functionEnd && (chain[0]?.isNext || placements.at(-1)?.check?.head.kind !== 'label');
    const needsEveryLine = isInRun || isInBody;
    const newLines = new Set(
      needsEveryLine ? range(first, isInRun ? end : Math.min(end, this.functionEnd)) : this.replacementsIn(gap),
    );
    const leavesHole = !needsEveryLine && [...newLines].every((line) => movedTo.has(line));
    for (const check of gone)
      placements.push({
        check,
        line: first,
        keyword: check.head.kind,
        leavesHole: leavesHole && !this.isScriptsMetadata(check),
      });

    const hasNext = chain.some((check) => check?.isNext);
    const isAllDags = gone.length > 0 && gone.every(({ head }) => head.kind === 'dag');
    const lines = movedTo.size > 0 ? range(first, end).filter((at) => newLines.has(at) || movedTo.has(at)) : newLines;
    for (const line of lines) {
      const moved = movedTo.get(line);
      const wantsNext = newLines.has(line)
        ? needsEveryLine || chain[0]!.isNext || (hasNext && line > first)
        : moved!.check!.isNext;
      const isNext = wantsNext && this.hasStarted && line === this.reached + 1;
      const isEmpty = output.line(line) === '';
      // The scripts leave out empty lines, and start a new run after each.
      if (!moved && isEmpty && (!isNext || line < this.functionEnd)) continue;
      const loose = isAllDags || moved?.keyword === 'dag' ? 'dag' : 'check';
      placements.push({ ...moved, line, keyword: isNext ? (isEmpty ? 'empty' : 'next') : loose });
      movedTo.delete(line);
      this.reached = line;
    }
  }

  /** A script lists the metadata and the attributes that its functions name. Their loss shows where they are named. */
  private isScriptsMetadata({ head }: ExpectedLine): boolean {
    return (
      this.evidence.isGenerated &&
      /^(?:attributes #)?\[\[\w+(?::.*?)?\]\] = (?:distinct )?[!{]/.test(patternOf(head, this.evidence))
    );
  }

  /** Outside a -NEXT run, the lines that can be said to have taken the place of the checks that are gone. */
  private replacementsIn({ first, end, gone, next }: Gap): number[] {
    const { output } = this;
    if (gone.length === 0 || gone.some(({ head }) => head.kind === 'label')) return [];
    const isBoundary = (line: number): boolean =>
      line >= this.context.range.functionEnd || output.endsFunction(line) || output.startsFunction(line);
    // How many of them ended the run before the gap, and how many began the run after it.
    const [firstLoose, lastLoose] = [gone.findIndex(isLoose), gone.findLastIndex(isLoose)];
    const ending = !this.hasStarted ? 0 : firstLoose < 0 ? gone.length : firstLoose;
    const beginning = next?.isNext ? gone.length - Math.max(0, lastLoose) : 0;

    const isEnclosed = next && this.hasStarted && (this.isDense || (ending > 0 && beginning > 0));
    const isSmall = end - first <= REPLACEMENTS_PER_CHECK * (gone.length + 1);
    if (isEnclosed && isSmall && !range(first, end).some(isBoundary)) return range(first, end);

    const isCode = (line: number): boolean => line >= first && line < end && !isBoundary(line) && !output.isBlank(line);
    let [endingEnd, beginningStart] = [first, end];
    while (endingEnd < first + ending && isCode(endingEnd)) endingEnd++;
    while (beginningStart > Math.max(end - beginning, endingEnd) && isCode(beginningStart - 1)) beginningStart--;
    return [...range(first, endingEnd), ...range(beginningStart, end)];
  }
}

function isLoose({ isNext }: ExpectedLine): boolean {
  return !isNext;
}

function range(first: number, end: number): number[] {
  return Array.from({ length: Math.max(0, end - first) }, (_, index) => first + index);
}
