// The edits to check lines that make one call's alignment hold.
import { firstIndexWhere } from '../../base/sorted';
import type { Directive } from '../../filecheck/syntax/tree';
import type { Bytes } from '../../text/bytes';
import type { Span } from '../../text/span';
import { definedBy } from '../align/atoms';
import { type Finding, findingsOf, isSettled } from '../align/findings';
import type { Output } from '../align/output';

import type { Course, Step, Subject } from '../align/steps';

import { type CheckLine, lineOfDirective, splitLeader, suffixOf, withKeyword } from './check-lines';
import { withDefinitions } from './definitions';
import { habitsOf } from './habits';
import { extentOfChanged, newCheckLine, tellApart } from './new-lines';
import { Rewriter } from './rewrite';
import { PatternWriter, type WriterOptions } from './writer';

/** `self` without a line deletes the directive. */
export interface LineEdit {
  directive: Directive;
  place: 'before' | 'self' | 'after';
  line?: CheckLine;
  /** The directive that the line was, if it has moved. */
  from?: Directive;
  finding: Finding;
}

/** How many directives on each side show the habits of a place. */
const NEIGHBOURS = 60;

type Anchor = Pick<LineEdit, 'directive' | 'place'>;

const isInPlace = (step: Step): boolean => (step.kind === 'holds' || step.kind === 'changed') && !step.isMoved;

export class Editor {
  readonly edits: LineEdit[] = [];
  readonly findings: Finding[] = [];
  private readonly writer: PatternWriter;
  private readonly rewriter: Rewriter;
  private readonly output: Output;
  private readonly globalNames = new Set<Bytes>();
  private readonly numeric = new Set<Bytes>();
  private reached = -1;

  /** `lineNumberOf` gives what @LINE is for a directive. */
  constructor(
    private readonly subject: Subject,
    private readonly options: WriterOptions,
    private readonly lineNumberOf: (directive: Directive) => number,
  ) {
    this.output = subject.output;
    this.writer = new PatternWriter(options);
    this.rewriter = new Rewriter(subject, this.writer);
    let own = new Set<Bytes>();
    for (const { kind, parts } of subject.file.directives) {
      if (kind === 'label') own = new Set();
      for (const part of parts) {
        const name = definedBy(part);
        if (name) own.add(name);
        if (name && part.kind === 'numeric') this.numeric.add(name);
        if (part.kind === 'string-use' && !own.has(part.name.text)) this.globalNames.add(part.name.text);
      }
    }
  }

  edit(courses: Course[]): this {
    const { writer, subject } = this;
    for (const course of courses) {
      const { region, captured } = course;
      const findings = findingsOf(course, subject);
      for (const finding of findings) this.findings.push(finding);
      if (region.movedTo) {
        this.moveBlock(course, courses, findings[0]!);
        continue;
      }
      if (region.label && subject.options.enableVarScope) writer.forget('scope');
      if (region.label && this.output.startsFunction(this.output.lineAt(region.start))) writer.forget('locals');
      for (const inherited of captured) writer.learn(inherited, this.numeric.has(inherited.name));
      if (findings.length > 0) this.editRegion(course, findings);
    }
    return this;
  }

  private moveBlock({ region }: Course, courses: Course[], finding: Finding): void {
    const stay = courses
      .map((course) => course.region)
      .filter((other) => !other.movedTo && other.directives.length > 0);
    const next = stay.find(({ label }) => label && label.start > region.movedTo!.start);
    const directive = next?.directives[0] ?? stay.at(-1)?.directives.at(-1);
    if (!directive) return;
    for (const from of region.directives) {
      const line = lineOfDirective(from, this.subject.checks);
      this.edits.push({ directive: from, place: 'self', finding });
      this.edits.push({
        directive,
        place: next ? 'before' : 'after',
        line: { ...line, leader: splitLeader(line.leader).comment },
        from,
        finding,
      });
    }
  }

  private editRegion({ region, steps: given }: Course, findings: Finding[]): void {
    const { writer, edits } = this;
    const findingOf = new Map(findings.flatMap((finding) => finding.steps.map((step) => [step, finding] as const)));
    this.prepare(region.directives, given);
    const steps = this.options.isGenerated ? given : withDefinitions(given, findingOf, region, writer, this.output);
    this.reached = this.output.lineAt(region.start);
    let latest = findings[0]!;
    let anchors: Anchor[] = [];
    let widening: { extent: Span; finding: Finding } | undefined;
    for (const [index, step] of steps.entries()) {
      const { directive, kind } = step;
      const finding = (latest = findingOf.get(step) ?? latest);
      if (kind === 'gone' || kind === 'excluded') {
        if (!directive!.origin) edits.push({ directive: directive!, place: 'self', finding });
        continue;
      }
      for (; this.reached < step.line; this.reached++)
        if (this.output.startsFunction(this.reached + 1)) writer.forget('locals');
      const near = (): Step[] => steps.slice(Math.max(0, index - NEIGHBOURS), index + NEIGHBOURS);
      const insert = (own: Step, target: Anchor): void => {
        const line = newCheckLine(
          own,
          target.directive,
          near(),
          this.lineNumberOf(target.directive),
          writer,
          this.subject,
        );
        edits.push({ ...target, line, finding });
      };
      if (kind === 'decoy') {
        const extent = tellApart(step, steps[index + 1]!, steps[index + 2]?.keyword === 'same', writer, this.output);
        widening = extent && { extent, finding };
        const keyword = directive!.kind === 'dag' ? 'dag' : 'check';
        for (const line of extent || directive!.kind === 'label' ? [] : step.decoys!)
          insert({ ...step, line, keyword }, { directive: directive!, place: 'before' });
      } else if (kind === 'new') {
        if (steps[index - 1]?.kind !== 'new') anchors = this.anchorsOf(steps, index);
        const anchor = anchors.length > 1 ? anchors.shift() : anchors[0];
        if (anchor) insert(step, anchor);
      } else {
        const isAlone = ![steps[index - 1], steps[index + 1]].some(
          (other) => other && other.kind !== 'gone' && other.line === step.line,
        );
        const extent =
          widening?.extent ??
          (kind === 'changed' && isAlone ? extentOfChanged(step, near(), writer, this.subject) : undefined);
        this.keep(step, widening?.finding ?? finding, extent, () => this.anchorOf(steps, index));
        widening = undefined;
      }
    }
  }

