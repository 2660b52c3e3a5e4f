// Lays all the checks of a failed call along its whole input at once, as a diff does, and yields the changes.
import { type CheckEvent, isFailure } from '../../filecheck/events';
import type { Input } from '../../filecheck/input';
import type { CheckOptions } from '../../filecheck/options';
import type { CheckFile, Directive } from '../../filecheck/syntax/tree';
import type { Bytes } from '../../text/bytes';
import { lineAround, trimmed } from '../../text/lines';
import type { Span } from '../../text/span';
import type { GroupName, Repair } from '../repair/repair';
import { quote } from '../wording';
import { coursesOf } from './courses';
import { groupNamed } from './describe';
import { type Finding, findingsOf, patternOf } from './findings';
import { resolvedText } from './hunks';

import { type Step, type Subject, subjectOf } from './steps';

export interface Change {
  /** `excluded` is a violated -NOT or --implicit-check-not. */
  kind: Finding['kind'];
  /** Those that it is about: none for `new`. An --implicit-check-not has an `origin`, and no place in the checks. */
  directives: Directive[];
  /** The directive on whose line it is shown. For `new`, the one that misses because of it. */
  anchor: Directive;
  /** Its lines in the original input. */
  output: Span[];
  /** The whole tokens that differ. A mark is never empty. */
  checkMarks: Span[];
  outputMarks: Span[];
  /** Plain text with code in backticks, and no final full stop. */
  sentence: string;
  group: GroupName;
  effect?: Repair['effect'];
  /** An index into `blocks`. */
  block: number;
}

/** The checks from a label to the next, and their part of the original input. */
export interface Block {
  label?: Directive;
  directives: Directive[];
  output: Span;
  /** The directives that hold, with their matches in the original input. FileCheck itself stops at the first miss. */
  matches(): { directive: Directive; input: Span }[];
  diff(): { expected: Bytes; actual: Bytes };
}

export interface Alignment {
  /** In the order of the checks. */
  changes: Change[];
  /** Those that have changes. */
  blocks: Block[];
}

/** `file` and `events` are what `checkParsed` gave for a call that failed, at a verbosity above 0. */
export function align(
  checks: Bytes,
  file: CheckFile,
  input: Input,
  options: CheckOptions,
  events: CheckEvent[],
): Alignment {
  const subject = subjectOf(checks, file, input, options);
  const { output } = subject;
  const alignment: Alignment = { changes: [], blocks: [] };
  for (const course of coursesOf(subject, events)) {
    const findings = findingsOf(course, subject);
    if (findings.length === 0) continue;
    const { region, steps } = course;
    for (const finding of findings) alignment.changes.push(changeOf(finding, alignment.blocks.length, subject));
    alignment.blocks.push({
      label: region.directives[0]?.kind === 'label' ? region.directives[0] : undefined,
      directives: region.directives,
      output: output.canonical.toOriginal(region.movedTo ?? region),
      matches: () =>
        steps
          .filter(({ kind }) => kind === 'holds')
          .map((step) => ({ directive: step.directive!, input: output.canonical.toOriginal(step.span) })),
      diff: () => diffOfSteps(region.movedTo ? findings[0]!.steps : steps, subject),
    });
  }
  const failure = events.find(isFailure);
  if (alignment.changes.length === 0 && failure) return unexplained(failure, input, subject);
  alignment.changes.sort((one, other) => one.anchor.line - other.anchor.line);
  return alignment;
}

/** What a block's checks expect, with variables resolved, against its output. They are equal where the checks hold. */
export function diffOf({ blocks }: Alignment, block: number): { expected: Bytes; actual: Bytes } {
  return blocks[block]!.diff();
}

function changeOf(
  { kind, steps, directives, anchor, hunks, sentence, group, effect }: Finding,
  block: number,
  { output, checks }: Subject,
): Change {
  const shown = steps.filter((step, index) => step.kind !== 'gone' && (index === 0 || step.kind !== 'holds'));
  const lines = [...new Set(shown.map(({ line }) => line))].map((line) => output.span(line));
  const base = output.start(steps[0]!.line);
  const inOutput =
    hunks.length > 0
      ? hunks.map((hunk) => ({ start: base + hunk.output.start, end: base + hunk.output.end }))
      : shown.map(({ span }) => span);
  const inChecks =
    hunks.length > 0
      ? hunks.map((hunk) => hunk.check)
      : directives.filter(({ origin }) => !origin).map(({ pattern }) => pattern);
  const marks = (spans: Span[], text: Bytes): Span[] =>
    spans
      .filter(({ start, end }) => start < end)
      .map((span) => (text.slice(span.start, span.end).trim() === '' ? span : trimmed(text, span)));
  const original = (span: Span): Span => output.canonical.toOriginal(span);
  return {
    kind,
    directives,
    anchor,
    sentence,
    group,
    effect,
    block,
    output: lines.map(original),
    checkMarks: marks(inChecks, checks),
    outputMarks: marks(inOutput, output.text).map(original),
  };
}

