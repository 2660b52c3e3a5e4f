// How much of a line a check covers, and the check for a line that had none, in the manner of the checks around it.
import type { Directive } from '../../filecheck/syntax/tree';
import type { Bytes } from '../../text/bytes';
import type { Span } from '../../text/span';
import { patternOf } from '../align/findings';
import type { Output } from '../align/output';
import { usesLine } from '../align/rows';
import type { Step, Subject } from '../align/steps';
import { commentStart } from '../align/tokens';
import { type CheckLine, lineOfDirective, splitLeader, suffixOf, withKeyword } from './check-lines';
import { patternOfSegments } from './literal';
import { tidy } from './rewrite';
import type { PatternWriter } from './writer';

/** An address, or a diagnostic's file and line, at the start of a line. */
const PLACE = /^\s*(?:(?:0x)?[\da-f]+|\S+:\d+(?::\d+)?):\s+(?=\S)/;

/** It will stand next to `anchor`, with `lineNumber` for @LINE. `around` are the steps near it. */
export function newCheckLine(
  step: Step,
  anchor: Directive,
  around: Step[],
  lineNumber: number,
  writer: PatternWriter,
  subject: Subject,
): CheckLine {
  const near = around.filter(({ directive, kind }) => directive && kind !== 'excluded');
  const line = modelFor(step, anchor, near, subject);
  const { strictWhitespace, matchFullLines } = subject.options;
  const isGapless = near.some(
    ({ directive }) => directive!.kind !== 'empty' && directive!.keyword.end === directive!.pattern.start,
  );
  const gap = strictWhitespace && matchFullLines ? '' : line.gap || (isGapless ? '' : ' ');
  return {
    ...line,
    gap,
    pattern: wholePattern(step.line, extentOf(step.line, near, writer, subject), lineNumber, writer, subject),
  };
}

/** The pattern for the part of a line that a new check covers. An empty line has none. */
export function wholePattern(
  line: number,
  extent: Span,
  lineNumber: number,
  writer: PatternWriter,
  subject: Pick<Subject, 'checks' | 'options' | 'output'>,
): Bytes {
  const { output, options, checks } = subject;
  if (output.line(line) === '') return '';
  // The first is what the script for MIR writes.
  if (output.isBlank(line))
    return !options.strictWhitespace && checks.includes('{{  $}}') ? '{{  $}}' : '{{^[[:blank:]]+$}}';
  const isExact = options.strictWhitespace && options.matchFullLines;
  return tidy(patternOfSegments(writer.write(isExact ? output.span(line) : extent, lineNumber)), subject);
}

/** A comment at the end of a line, and a place at its start, are checked only where the neighbours check theirs. */
function extentOf(line: number, near: Step[], writer: PatternWriter, subject: Subject): Span {
  const { output, options, isGenerated } = subject;
  if (options.matchFullLines) return writer.extentOf(line, true);
  const checksComment = (other: Step): boolean =>
    other.kind !== 'gone' && other.span.end - output.start(other.line) > commentStart(output.line(other.line)) + 1;
  const checksPlace = ({ directive }: Step): boolean =>
    directive!.parts.some(usesLine) ||
    PLACE.test(patternOf(directive!, subject).replace(/\[\[.*?\]\]|\{\{.*?\}\}/g, ' '));
  const extent = writer.extentOf(line, isGenerated || near.some(checksComment));
  const place = output.isSsa ? undefined : PLACE.exec(output.line(line))?.[0];
  return place && !near.some(checksPlace) ? { ...extent, start: output.start(line) + place.length } : extent;
}

/** Where an end of a check has changed, it goes on to that end of its line if its neighbours do. A script's always do. */
export function extentOfChanged(
  { directive, line, span, pieces }: Step,
  around: Step[],
  writer: PatternWriter,
  { output, isGenerated }: Subject,
): Span | undefined {
  if (directive!.kind === 'label' || !pieces?.length) return undefined;
  if (isGenerated) return directive!.kind === 'next' ? writer.extentOf(line, true) : undefined;
  const [toStart, toEnd] = [!pieces[0]!.isSame, !pieces.at(-1)!.isSame];
  const holding =
    toStart || toEnd
      ? around.filter((other) => other.kind === 'holds' && other.keyword !== 'label' && other.keyword !== 'same')
      : [];
  const isHabit = (test: (other: Step, whole: Span) => boolean): boolean =>
    holding.length >= 3 &&
    holding.filter((other) => test(other, writer.extentOf(other.line, false))).length >= 0.8 * holding.length;
  const whole = writer.extentOf(line, false);
  const start =
    toStart && !PLACE.test(output.line(line)) && isHabit((other, own) => other.span.start <= own.start)
      ? whole.start
      : span.start;
  return { start, end: toEnd && isHabit((other, own) => other.span.end >= own.end) ? whole.end : span.end };
}

/** The leader and the padding of the nearest check that is most like a new one. */
function modelFor(step: Step, anchor: Directive, near: Step[], { output, checks, isGenerated }: Subject): CheckLine {
  const indent = output.indentOf(step.line);
  let best = { directive: anchor, rank: -Infinity };
  for (const { directive, line, kind } of near as (Step & { directive: Directive })[]) {
    const rank =
      (['label', 'same', 'empty'].includes(directive.kind) ? -4 : 0) +
      (kind !== 'gone' && output.indentOf(line) === indent ? 2 : 0) +
      (directive.kind === step.keyword ? 1 : 0) +
      (directive.prefix === anchor.prefix ? 0.5 : 0) -
      Math.abs(directive.line - anchor.line) / 100;
    if (rank > best.rank) best = { directive, rank };
  }
  const line = lineOfDirective(best.directive, checks);
  const own = splitLeader(lineOfDirective(anchor, checks).leader).comment;
  const leader = own.trim() === '' ? own : /^[ \t]*/.exec(own)![0] + splitLeader(line.leader).comment.trimStart();
  return withKeyword({ ...line, leader }, anchor.prefix, suffixOf(step.keyword), isGenerated || undefined);
}

/** The least of its own line that a directive must cover to match none of the earlier ones. */
export function tellApart(
  { decoys, directive }: Step,
  { span, line, kind }: Step,
  isContinued: boolean,
  writer: PatternWriter,
  output: Output,
): Span | undefined {
  if (kind === 'gone' || kind === 'excluded') return undefined;
  const whole = writer.extentOf(line, false);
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
