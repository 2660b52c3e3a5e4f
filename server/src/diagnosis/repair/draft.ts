// One call's repair of the checks: align, edit, and check again, until it passes.
import { checkParsed } from '../../filecheck/check';
import { isFailure } from '../../filecheck/events';
import type { Input } from '../../filecheck/input';
import type { CheckOptions } from '../../filecheck/options';
import { parseCheckFile } from '../../filecheck/syntax/check-file';
import type { CheckFile, Directive } from '../../filecheck/syntax/tree';
import type { Bytes } from '../../text/bytes';
import { align } from '../align/align';
import { coursesOf } from '../align/courses';
import { type Description, groupNamed } from '../align/describe';
import type { Finding } from '../align/findings';

import { usesLine } from '../align/rows';
import { subjectOf } from '../align/steps';
import { splitLeader, textOfLine } from './check-lines';
import { Editor, type LineEdit } from './edits';
import type { Unrepaired } from './repair';
import type { WriterOptions } from './writer';

/** Why some lines are edited. Lines are indexes into the original checks. */
export interface Cause extends Description {
  line: number;
  isRemoval: boolean;
  /** Its edits let the draft go on, but are never offered. */
  withheld?: Unrepaired['reason'];
}

export interface DraftLine {
  text: Bytes;
  /** The original line that it is, or stands next to. */
  home: number;
  place: LineEdit['place'];
  /** What @LINE is for it: the output was recorded with the lines where they were. */
  number: number;
  isDeleted?: boolean;
  causes: Cause[];
}

/** A repair can uncover another, as when a new pattern matches too early. */
const ROUNDS = 6;

export function originalLines(checks: Bytes): DraftLine[] {
  return checks.split(/\r?\n/).map((text, home) => ({ text, home, place: 'self', number: home + 1, causes: [] }));
}

/** Parses some lines as if each still had its `number`. */
export function parseLines(
  all: DraftLine[],
  options: CheckOptions,
): { checks: Bytes; file: CheckFile; lines: DraftLine[] } {
  const lines = all.filter((line) => !line.isDeleted);
  const checks = lines.map((line) => line.text).join('\n');
  const file = parseCheckFile(checks, options);
  for (const { parts, line } of checks.includes('@LINE') ? file.directives : []) {
    for (const part of parts) {
      if (part.kind !== 'numeric' || !usesLine(part)) continue;
      const right = { kind: 'literal', value: BigInt(lines[line - 1]!.number - line) } as const;
      part.expression = { kind: 'operation', operator: 'add', left: part.expression!, right };
    }
  }
  return { checks, file, lines };
}

export class Draft {
  readonly causes: Cause[] = [];
  /** Whether it passes, with the edits that are withheld. */
  isGreen = false;

  constructor(
    public lines: DraftLine[],
    /** Less each --implicit-check-not that is violated. */
    public options: CheckOptions,
    private readonly input: Input,
  ) {}

  repair(writing: Omit<WriterOptions, 'output'>): this {
    const { input } = this;

    for (let round = 0, previous = this.lines; ; round++) {
      const { options } = this;
      const { checks, file, lines } = parseLines(this.lines, options);
      const { verdict, events } = checkParsed(file, input, options, 1, false);
      if (verdict === 'pass') break;
      if (verdict !== 'fail') return this.giveUp(verdict === 'empty-input', round > 0 ? previous : undefined);
      const lineOf = (directive: Directive): DraftLine => lines[directive.line - 1] ?? lines[0]!;
      const subject = subjectOf(checks, file, input, options);
      const editor = new Editor(
        subject,
        { ...writing, output: subject.output },
        (directive) => lineOf(directive).number,
      );
      if (round < ROUNDS) editor.edit(coursesOf(subject, events));
      previous = this.lines;
      if (this.apply(editor, lineOf, file)) continue;
      const { changes } = align(checks, file, input, options, events);
      const failed = events.filter(isFailure).flatMap(({ source }) => (source!.origin ? [] : source!));
      this.withholdAfter([...failed, ...changes.map(({ anchor }) => anchor)], file, lineOf);
      for (const { sentence, group, anchor } of changes)
        this.causes.push({ sentence, group, line: lineOf(anchor).home, isRemoval: false, withheld: 'unknown' });
      return this;
    }
    this.isGreen = true;
    return this;
  }

