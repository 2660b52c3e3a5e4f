// Goes through a block's layout as FileCheck would, with the variables' real values, and finds what holds and what does not.
import type { Match } from '../../../filecheck/match/matcher';
import type { Directive } from '../../../filecheck/syntax/tree';
import { overlaps } from '../../../text/lines';
import type { Output } from '../../output/output';
import { hasOperand } from '../../output/statement';
import type { Block } from '../blocks';
import { type DiffEntry, goneEntry, isNextLine } from '../entries';
import type { Evidence } from '../evidence';
import type { ExpectedLine } from '../pair-lines/expected-lines';
import type { Placement } from '../pair-lines/layout';
import { Exclusions } from './exclusions';
import { LineMatcher } from './match-line';
import type { Variables } from './variables';

const MAX_EARLIER_LINES = 100;

export function matchBlock(
  placements: Placement[],
  block: Block,
  evidence: Evidence,
  variables: Variables,
): DiffEntry[] {
  return new BlockMatcher(block, evidence, variables).run(placements);
}

class BlockMatcher {
  private readonly entries: DiffEntry[] = [];
  private readonly output: Output;
  private readonly exclusions: Exclusions;
  /** Where the latest match ends. */
  private cursor: number;
  /** The entries of the run of -DAGs that is being read. */
  private dags: DiffEntry[] = [];
  private followsDags = false;

  constructor(
    private readonly block: Block,
    private readonly evidence: Evidence,
    private readonly variables: Variables,
  ) {
    this.output = evidence.output;
    this.exclusions = new Exclusions(block, evidence, variables);
    this.cursor = block.start;
  }

  run(placements: Placement[]): DiffEntry[] {
    const { output, entries } = this;
    const limits = this.limitsOf(placements);
    for (let index = 0; index < placements.length; index++) {
      const placement = placements[index]!;
      const { check, line, keyword } = placement;
      if (check?.head.kind !== 'dag' || this.exclusions.isDueBefore(check.head)) this.endDags();
      if (!check) {
        if (output.start(line) >= this.cursor)
          entries.push({ kind: 'new', line, span: output.span(line), keyword, captures: [] });
      } else if (check.head.count > 1) {
        const repeats: Placement[] = [];
        for (let at = index; at < placements.length && (placements[at]!.check ?? check).head === check.head; at++) {
          if (placements[at]!.check) repeats.push(placements[(index = at)]!);
        }
        this.count(repeats, limits[index]!);
      } else this.place(placement, check, limits[index]!, placements[index + 1]);
    }
    this.endDags();
    this.exclude(undefined, this.block.end);
    return entries;
  }

  /** For each placement, the end of the line of the next check that is in order. */
  private limitsOf(placements: Placement[]): number[] {
    const limits = Array<number>(placements.length);
    for (let index = placements.length - 1, limit = this.block.end; index >= 0; index--) {
      const { pair, check } = placements[index]!;
      limits[index] = limit;
      if (pair && check!.head.kind !== 'dag') limit = Math.min(limit, this.output.end(pair.line));
    }
    return limits;
  }

  /** Where FileCheck would match a directive that may be on any later line. Two -DAGs cannot share a match. */
  private firstMatch(directive: Directive, from: number, limit: number): Match | undefined {
    for (let start = from; ;) {
      const found = this.variables.find(directive, start, limit);
      const rival =
        found && !this.evidence.options.allowDagOverlap && this.dags.find(({ span }) => overlaps(span, found));
      if (!rival) return found;
      start = rival.span.end;
    }
  }

  private place(placement: Placement, check: ExpectedLine, limit: number, following: Placement | undefined): void {
    const { output, cursor, variables } = this;
    const { head } = check;
    const isDag = head.kind === 'dag' && !placement.pair?.isMoved;
    let line = placement.pair?.line;

    // FileCheck takes the first match, which need not be on the line that the check was paired with.
    const searches = !isNextLine(placement.keyword) && placement.keyword !== 'same' && (isDag || line !== undefined);
    const first = searches ? this.firstMatch(head, cursor, isDag ? limit : output.end(line!)) : undefined;
    const firstLine = first && output.lineAt(first.start);
    if (first && firstLine !== line) {
      if (line === undefined || firstLine! > line || !this.needsOwnLine(check, firstLine!, following)) line = firstLine;
      else if (variables.find(head, output.start(line), output.end(line))) this.addShadowed(head, first, line);
    }
    if (line === undefined) return this.lose(check, placement);

    const start = cursor > output.start(line) && cursor <= output.end(line) ? cursor : output.start(line);
    const shared =
      isDag && !first ? variables.find(head, Math.max(cursor, start), Math.min(limit, output.end(line))) : undefined;
    if (shared) {
      const entry = { directive: head, line, span: shared, captures: [], runs: [] };
      return void this.entries.push({ ...entry, kind: 'changed', keyword: 'dag', trouble: 'unmatched' });
    }
    const followsDagOnLine =
      line === firstLine &&
      isDag &&
      !this.evidence.options.matchFullLines &&
      this.dags.some((dag) => dag.line === line);
    this.matchLine(check, { ...placement, line }, followsDagOnLine ? first!.start : start);
  }

