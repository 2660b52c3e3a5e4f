// Goes through a layout as FileCheck would, with the variables' real values, and finds what holds and what does not.
import { firstIndexWhere } from '../../base/sorted';
import type { Match } from '../../filecheck/match/matcher';
import type { Directive } from '../../filecheck/syntax/tree';
import { overlaps } from '../../text/lines';
import type { Span } from '../../text/span';
import type { Bindings } from './bindings';
import type { Slot } from './layout';
import { goneStep, RowMatcher } from './match-row';
import type { Output } from './output';
import type { Region } from './regions';
import { hasOperand, type Row } from './rows';
import type { Step, Subject } from './steps';

const MAX_DECOYS = 100;

export class Walk {
  private readonly steps: Step[] = [];
  private readonly output: Output;
  /** Those that have not been looked for yet, the first last. */
  private readonly nots: Directive[];
  /** Where the latest match ends. */
  private cursor: number;
  /** The steps of the run of -DAGs that is being read. */
  private set: Step[] = [];
  private followsSet = false;

  constructor(
    private readonly subject: Subject,
    private readonly region: Region,
    private readonly bindings: Bindings,
  ) {
    this.output = subject.output;
    this.cursor = region.start;
    this.nots = region.directives.filter(({ kind }) => kind === 'not').reverse();
  }

  run(slots: Slot[]): Step[] {
    const { output, steps } = this;
    const limits = this.limitsOf(slots);
    for (let index = 0; index < slots.length; index++) {
      const slot = slots[index]!;
      const { row, line, keyword } = slot;
      if (this.set.length > 0 && (row?.head.kind !== 'dag' || this.nextNotLine < row.head.line)) this.closeSet();
      if (!row) {
        if (output.start(line) >= this.cursor)
          steps.push({ kind: 'new', line, span: output.span(line), keyword, values: [] });
      } else if (row.head.count > 1) {
        let last = index;
        for (let at = index + 1; at < slots.length && (slots[at]!.row?.head ?? row.head) === row.head; at++)
          if (slots[at]!.row) last = at;
        this.count(
          slots.slice(index, last + 1).filter((each) => each.row),
          limits[last]!,
        );
        index = last;
      } else this.place(slot, row, limits[index]!, slots[index + 1]);
    }
    if (this.set.length > 0) this.closeSet();
    this.exclude(undefined, this.region.end);
    return steps;
  }

  private get nextNotLine(): number {
    return this.nots.at(-1)?.line ?? Infinity;
  }

  /** For each slot, the end of the line of the next row that is in order. */
  private limitsOf(slots: Slot[]): number[] {
    const limits = Array<number>(slots.length);
    for (let index = slots.length - 1, limit = this.region.end; index >= 0; index--) {
      const { pair, row } = slots[index]!;
      limits[index] = limit;
      if (pair && row!.head.kind !== 'dag') limit = Math.min(limit, this.output.end(pair.line));
    }
    return limits;
  }

  /** Where FileCheck would match a directive that may be on any later line. */
  private firstMatch(directive: Directive, from: number, limit: number): Match | undefined {
    for (let start = from; ;) {
      const found = this.bindings.find(directive, start, limit);
      const rival =
        found && !this.subject.options.allowDagOverlap && this.set.find(({ span }) => overlaps(span, found));
      if (!rival) return found;
      start = rival.span.end;
    }
  }

  private place(slot: Slot, row: Row, limit: number, following: Slot | undefined): void {
    const { output, cursor } = this;
    const { head } = row;
    let line = slot.pair?.line;
    const isLoose = slot.keyword !== 'next' && slot.keyword !== 'empty' && slot.keyword !== 'same';
    const isInSet = head.kind === 'dag' && !slot.pair?.isMoved;
    const first =
      isLoose && (isInSet || line !== undefined)
        ? this.firstMatch(head, cursor, isInSet ? limit : output.end(line!))
        : undefined;
    const firstLine = first && output.lineAt(first.start);
    if (first && firstLine !== line) {
      if (line === undefined || firstLine! > line || !this.needsOwnLine(row, firstLine!, following)) line = firstLine;
      else if (this.bindings.find(head, output.start(line), output.end(line))) this.decoy(head, first, line);
    }
    if (line === undefined) return this.lose(row, slot);
    const taken =
      isInSet && !first
        ? this.bindings.find(head, Math.max(cursor, output.start(line)), Math.min(limit, output.end(line)))
        : undefined;
    if (taken)
      return void this.steps.push({
        kind: 'changed',
        directive: head,
        line,
        span: taken,
        keyword: 'dag',
        values: [],
        pieces: [],
        trouble: 'unmatched',
      });
    const from =
      line === firstLine &&
      isInSet &&
      !this.subject.options.matchFullLines &&
      this.set.some((step) => step.line === line)
        ? first!.start
        : output.start(line);
    this.match(
      row,
      slot.line === line ? slot : { ...slot, line },
      cursor > from && cursor <= output.end(line) ? cursor : from,
    );
  }

  /** Whether it would do harm that FileCheck matches a row on an earlier line than its own. */
  private needsOwnLine({ head, directives, mentions }: Row, earlier: number, following: Slot | undefined): boolean {
    if (
      head.kind === 'label' ||
      directives.length > 1 ||
      following?.keyword === 'next' ||
      following?.keyword === 'empty'
    )
      return true;
    const text = this.output.line(earlier);
    return mentions.some(
      ({ part, variable: { belief, useCount } }) =>
        part.kind === 'string-definition' &&
        belief !== undefined &&
        useCount > 0 &&
        !hasOperand(text, belief, mentions[0]!.isResult && mentions[0]!.part === part),
    );
  }

