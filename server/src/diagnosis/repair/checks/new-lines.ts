// How much of a line a check covers, and the check for a line that had none, in the manner of the checks around it.
import type { Directive } from '../../../filecheck/syntax/tree';
import type { Bytes } from '../../../text/bytes';
import type { Span } from '../../../text/span';
import { usesLine } from '../../align/diff-tokens/pattern-tokens';
import type { DiffEntry } from '../../align/entries';
import { type Evidence, patternOf } from '../../align/evidence';
import type { Output } from '../../output/output';
import { commentStart } from '../../output/statement';
import { type CheckLine, lineOfDirective, splitLeader, suffixOf, withKeyword } from '../patterns/check-lines';
import type { PatternWriter } from '../patterns/writer';

/** An address, or a diagnostic's file and line, at the start of a line. */
const PLACE = /^\s*(?:(?:0x)?[\da-f]+|\S+:\d+(?::\d+)?):\s+(?=\S)/;

/** A new check will stand next to `anchor`, with `lineNumber` for @LINE. `near` are the entries around it. */
export interface NewCheckPlace {
  anchor: Directive;
  lineNumber: number;
  near: DiffEntry[];
}

export function newCheckLine(
  entry: DiffEntry,
  place: NewCheckPlace,
  writer: PatternWriter,
  evidence: Evidence,
): CheckLine {
  const near = place.near.filter(({ directive, kind }) => directive && kind !== 'excluded');
  const line = layoutFor(entry, place.anchor, near, evidence);
  const isGapless = near.some(
    ({ directive }) => directive!.kind !== 'empty' && directive!.keyword.end === directive!.pattern.start,
  );
  const gap = writer.isExact ? '' : line.gap || (isGapless ? '' : ' ');
  return {
    ...line,
    gap,
    pattern: writer.patternOfLine(entry.line, extentOf(entry.line, near, writer, evidence), place.lineNumber),
  };
}

/** A comment at the end of a line, and a place at its start, are checked only where the neighbours check theirs. */
function extentOf(line: number, near: DiffEntry[], writer: PatternWriter, evidence: Evidence): Span {
  const { output, options, isGenerated } = evidence;
  if (options.matchFullLines) return writer.extentOf(line, true);
  const checksComment = (other: DiffEntry): boolean =>
    other.kind !== 'gone' && other.span.end - output.start(other.line) > commentStart(output.line(other.line)) + 1;
  const checksPlace = ({ directive }: DiffEntry): boolean =>
    directive!.parts.some(usesLine) ||
    PLACE.test(patternOf(directive!, evidence).replace(/\[\[.*?\]\]|\{\{.*?\}\}/g, ' '));
  const extent = writer.extentOf(line, isGenerated || near.some(checksComment));
  const place = output.isSsa ? undefined : PLACE.exec(output.line(line))?.[0];
  return place && !near.some(checksPlace) ? { ...extent, start: output.start(line) + place.length } : extent;
}

/** The leader and the padding of the check that is most like a new one. */
function layoutFor(
  entry: DiffEntry,
  anchor: Directive,
  near: DiffEntry[],
  { output, checks, isGenerated }: Evidence,
): CheckLine {
  const indent = output.indentOf(entry.line);
  const preferences: ((other: DiffEntry) => boolean)[] = [
    ({ directive }) => !['label', 'same', 'empty'].includes(directive!.kind),
    ({ kind, line }) => kind !== 'gone' && output.indentOf(line) === indent,
    ({ directive }) => directive!.kind === entry.keyword,
    ({ directive }) => directive!.prefix === anchor.prefix,
  ];
  const best = preferences.reduce(
    (left, isPreferred) => (left.some(isPreferred) ? left.filter(isPreferred) : left),
    near,
  );
  const distanceOf = ({ directive }: DiffEntry): number => Math.abs(directive!.line - anchor.line);
  const model = best.toSorted((one, other) => distanceOf(one) - distanceOf(other))[0]?.directive ?? anchor;

  const line = lineOfDirective(model, checks);
  const own = splitLeader(lineOfDirective(anchor, checks).leader).comment;
  const leader = own.trim() === '' ? own : /^[ \t]*/.exec(own)![0] + splitLeader(line.leader).comment.trimStart();
  return withKeyword({ ...line, leader }, anchor.prefix, suffixOf(entry.keyword), isGenerated || undefined);
}

/**
 * The least of its own line that a shadowed check must cover to match none of the earlier lines.
 * `own` is its entry on that line, and `hasSame` says whether a -SAME covers the rest of it.
 */
export function distinctiveExtent(
  { earlierLines, directive }: DiffEntry,
  own: DiffEntry,
  hasSame: boolean,
  writer: PatternWriter,
  output: Output,
): Span | undefined {
  const { span } = own;
  if (own.kind === 'gone' || own.kind === 'excluded') return undefined;
  const line = writer.extentOf(own.line, false);
  const lineEnd = hasSame ? span.end : Math.max(line.end, span.end);
  // A label is told from a longer name by the bracket or colon after it.
  const nameEnd = span.end + Number(!hasSame && /[(:]/.test(output.text[span.end] ?? ''));
  const ends = directive!.kind === 'label' ? [nameEnd, lineEnd] : [lineEnd];
  const extents = ends.flatMap((end) => [span.start, line.start].map((start) => ({ start, end })));

  const withoutNames = (text: Bytes): Bytes => text.replace(/[%!#][\w.]+|0x[\da-f]+/g, '%');
  const isPlain = directive!.parts.every(({ kind }) => kind === 'text');
  return extents.find(({ start, end }) => {
    const needed = isPlain
      ? [{ start, end }]
      : [
          { start, end: span.start },
          { start: span.end, end },
        ];
    const texts = needed.map((each) => withoutNames(output.slice(each)));
    return earlierLines!.every((earlier) => !texts.every((text) => withoutNames(output.line(earlier)).includes(text)));
  });
}