function diffOfSteps(steps: Step[], subject: Subject): { expected: Bytes; actual: Bytes } {
  const { output } = subject;
  const placed = steps.filter(({ kind }) => kind !== 'gone');
  const first = placed.reduce((least, { line }) => Math.min(least, line), steps[0]!.line);
  const last = placed.reduce(
    (most, { line }) => Math.max(most, line),
    steps.at(-1)!.line - Number(steps.at(-1)!.kind === 'gone'),
  );
  const actual = Array.from({ length: last - first + 1 }, (_, index) => output.line(first + index));
  const expected: (Bytes | undefined)[] = [...actual];
  /** The checks that have no line of their own, by the index of the line that follows their place. */
  const homeless = new Map<number, [order: number, text: Bytes][]>();
  const inPlace = steps.filter((step) => !step.isMoved && (step.kind === 'holds' || step.kind === 'changed'));
  for (const step of steps.toReversed()) {
    const index = step.line - first;
    const base = output.start(step.line);
    const text = expected[index] ?? '';
    if (step.kind === 'new' || step.kind === 'decoy') expected[index] = undefined;
    else if (step.kind === 'excluded')
      expected[index] =
        (text.slice(0, step.span.start - base) + text.slice(step.span.end - base)).trimEnd() || undefined;
    else if (step.kind === 'changed') {
      const resolved = step.pieces!.map((piece) => resolvedText(piece, actual[index]!, base)).join('');
      expected[index] = text.slice(0, step.span.start - base) + resolved + text.slice(step.span.end - base);
    }
    if (step.kind !== 'gone' && !step.isMoved) continue;
    const before = step.isMoved
      ? (inPlace.findLast(({ directive }) => directive!.line < step.directive!.line)?.line ?? first - 1) + 1 - first
      : index;
    const indent = /^\s*/.exec(actual[before] ?? actual.at(-1) ?? '')![0];
    const own = step.isMoved ? expected[index] : indent + patternOf(step.directive!, subject);
    if (step.isMoved) expected[index] = undefined;
    if (own !== undefined) homeless.set(before, [...(homeless.get(before) ?? []), [step.directive!.line, own]]);
  }
  const lines = [...expected, undefined].flatMap((line, index) => [
    ...(homeless.get(index) ?? []).sort(([one], [other]) => one - other).map(([, text]) => text),
    ...(line === undefined ? [] : [line]),
  ]);
  return { expected: lines.join('\n'), actual: actual.join('\n') };
}

/** FileCheck's own word on the first failure, where the alignment sees nothing wrong. */
function unexplained({ kind, source, input: span, errors }: CheckEvent, input: Input, subject: Subject): Alignment {
  const directive = source!;
  const pattern = patternOf(directive, subject);
  const isFound = kind === 'excluded-match' || kind === 'wrong-line';
  const line = lineAround(input.bytes, span.start);
  const sentence =
    kind === 'invalid-pattern'
      ? `The pattern cannot be tried: ${errors[0]}`
      : kind === 'excluded-match'
        ? `The output has ${quote(input.bytes.slice(span.start, span.end))}, which is forbidden here`
        : isFound
          ? `${quote(pattern)} matches, but not on the line where it must be`
          : `${quote(pattern)} is not found after the match of the check before it`;
  const change: Change = {
    kind: kind === 'excluded-match' ? 'excluded' : isFound ? 'moved' : 'gone',
    directives: [directive],
    anchor: directive.origin ? (subject.file.directives[0] ?? directive) : directive,
    output: isFound ? [line] : [],
    checkMarks: directive.origin || pattern === '' ? [] : [directive.pattern],
    outputMarks: isFound && span.start < span.end ? [span] : [],
    sentence,
    group: groupNamed('Unexplained'),
    block: 0,
  };
  const diff = { expected: pattern, actual: input.bytes.slice(line.start, line.end) };
  return {
    changes: [change],
    blocks: [{ directives: [directive], output: span, matches: () => [], diff: () => diff }],
  };
}