  /** The checks cannot be run at all: as they were, or as the edits would leave them. */
  private giveUp(isEmpty: boolean, edited: DraftLine[] | undefined): this {
    for (const cause of this.causes) {
      if (!cause.withheld) cause.sentence += ', and the checks would not be valid without it';
      cause.withheld ??= 'unknown';
    }
    const sentence = isEmpty ? 'The output is empty' : 'The checks have an error';
    if (!edited)
      this.causes.push({ sentence, group: groupNamed(sentence), line: 0, isRemoval: false, withheld: 'unknown' });
    return this;
  }

  /** FileCheck has not confirmed the edits from a failure to the end of its block. */
  private withholdAfter(
    failed: Directive[],
    { directives }: CheckFile,
    lineOf: (directive: Directive) => DraftLine,
  ): void {
    const starts = new Set(failed);
    let isDoubted = false;
    for (const directive of directives) {
      isDoubted = starts.has(directive) || (isDoubted && directive.kind !== 'label');
      if (isDoubted) for (const cause of lineOf(directive).causes) cause.withheld ??= 'unknown';
    }
  }

  /** Returns whether anything is different. */
  private apply({ edits, findings }: Editor, lineOf: (directive: Directive) => DraftLine, file: CheckFile): boolean {
    const forbidden = findings.filter(({ kind }) => kind === 'excluded').map(({ steps }) => steps[0]!);
    const causes = new Map(
      findings.map((finding) => [
        finding,
        this.causeOf(
          finding,
          lineOf,
          forbidden.map(({ line }) => line),
        ),
      ]),
    );
    const added = new Map<DraftLine, Record<'before' | 'after', DraftLine[]>>();
    const replaced = new Map<DraftLine, DraftLine>();
    const used = new Set<Cause>();
    for (const { directive, place, line, from, finding } of edits) {
      const old = lineOf(directive);
      const cause = causes.get(finding)!;
      if (place === 'self') {
        const { code } = splitLeader(old.text.slice(0, old.text.indexOf(directive.prefix)));
        const text = line ? textOfLine(line) : code;
        if (text === old.text) continue;
        if (!line && directive.kind === 'label' && !edits.some((other) => other.from === directive))
          cause.withheld ??= 'regression';
        replaced.set(old, { ...old, text, isDeleted: text === '', causes: [...old.causes, cause] });
      } else {
        if (!added.has(old)) added.set(old, { before: [], after: [] });
        const inherited = from ? lineOf(from).causes : [];
        const around = added.get(old)!;
        around[place].push({
          text: textOfLine(line!),
          home: old.home,
          place: old.place === 'self' ? place : old.place,
          number: lineOf(from ?? directive).number,
          causes: [...inherited, cause],
        });
      }
      used.add(cause);
    }
    const violated = file.implicitNots.map((directive) => forbidden.some((step) => step.directive === directive));
    for (const cause of new Set(causes.values()))
      if ((used.has(cause) || cause.withheld) && !this.causes.includes(cause)) this.causes.push(cause);
    this.options = {
      ...this.options,
      implicitCheckNot: this.options.implicitCheckNot.filter((_, index) => !violated[index]),
    };
    this.lines = this.lines.flatMap((line) =>
      added.has(line)
        ? [...added.get(line)!.before, replaced.get(line) ?? line, ...added.get(line)!.after]
        : (replaced.get(line) ?? line),
    );
    return used.size > 0 || violated.includes(true);
  }

  private causeOf(
    { kind, steps, anchor, sentence, group, effect }: Finding,
    lineOf: (directive: Directive) => DraftLine,
    forbidden: number[],
  ): Cause {
    const isLost = steps[0]!.kind === 'gone' && steps[0]!.directive!.kind === 'label';
    const coversForbidden = steps.some(
      (step) => (step.kind === 'new' || step.kind === 'changed') && forbidden.includes(step.line),
    );
    const isRemoval = steps.some(
      ({ isUnpinned, count, directive }) => isUnpinned === true || (count !== undefined && count < directive!.count),
    );
    const withheld = kind === 'excluded' || isLost || coversForbidden ? 'regression' : undefined;
    const earlier = withheld ? undefined : lineOf(anchor).causes[0];
    if (earlier) earlier.isRemoval ||= isRemoval;
    return earlier ?? { sentence, group, effect, line: lineOf(anchor).home, isRemoval, withheld };
  }
}