  private decoy(directive: Directive, first: Match, line: number): void {
    const { output } = this;
    const decoys: number[] = [];
    for (let found: Match | undefined = first; found && decoys.length < MAX_DECOYS;) {
      decoys.push(output.lineAt(found.start));
      found = this.firstMatch(directive, output.start(decoys.at(-1)! + 1), output.start(line) - 1);
    }
    this.steps.push({
      kind: 'decoy',
      directive,
      line: decoys[0]!,
      span: first,
      keyword: directive.kind,
      values: [],
      decoys,
    });
  }

  private lose({ directives }: Row, { line, isUnpinned }: Slot): void {
    for (const directive of directives) {
      for (const part of directive.parts) this.bindings.drop(part);
      this.steps.push(goneStep(directive, line, this.output.start(line), isUnpinned));
    }
  }

  private match(row: Row, slot: Slot, from: number): void {
    const matcher = new RowMatcher(this.subject, this.bindings, row, slot, from, this.region.end);
    for (let index = 0; index < row.directives.length; index++) this.add(matcher.step(index));
  }

  /** `slots` are those of one -COUNT-n. */
  private count(slots: Slot[], limit: number): void {
    const { bindings, output } = this;
    const row = slots.at(-1)!.row!;
    const { head } = row;
    const placed = slots.filter((slot) => slot.pair);
    // More matches than n matter only to what follows the last one.
    const reach = output.end(placed.at(-1)?.line ?? -1);
    const matches: Match[] = [];
    for (
      let found = bindings.find(head, this.cursor, limit);
      found && (matches.length < head.count || (found.end <= reach && found.end > found.start));
    ) {
      matches.push(found);
      found = bindings.find(head, found.end, limit);
    }
    const last = matches.at(-1);
    if (!last) return placed[0] ? this.match(row, placed[0], output.start(placed[0].line)) : this.lose(row, slots[0]!);
    const [line, span] = [output.lineAt(last.start), { start: matches[0]!.start, end: last.end }];
    this.add({
      kind: 'holds',
      directive: head,
      line,
      span,
      keyword: 'count',
      values: bindings.accept(head, last),
      count: matches.length,
    });
    if (row.directives.length > 1)
      this.match({ ...row, directives: row.directives.slice(1) }, { row, line, keyword: 'same' }, last.end);
  }

  private add(step: Step): void {
    if (step.directive!.kind === 'dag' && !step.isMoved) this.set.push(step);
    else if (step.kind !== 'gone') {
      this.exclude(step, step.span.start);
      this.cursor = Math.max(this.cursor, step.span.end);
    }
    this.steps.push(step);
  }

  private closeSet(): void {
    const { set } = this;
    this.exclude(
      set[0],
      set.reduce((least, { span }) => Math.min(least, span.start), Infinity),
    );
    this.cursor = set.reduce((most, { span }) => Math.max(most, span.end), this.cursor);
    this.set = [];
    this.followsSet = true;
  }

  /** Looks for the -NOTs that stand before a step, or at the end, between the latest match and an offset. */
  private exclude(step: Step | undefined, end: number): void {
    const { implicitNots } = this.subject.file;
    if (implicitNots.length + this.nots.length === 0) return;
    const due = this.followsSet ? [] : [...implicitNots];
    this.followsSet = false;
    while (!step?.isMoved && this.nextNotLine < (step?.directive!.line ?? Number.MAX_VALUE)) due.push(this.nots.pop()!);
    // A repair must not take in what is forbidden, either.
    const added = (step?.pieces ?? []).filter((piece) => !piece.isSame && piece.atoms.length === 0);
    const ranges: Span[] = [{ start: this.cursor, end }, ...added];
    for (const directive of due) {
      const span = ranges.map(({ start, end: stop }) => this.bindings.find(directive, start, stop)).find(Boolean);
      this.forbid(directive, span ?? this.substitute(step, directive));
    }
    for (const directive of this.notsAfter(step)) this.forbid(directive, this.substitute(step, directive));
  }

  /** The -NOTs that directly follow a changed check. */
  private notsAfter(step: Step | undefined): Directive[] {
    if (step?.kind !== 'changed' || this.nots.length === 0) return [];
    const { directives } = this.region;
    const start = firstIndexWhere(directives.length, (index) => directives[index]!.line > step.directive!.line);
    let end = start;
    while (directives[end]?.kind === 'not') end++;
    return directives.slice(start, end);
  }

  /**
   * Forbidden words that have come in place of a check's own, as with `CHECK: vadd` and `CHECK-NOT: call`. FileCheck
   * would not see them once the check matched them.
   */
  private substitute(step: Step | undefined, not: Directive): Span | undefined {
    if (step?.kind !== 'changed') return undefined;
    const words = not.parts.flatMap((part) => (part.kind === 'text' && /\w/.test(part.text) ? part.text : []));
    const own = step.directive!.parts.map((part) => (part.kind === 'text' ? part.text : '\n')).join('');
    if (words.every((word) => own.includes(word))) return undefined;
    const found = this.bindings.find(not, step.span.start, step.span.end);
    return found && step.pieces?.some((piece) => !piece.isSame && overlaps(piece, found)) ? found : undefined;
  }

  private forbid(directive: Directive, span: Span | undefined): void {
    if (!span) return;
    this.steps.push({
      kind: 'excluded',
      directive,
      line: this.output.lineAt(span.start),
      span,
      keyword: 'not',
      values: [],
    });
  }
}