  /** Tells the writer the habits and the names of a region. */
  private prepare(directives: Directive[], steps: Step[]): void {
    const { writer, rewriter, output } = this;
    const habits = habitsOf(directives);
    const isTelling = habits.capture ?? habits.wildcard ?? (habits.spells.numbers || habits.spells.names);
    const all = this.subject.file.directives;
    const first = firstIndexWhere(all.length, (index) => all[index]!.line >= (directives[0]?.line ?? 0));
    const around = all.slice(Math.max(0, first - NEIGHBOURS), first + directives.length + NEIGHBOURS);
    writer.habits = isTelling && !this.options.isGenerated ? habits : habitsOf(around);
    if (this.options.isGenerated) writer.habits.capture ??= writer.usualCapture;
    writer.taken = new Set([...this.globalNames, ...this.numeric]);
    for (const part of directives.flatMap(({ parts }) => parts)) {
      if (part.kind === 'string-definition' && part.regex) rewriter.regexes.set(part.name.text, part.regex.source);
    }
    for (const { kind, directive } of steps) {
      for (const part of kind === 'gone' ? [] : (directive?.parts ?? []))
        if (part.kind === 'string-definition' || part.kind === 'string-use') writer.taken.add(part.name.text);
    }
    writer.awaited = new Map();
    for (const value of steps.flatMap(({ values }) => values)) {
      const { name, around } = writer.inheritedOf(value);
      const operand = output.slice(value.token);
      const isAwaited = value.isAdopted ?? (this.options.isGenerated && writer.isLocal(operand));
      if (isAwaited && !writer.awaited.has(operand))
        writer.awaited.set(operand, { name, around, regex: rewriter.regexes.get(name) });
    }
  }

  /** For a run of new lines: each takes the place of one that is gone, which may stand by its own line of source. */
  private anchorsOf(steps: Step[], index: number): Anchor[] {
    const gone: Anchor[] = [];
    for (let at = index - 1; steps[at]?.kind === 'gone'; at--) {
      if (steps[at + 1]!.directive?.kind !== 'same') gone.push({ directive: steps[at]!.directive!, place: 'after' });
    }
    const anchor = this.anchorOf(steps, index);
    return gone.length > 0 ? gone.reverse() : anchor ? [anchor] : [];
  }

  /** The directive next to which a line that is new or has moved is written. */
  private anchorOf(steps: Step[], index: number): Anchor | undefined {
    let [before, after] = [index - 1, index + 1];
    while (before >= 0 && !isInPlace(steps[before]!) && steps[before]!.kind !== 'gone') before--;
    while (after < steps.length && !isInPlace(steps[after]!)) after++;
    const [previous, next] = [steps[before], steps[after]];
    const isTied = (step: Step | undefined): boolean => step?.keyword === 'next' || step?.keyword === 'empty';
    const first = steps.slice(before + 1, index + 1).find(({ kind }) => kind !== 'excluded');
    const staysBehind = previous && (previous.kind === 'gone' || !next || (isTied(first) && !isTied(next)));
    if (staysBehind) return { directive: previous.directive!, place: 'after' };
    const directive = next?.directive ?? steps[index]!.directive;
    return directive && { directive, place: 'before' };
  }

  private keep(step: Step, finding: Finding, extent: Span | undefined, anchor: () => Anchor | undefined): void {
    const directive = step.directive!;
    const pattern = this.rewriter.patternOf(step, this.lineNumberOf(directive), extent);
    if (pattern === undefined && isSettled(step)) return;
    let line = lineOfDirective(directive, this.subject.checks);
    if (step.keyword !== directive.kind || (step.count ?? directive.count) !== directive.count) {
      line = withKeyword(
        line,
        line.prefix,
        suffixOf(step.keyword, step.count, directive.literal),
        this.options.isGenerated || undefined,
      );
    }
    line.pattern = pattern ?? line.pattern;
    if (line.pattern === '' && step.keyword !== 'empty')
      return void this.edits.push({ directive, place: 'self', finding });
    if (!step.isMoved) return void this.edits.push({ directive, place: 'self', line, finding });
    const target = anchor()!;
    this.edits.push({ directive, place: 'self', finding });
    // Like a new line, it is read by the calls that read its new neighbour.
    line = withKeyword({ ...line, leader: splitLeader(line.leader).comment }, target.directive.prefix, line.suffix);
    this.edits.push({ ...target, line, from: directive, finding });
  }
}
