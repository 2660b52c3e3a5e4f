// The edits to check lines that make one call's alignment hold.
import type { Directive } from '../../filecheck/syntax/tree';
import type { Bytes } from '../../text/bytes';
import type { Span } from '../../text/span';
import { definedBy } from '../align/atoms';
import { type Finding, findingsOf, isSettled, patternOf } from '../align/findings';
import type { Output } from '../align/output';
import { usesLine } from '../align/rows';
import type { Course, Step, Subject } from '../align/steps';
import { commentStart } from '../align/tokens';
import { type CheckLine, lineOfDirective, splitLeader, suffixOf, withKeyword } from './check-lines';
import { withDefinitions } from './definitions';
import { habitsOf } from './habits';
import { patternOfSegments } from './literal';
import { Rewriter, tidy } from './rewrite';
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

const PLACE = /^\s*(?:(?:0x)?[\da-f]+|\S+:\d+(?::\d+)?):\s+(?=\S)/;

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
      if (kind === 'decoy') {
        const extent = this.tellApart(step, steps[index + 1]!, steps[index + 2]?.keyword === 'same');
        widening = extent && { extent, finding };
        if (!extent && directive!.kind !== 'label') {
          for (const line of step.decoys!)
            this.insert(
              { ...step, line, keyword: directive!.kind === 'dag' ? 'dag' : 'check' },
              { directive: directive!, place: 'before' },
              steps,
              index,
              finding,
            );
        }
      } else if (kind === 'new') {
        const anchor = this.anchorOf(steps, index);
        if (anchor) this.insert(step, anchor, steps, index, finding);
      } else {
        this.keep(step, widening?.finding ?? finding, widening?.extent, () => this.anchorOf(steps, index));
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
    const first = isTelling && !this.options.isGenerated ? 0 : all.indexOf(directives[0]!);
    writer.habits =
      isTelling && !this.options.isGenerated
        ? habits
        : habitsOf(all.slice(Math.max(0, first - NEIGHBOURS), first + directives.length + NEIGHBOURS));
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

  /** The directive next to which a line that is new or has moved is written. */
  private anchorOf(steps: Step[], index: number): Pick<LineEdit, 'directive' | 'place'> | undefined {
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

  private keep(
    step: Step,
    finding: Finding,
    widened: Span | undefined,
    anchor: () => ReturnType<Editor['anchorOf']>,
  ): void {
    const directive = step.directive!;
    const isWholeLine =
      this.options.isGenerated &&
      step.kind === 'changed' &&
      directive.kind !== 'label' &&
      !finding.steps.some((other) => other.line === step.line && other !== step);
    const whole = isWholeLine ? this.writer.extentOf(step.line, true) : undefined;
    const extent = widened ?? (whole && directive.kind === 'next' ? whole : undefined);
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
    this.edits.push({
      ...target,
      line: { ...line, leader: splitLeader(line.leader).comment },
      from: directive,
      finding,
    });
  }

  private insert(
    step: Step,
    anchor: Pick<LineEdit, 'directive' | 'place'>,
    steps: Step[],
    index: number,
    finding: Finding,
  ): void {
    const { output, writer, subject } = this;
    const near = steps
      .slice(Math.max(0, index - NEIGHBOURS), index + NEIGHBOURS)
      .filter((other) => other.directive && !other.directive.origin && other.kind !== 'excluded');
    const placed = near.filter((other) => other.kind === 'holds' || other.kind === 'changed');
    const hasComment = ({ line }: Step): boolean =>
      commentStart(output.line(line)) < output.line(line).trimEnd().length;
    const keepsComments =
      this.options.isGenerated ||
      placed.some(
        (other) =>
          hasComment(other) && other.span.end - output.start(other.line) > commentStart(output.line(other.line)) + 1,
      );
    const { strictWhitespace, matchFullLines } = subject.options;
    const extent =
      strictWhitespace && matchFullLines
        ? output.span(step.line)
        : writer.extentOf(step.line, keepsComments || matchFullLines);
    // An address or a place at the start of a line is checked only where the neighbours check theirs.
    const placeOf = (line: number): number => (output.isSsa ? 0 : (PLACE.exec(output.line(line))?.[0].length ?? 0));
    const checksPlace = ({ directive }: Step): boolean =>
      directive!.parts.some(usesLine) ||
      PLACE.test(patternOf(directive!, subject).replace(/\[\[.*?\]\]|\{\{.*?\}\}/g, ' '));
    if (!matchFullLines && placeOf(step.line) > 0 && !near.some(checksPlace))
      extent.start = output.start(step.line) + placeOf(step.line);
    const blank = subject.checks.includes('{{  $}}') && !strictWhitespace ? '{{  $}}' : '{{^[[:blank:]]+$}}';
    const pattern =
      step.keyword === 'empty'
        ? ''
        : output.isBlank(step.line)
          ? blank
          : tidy(patternOfSegments(writer.write(extent, this.lineNumberOf(anchor.directive))), subject);
    const line = { ...this.modelFor(step, anchor.directive, near), pattern };
    if (strictWhitespace && matchFullLines) line.gap = '';
    else if (
      line.gap === '' &&
      !placed.some(
        ({ directive }) => directive!.kind !== 'empty' && directive!.keyword.end === directive!.pattern.start,
      )
    )
      line.gap = ' ';
    this.edits.push({ ...anchor, line, finding });
  }

  /** The leader and the padding of the nearest check that is most like a new one. */
  private modelFor(step: Step, anchor: Directive, near: Step[]): CheckLine {
    const { output, subject } = this;
    const indentOf = (line: number): number => {
      const { start } = output.canonical.toOriginal(output.span(line));
      return (
        output.canonical.toOriginal({
          start: 0,
          end: output.start(line) + /^[ \t]*/.exec(output.line(line))![0].length,
        }).end - start
      );
    };
    const indent = indentOf(step.line);
    const rank = ({ directive, line, kind }: Step): number =>
      (directive!.kind === 'label' || directive!.kind === 'same' || directive!.kind === 'empty' ? -4 : 0) +
      (kind !== 'gone' && indentOf(line) === indent ? 2 : 0) +
      (directive!.kind === step.keyword ? 1 : 0) +
      (directive!.prefix === anchor.prefix ? 0.5 : 0) -
      Math.abs(directive!.line - anchor.line) / 100;
    const ranked = near.map((other) => ({ other, rank: rank(other) }));
    const model =
      ranked.reduce((best, each) => (each.rank > best.rank ? each : best), ranked[0] ?? { other: undefined, rank: 0 })
        .other?.directive ?? anchor;
    const line = lineOfDirective(model, subject.checks);
    const own = splitLeader(lineOfDirective(anchor, subject.checks).leader).comment;
    const leader = /^[ \t]*/.exec(own)![0] + splitLeader(line.leader).comment.trimStart();
    return withKeyword(
      { ...line, leader: own.trim() === '' ? own : leader },
      anchor.prefix,
      suffixOf(step.keyword),
      this.options.isGenerated || undefined,
    );
  }

  /** The least of its own line that a directive must cover to match none of the earlier ones. */
  private tellApart({ decoys, directive }: Step, { span, line, kind }: Step, isContinued: boolean): Span | undefined {
    const { output } = this;
    if (kind === 'gone' || kind === 'excluded') return undefined;
    const whole = this.writer.extentOf(line, false);
    if (isContinued || whole.end < span.end) whole.end = span.end;
    const shape = (text: Bytes): Bytes => text.replace(/[%!#][\w.]+|0x[\da-f]+/g, '%');
    const next = span.end + Number(!isContinued && /[(:]/.test(output.text[span.end] ?? ''));
    const extents = [
      { start: span.start, end: next },
      { start: whole.start, end: next },
      { start: span.start, end: whole.end },
      whole,
    ];
    const choices = directive!.kind === 'label' ? extents : [extents[2]!, whole];
    const tellsApart = ({ start, end }: Span, decoy: number): boolean => {
      const [lead, trail] = [
        { start, end: span.start },
        { start: span.end, end },
      ].map((added) => shape(output.slice(added)));
      const other = shape(output.line(decoy));
      const isPlain = directive!.parts.every((part) => part.kind === 'text');
      return isPlain
        ? !other.includes(lead! + shape(output.slice(span)) + trail)
        : !other.includes(lead!) || !other.includes(trail!);
    };
    return choices.find((extent) => decoys!.every((decoy) => tellsApart(extent, decoy)));
  }
}