  /** Whether it would do harm that FileCheck matches a check on an earlier line than its own. */
  private needsOwnLine({ head, directives, mentions }: ExpectedLine, earlier: number, following?: Placement): boolean {
    if (head.kind === 'label' || directives.length > 1 || isNextLine(following?.keyword)) return true;
    return mentions.some(
      ({ part, isResult, variable: { guess, useCount } }) =>
        part.kind === 'string-definition' &&
        guess !== undefined &&
        useCount > 0 &&
        !hasOperand(this.output.line(earlier), guess, isResult),
    );
  }

  private addShadowed(directive: Directive, first: Match, line: number): void {
    const { output } = this;
    const earlierLines: number[] = [];
    for (let found: Match | undefined = first; found && earlierLines.length < MAX_EARLIER_LINES;) {
      earlierLines.push(output.lineAt(found.start));
      found = this.firstMatch(directive, output.start(earlierLines.at(-1)! + 1), output.start(line) - 1);
    }
    const entry = { directive, line: earlierLines[0]!, span: first, keyword: directive.kind, captures: [] };
    this.entries.push({ ...entry, kind: 'shadowed', earlierLines });
  }

  private lose({ directives }: ExpectedLine, { line, leavesHole }: Placement): void {
    for (const directive of directives) {
      this.variables.lose(directive.parts);
      this.entries.push(goneEntry(directive, line, this.output.start(line), leavesHole));
    }
  }

  private matchLine(check: ExpectedLine, placement: Placement, from: number): void {
    const matcher = new LineMatcher(this.evidence, this.variables, check, placement, from, this.block.end);
    for (let index = 0; index < check.directives.length; index++) this.add(matcher.entryOf(index));
  }

  /** `repeats` are the placements of one -COUNT-n. */
  private count(repeats: Placement[], limit: number): void {
    const { variables, output } = this;
    const check = repeats.at(-1)!.check!;
    const { head } = check;
    const paired = repeats.filter(({ pair }) => pair);
    // More matches than n matter only to what follows the last one.
    const reach = output.end(paired.at(-1)?.line ?? -1);
    const matches: Match[] = [];
    let found = variables.find(head, this.cursor, limit);
    while (found && (matches.length < head.count || (found.end <= reach && found.end > found.start))) {
      matches.push(found);
      found = variables.find(head, found.end, limit);
    }
    const last = matches.at(-1);
    if (!last && paired[0]) return this.matchLine(check, paired[0], output.start(paired[0].line));
    if (!last) return this.lose(check, repeats[0]!);
    const [line, span] = [output.lineAt(last.start), { start: matches[0]!.start, end: last.end }];
    const captures = variables.acceptMatch(head, last);
    this.add({ kind: 'holds', directive: head, line, span, keyword: 'count', captures, count: matches.length });
    const sames = check.directives.slice(1);
    if (sames.length > 0) this.matchLine({ ...check, directives: sames }, { check, line, keyword: 'same' }, last.end);
  }

  private add(entry: DiffEntry): void {
    if (entry.directive!.kind === 'dag' && !entry.isMoved) this.dags.push(entry);
    else if (entry.kind !== 'gone') {
      this.exclude(entry, entry.span.start);
      this.cursor = Math.max(this.cursor, entry.span.end);
    }
    this.entries.push(entry);
  }

  private endDags(): void {
    const { dags } = this;
    if (dags.length === 0) return;
    const start = dags.reduce((least, { span }) => Math.min(least, span.start), Infinity);
    this.exclude(dags[0], start);
    this.cursor = dags.reduce((most, { span }) => Math.max(most, span.end), this.cursor);
    this.dags = [];
    this.followsDags = true;
  }

  private exclude(entry: DiffEntry | undefined, end: number): void {
    this.entries.push(...this.exclusions.violations(entry, { start: this.cursor, end }, this.followsDags));
    this.followsDags = false;
  }
}
