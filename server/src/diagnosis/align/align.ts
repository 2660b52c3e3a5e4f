// Lays all the checks of a failed call along its whole input at once, as a diff does, and yields what an editor shows.
import { type CheckEvent, isFailure } from '../../filecheck/events';
import type { Input } from '../../filecheck/input';
import type { CheckOptions } from '../../filecheck/options';
import type { CheckFile, Directive } from '../../filecheck/syntax/tree';
import { type Bytes, encodeUtf8 } from '../../text/bytes';
import { lineAround, trimmed } from '../../text/lines';
import type { Span } from '../../text/span';
import { type Change, changesOf } from './changes';
import { diffBlocks } from './diff-blocks';
import { type Evidence, evidenceOf, patternOf } from './evidence';
import { type SideBySide, sideBySide } from './side-by-side';

/** A change with its places in the checks and in the original input. */
export interface MarkedChange extends Change {
  /** Its lines. */
  output: Span[];
  /** The whole tokens that differ. A mark is never empty. */
  checkMarks: Span[];
  outputMarks: Span[];
  /** An index into `blocks`. */
  block: number;
}

export interface AlignedBlock {
  /** The directives that hold, with their matches in the original input. FileCheck itself stops at the first miss. */
  matches(): { directive: Directive; input: Span }[];
  diff(): SideBySide;
}

export interface Alignment {
  /** In the order of the checks. */
  changes: MarkedChange[];
  /** Those that have changes. */
  blocks: AlignedBlock[];
}

/** `file` and `events` are what `checkParsed` gave for a call that failed, at a verbosity above 0. */
export function align(
  checks: Bytes,
  file: CheckFile,
  input: Input,
  options: CheckOptions,
  events: CheckEvent[],
  oldInput?: Input,
): Alignment {
  const evidence = evidenceOf({ checks, file, input, options, oldInput });
  const alignment: Alignment = { changes: [], blocks: [] };
  for (const diff of diffBlocks(evidence, events)) {
    const changes = changesOf(diff, evidence);
    if (changes.length === 0) continue;
    for (const change of changes) alignment.changes.push(marked(change, alignment.blocks.length, evidence));
    alignment.blocks.push({
      matches: () =>
        diff.entries
          .filter(({ kind }) => kind === 'holds')
          .map(({ directive, span }) => ({ directive: directive!, input: evidence.output.canonical.toOriginal(span) })),
      diff: () => sideBySide(diff.block.movedTo ? changes[0]!.entries : diff.entries, evidence),
    });
  }
  const failure = events.find(isFailure);
  if (alignment.changes.length === 0 && failure) return unexplained(failure, evidence);
  alignment.changes.sort((one, other) => one.anchor.line - other.anchor.line);
  return alignment;
}

function marked(change: Change, block: number, { output, checks }: Evidence): MarkedChange {
  const { entries, directives, difference } = change;
  const shown = entries.filter(({ kind }, index) => kind !== 'gone' && (index === 0 || kind !== 'holds'));
  const hunks = difference.what === 'tokens' ? difference.hunks : undefined;
  const base = output.start(entries[0]!.line);
  const inOutput =
    hunks?.map((hunk) => ({ start: base + hunk.output.start, end: base + hunk.output.end })) ??
    shown.map(({ span }) => span);
  const inChecks =
    hunks?.map(({ check }) => check) ?? directives.flatMap(({ origin, pattern }) => (origin ? [] : pattern));
  const marks = (spans: Span[], text: Bytes): Span[] =>
    spans
      .filter(({ start, end }) => start < end)
      .map((span) => (text.slice(span.start, span.end).trim() === '' ? span : trimmed(text, span)));
  const original = (span: Span): Span => output.canonical.toOriginal(span);
  return {
    ...change,
    block,
    output: [...new Set(shown.map(({ line }) => line))].map((line) => original(output.span(line))),
    checkMarks: marks(inChecks, checks),
    outputMarks: marks(inOutput, output.text).map(original),
  };
}

/** FileCheck's own word on the first failure, where the alignment sees nothing wrong. */
function unexplained({ kind, source, input: span, errors }: CheckEvent, evidence: Evidence): Alignment {
  const { bytes } = evidence.input;
  const directive = source!;
  const pattern = patternOf(directive, evidence);
  const line = lineAround(bytes, span.start);
  const isFound = kind === 'excluded-match' || kind === 'wrong-line';
  const change: MarkedChange = {
    kind: kind === 'excluded-match' ? 'excluded' : isFound ? 'moved' : 'gone',
    difference:
      kind === 'invalid-pattern'
        ? { what: 'unexplained', failure: 'invalid', text: encodeUtf8(errors[0]!) }
        : kind === 'excluded-match'
          ? { what: 'unexplained', failure: 'excluded', text: bytes.slice(span.start, span.end) }
          : { what: 'unexplained', failure: isFound ? 'wrong-line' : 'no-match', text: pattern },
    entries: [],
    directives: [directive],
    anchor: directive.origin ? (evidence.file.directives[0] ?? directive) : directive,
    output: isFound ? [line] : [],
    checkMarks: directive.origin || pattern === '' ? [] : [directive.pattern],
    outputMarks: isFound && span.start < span.end ? [span] : [],
    block: 0,
  };
  const diff = { expected: pattern, actual: bytes.slice(line.start, line.end) };
  return { changes: [change], blocks: [{ matches: () => [], diff: () => diff }] };
}
