// One call's repair of the checks: align, edit, and check again, until it passes.
import { groupBy } from '../../../base/group-by';
import { checkParsed } from '../../../filecheck/check';
import { type CheckEvent, isFailure } from '../../../filecheck/events';
import type { Input } from '../../../filecheck/input';
import type { CheckOptions } from '../../../filecheck/options';
import type { Directive } from '../../../filecheck/syntax/tree';
import { align } from '../../align/align';
import { type Change, changesOf } from '../../align/changes';
import { diffBlocks } from '../../align/diff-blocks';
import { type Evidence, evidenceOf, patternOf } from '../../align/evidence';
import { type Fit, FitFinder } from '../../align/fit';
import { Scorer } from '../../align/pair-lines/score';
import { describeChange } from '../../describe/changes';
import { groupNamed } from '../../describe/description';
import { verdictOf } from '../../output/statement';
import { splitLeader, textOfLine } from '../patterns/check-lines';
import type { WriterOptions } from '../patterns/writer';
import { type DraftLine, parseLines, type Reason, withhold } from './draft-lines';
import { type LineEdit, LineEditor } from './edit-lines';

/** A repair can uncover another, as when a new pattern matches too early. */
const MAX_ROUNDS = 6;

type LineOf = (directive: Directive) => DraftLine;
type Writing = Pick<WriterOptions, 'escaper' | 'source'>;

export class Draft {
  readonly reasons: Reason[] = [];
  /** Whether it passes, with the edits that are withheld. */
  isGreen = false;

  constructor(
    public lines: DraftLine[],
    /** Less each --implicit-check-not that is violated. */
    public options: CheckOptions,
    readonly input: Input,
  ) {}

  /** `oldInput` is what the call read when the checks passed, if that is known. */
  repair(writing: Writing, oldInput?: Input): this {
    for (let round = 0; ; round++) {
      const { options, input } = this;
      const { checks, file, lines } = parseLines(this.lines, options);
      const { verdict, events } = checkParsed(file, input, options, 1, false);
      this.isGreen = verdict === 'pass';
      if (verdict !== 'fail') {
        if (!this.isGreen) this.giveUp(verdict === 'empty-input' ? 'The output is empty' : 'The checks have an error');
        return this;
      }
      // Once they are edited, the checks no longer fit the old output.
      const evidence = evidenceOf({ checks, file, input, options, oldInput: round === 0 ? oldInput : undefined });
      const lineOf: LineOf = (directive) => lines[directive.line - 1] ?? lines[0]!;
      if (round < MAX_ROUNDS && this.edit(evidence, events, writing, lineOf)) continue;
      this.leaveFailures(evidence, events, lineOf);
      return this;
    }
  }

  /** One round. Returns whether anything is different. */
  private edit(evidence: Evidence, events: CheckEvent[], writing: Writing, lineOf: LineOf): boolean {
    const editor = new LineEditor(evidence, writing, (directive) => lineOf(directive).number);
    const scorer = new Scorer(evidence);
    const diffs = diffBlocks(evidence, events, scorer);
    const reasonOf = new Map<Change, Reason>();
    const violated = new Set<Directive | undefined>();
    for (const diff of diffs) {
      const changes = changesOf(diff, evidence);
      if (diff.block.movedTo)
        editor.moveBlock(
          diff.block,
          diffs.map(({ block }) => block),
          changes[0]!,
        );
      else editor.editBlock(diff, changes);
      if (changes.length === 0) continue;
      const excluded = diff.entries.filter(({ kind }) => kind === 'excluded');
      const excludedLines = new Set(excluded.map(({ line }) => line));
      const fits = new FitFinder(diff, evidence, scorer);
      for (const { directive } of excluded) violated.add(directive);
      for (const change of changes) {
        const isRegression = isWhatTestCatches(change, excludedLines, evidence);
        reasonOf.set(change, reasonFor(change, lineOf(change.anchor), isRegression, fits.fitsOf(change)));
      }
    }
    const applied = this.apply(editor.edits, reasonOf, lineOf);
    const known = new Set(this.reasons);
    for (const reason of new Set(reasonOf.values()))
      if ((applied.has(reason) || reason.withheld) && !known.has(reason)) this.reasons.push(reason);

    const implicitCheckNot = this.options.implicitCheckNot.filter(
      (_, at) => !violated.has(evidence.file.implicitNots[at]),
    );
    const dropsOption = implicitCheckNot.length < this.options.implicitCheckNot.length;
    this.options = { ...this.options, implicitCheckNot };
    return applied.size > 0 || dropsOption;
  }

