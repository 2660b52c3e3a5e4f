import type { MatchEvent } from '../../filecheck/events';
import type { Directive } from '../../filecheck/syntax/tree';
import { lineEndAt, nextLineStart, trimmed } from '../../text/lines';
import type { Span } from '../../text/span';
import { explainChange, explainClosestLine } from './closest-line';
import { explainEarlier, explainLater, explainTaken, explainWrongLine } from './displacements';
import type { Explanation } from './explanation';
import type { Failure, Matching } from './matching';
import { Miss } from './miss';
import { Finder, piecesOf } from './pieces';
import { explainSpelling, explainVariable } from './relaxations';
import { explainUndefined } from './undefined-variable';
import { counted } from '../../diagnosis/wording';

/** Says in one sentence why a check failed. FileCheck's own message is enough for a malformed one. */
export function explain(matching: Matching, failure: Failure, lineOf: Miss['lineOf']): Explanation | undefined {
  const { directive, event } = failure;
  if (event?.kind === 'excluded-match') return explainExcluded(matching, directive, event, lineOf);
  if (!directive || !event) return undefined;
  const miss = new Miss(matching, directive, event, lineOf);
  if (event.kind === 'invalid-pattern') return explainUndefined(miss);
  return event.kind === 'wrong-line' ? explainMisplaced(miss) : explainAbsent(miss);
}

/** The likeliest causes come first. */
function explainAbsent(miss: Miss): Explanation {
  const { matching, directive, searched, ownLine } = miss;
  const zone = ownLine ?? searched;
  return (
    explainCount(miss) ??
    explainSpelling(miss, zone) ??
    explainTaken(miss) ??
    explainEarlier(miss, matching.blockOf(directive).start, false) ??
    explainGone(miss) ??
    (ownLine ? explainVariable(miss, ownLine) : explainFreeVariable(miss)) ??
    (ownLine && explainChange(miss, ownLine, ownLineName(miss))) ??
    (ownLine ? undefined : explainLater(miss)) ??
    explainClosestLine(miss) ??
    (ownLine && explainUnlikeLine(miss, ownLine)) ??
    explainEarlier(miss, 0, true) ?? { sentence: nothingAlike(miss) }
  );
}

/** A -NEXT whose line has changed may go on to match a later line by chance. */
function explainMisplaced(miss: Miss): Explanation {
  const { ownLine, directive } = miss;
  if (!ownLine || directive.kind === 'empty') return explainWrongLine(miss);
  const hasChanged = directive.kind === 'next' && nextCheckMatches(miss, lineAfter(miss, ownLine));
  return (
    explainSpelling(miss, ownLine) ??
    explainTaken(miss) ??
    explainGone(miss) ??
    (hasChanged ? (explainVariable(miss, ownLine) ?? explainChange(miss, ownLine, 'The next line')) : undefined) ??
    explainWrongLine(miss)
  );
}

/** When a diagnostic has been reworded, a later one may have the old words and differ only in its line number. */
function explainFreeVariable(miss: Miss): Explanation | undefined {
  const variable = explainVariable(miss, miss.searched);
  const isDiagnostic = miss.pieces.some(({ name }) => name?.includes('@LINE'));
  const closest = variable && isDiagnostic ? explainClosestLine(miss) : undefined;
  return closest && closest.actual!.end < variable!.actual!.start ? closest : variable;
}

function explainCount({ matching, directive }: Miss): Explanation | undefined {
  const found = matching.eventsOf(directive).filter(({ kind }) => kind === 'match').length;
  if (directive.kind !== 'count' || found === 0) return undefined;
  return { sentence: `It matches ${counted(found, 'time')}, and -COUNT wants ${directive.count}.` };
}

/** The output has lost this line, if the check after it fits where this one should be, and not after it. */
function explainGone(miss: Miss): Explanation | undefined {
  const { matching, directive, event, ownLine, lineOf } = miss;
  if (!ownLine || directive.kind !== 'next') return undefined;
  const after = lineAfter(miss, event.kind === 'wrong-line' ? event.input : ownLine);
  if (!nextCheckMatches(miss, ownLine) || nextCheckMatches(miss, after)) return undefined;
  const next = lineOf(matching.neighbour(directive, 1)!);
  const span = trimmed(matching.input, ownLine);
  if (event.kind === 'wrong-line' && event.input.start < lineAfter(miss, ownLine).end) {
    const evidence = { span, label: `line ${next} matches here` };
    return { sentence: `The output has this line and that of the check on line ${next} in the other order.`, evidence };
  }
  return {
    sentence: `This line is gone: the output goes straight on to what line ${next} checks.`,
    evidence: { span, label: 'expected before this line' },
  };
}

function nextCheckMatches({ matching, directive, event }: Miss, line: Span): boolean {
  const next = matching.neighbour(directive, 1);
  if (next?.kind !== 'next') return false;
  // The variables that it uses may not be set yet.
  const pieces = piecesOf(matching.checks, next, event.substitutions).map((piece) =>
    piece.role === 'use' && piece.value === undefined ? { role: piece.role, written: '{{.+}}' } : piece,
  );
  return new Finder(pieces, matching.options).first(matching.input, line) !== undefined;
}

function lineAfter({ matching: { input } }: Miss, { end }: Span): Span {
  const start = nextLineStart(input, end);
  return { start, end: lineEndAt(input, start) };
}

const ownLineName = ({ directive }: Miss): string =>
  directive.kind === 'same' ? 'The rest of the line' : 'The next line';

function explainUnlikeLine(miss: Miss, line: Span): Explanation {
  const { input } = miss.matching;
  if (line.start === input.length) return { sentence: 'The output ends before this check.' };
  const span = trimmed(input, line);
  const text = span.start === span.end ? 'empty' : miss.matching.quote(span);
  return { sentence: `${ownLineName(miss)} is ${text}.`, evidence: { span, label: 'found instead' }, actual: line };
}

function nothingAlike({ matching, previous, lineOf }: Miss): string {
  if (matching.isPartial) return 'Nothing like it is in the lines that the dump shows.';
  const where = previous ? `after the match of line ${lineOf(previous)}` : 'in the output';
  return `Nothing like it comes ${where}.`;
}

function explainExcluded(
  matching: Matching,
  directive: Directive | undefined,
  { input }: MatchEvent,
  lineOf: Miss['lineOf'],
): Explanation {
  if (!directive) {
    const found = matching.quote({ start: input.start, end: lineEndAt(matching.input, input.end) }, 40);
    return { sentence: `No check matches ${found}, so --implicit-check-not forbids it.` };
  }
  const text = matching.quote(input, 40);
  const [before, after] = ([-1, 1] as const).map((step) => matching.neighbour(directive, step));
  const bounds = [
    before && `after the match of line ${lineOf(before)}`,
    after && `before that of line ${lineOf(after)}`,
  ];
  const where = before ? bounds.filter(Boolean).join(' and ') : after && `before the match of line ${lineOf(after)}`;
  return { sentence: `The output has ${text}${where ? ` ${where}` : ''}.` };
}