  /** Returns the reasons for which any line is now different. */
  private apply(edits: LineEdit[], reasonOf: Map<Change, Reason>, lineOf: LineOf): Set<Reason> {
    const applied = new Set<Reason>();
    const editsOf = groupBy(edits, ({ directive }) => lineOf(directive));
    this.lines = this.lines.flatMap((old) => {
      if (!editsOf.has(old)) return old;
      const lines = { before: [] as DraftLine[], self: [old], after: [] as DraftLine[] };
      for (const { directive, side, line, from, change } of editsOf.get(old)!) {
        const reason = reasonOf.get(change)!;
        // Where a check shares its line with code, the code stays.
        const text = line ? textOfLine(line) : splitLeader(old.text.slice(0, old.text.indexOf(directive.prefix))).code;
        if (side === 'self' && text === old.text) continue;
        applied.add(reason);
        if (side === 'self') lines.self = [{ ...old, text, isDeleted: text === '', reasons: [...old.reasons, reason] }];
        else {
          const { number, reasons } = from ? lineOf(from) : { number: old.number, reasons: [] };
          const position = { origin: old.origin, side: old.side === 'self' ? side : old.side };
          lines[side].push({ ...position, text, number, reasons: [...reasons, reason] });
        }
      }
      return [...lines.before, ...lines.self, ...lines.after];
    });
    return applied;
  }

  /** The checks cannot be run at all: as they were, or as the edits would leave them. */
  private giveUp(sentence: string): void {
    if (this.reasons.length > 0)
      return withhold(this.reasons, 'unknown', ', and the checks would not be valid without it');
    this.reasons.push({
      sentence,
      group: groupNamed(sentence),
      line: 0,
      isRemoval: false,
      fits: [],
      withheld: 'unknown',
    });
  }

  /** Lists what no edit has mended. FileCheck has not confirmed the edits from there to the end of each block. */
  private leaveFailures({ checks, file, input, options }: Evidence, events: CheckEvent[], lineOf: LineOf): void {
    const { changes } = align(checks, file, input, options, events);
    const failed = new Set([
      ...events.filter(isFailure).map(({ source }) => source),
      ...changes.map(({ anchor }) => anchor),
    ]);
    let isUnconfirmed = false;
    for (const directive of file.directives) {
      isUnconfirmed = failed.has(directive) || (isUnconfirmed && directive.kind !== 'label');
      if (isUnconfirmed) withhold(lineOf(directive).reasons, 'unknown');
    }
    for (const change of changes) {
      const line = lineOf(change.anchor).origin;
      this.reasons.push({ ...describeChange(change), line, isRemoval: false, fits: [], withheld: 'unknown' });
    }
  }
}

/** A violated -NOT or a line that has its text, a label that is gone, and a verdict that is gone are never repaired. */
function isWhatTestCatches({ entries }: Change, excludedLines: Set<number>, evidence: Evidence): boolean {
  return entries.some(({ kind, directive, line, runs }) => {
    if (kind === 'gone') return directive!.kind === 'label';
    if (kind === 'holds' || kind === 'shadowed') return false;
    if (excludedLines.has(line)) return true;
    const verdict = runs?.[0]?.isSame === false && verdictOf(patternOf(directive!, evidence));
    return Boolean(verdict) && verdictOf(evidence.output.line(line)) === undefined;
  });
}

/** A line that an earlier round has edited keeps its reason. */
function reasonFor(change: Change, anchor: DraftLine, isRegression: boolean, fits: Fit[]): Reason {
  const isRemoval = change.entries.some(
    ({ leavesHole, count, directive }) => leavesHole || (count !== undefined && count < directive!.count),
  );
  const [earlier] = isRegression ? [] : anchor.reasons;
  if (earlier)
    return Object.assign(earlier, { isRemoval: earlier.isRemoval || isRemoval, fits: [...earlier.fits, ...fits] });
  const withheld = isRegression ? 'regression' : undefined;
  return {
    ...describeChange(change),
    line: anchor.origin,
    isRemoval,
    fits,
    isExclusion: change.kind === 'excluded',
    withheld,
  };
}
