// Failures whose pattern is in the output as written, but somewhere else.
import type { Directive } from '../../filecheck/syntax/tree';
import { countNewlines, lineStartAt, linesIn, nextLineStart, overlaps, trimmed } from '../../text/lines';
import type { Span } from '../../text/span';
import type { Explanation } from './explanation';
import { type Miss, REACH_BYTES } from './miss';
import { counted, listed } from '../../diagnosis/wording';

const MAX_CANDIDATES = 50;
const QUOTED_LINES = 2;

const canStretch = ({ parts }: Directive): boolean =>
  parts.some(({ kind }) => kind === 'regex' || kind === 'string-definition');

export function explainWrongLine(miss: Miss): Explanation {
  const { directive, event, ownLine, searched } = miss;
  const { input } = miss.matching;
  if (!ownLine) return { sentence: 'It matches, but not on the line that it must be on.' };
  const distance = countNewlines(input, searched.start, event.input.start);
  if (directive.kind === 'same') {
    return { sentence: `It matches ${counted(distance, 'line')} later, not on the line of the previous match.` };
  }
  if (distance === 0) return { sentence: 'It matches on the same line as the previous check, not on the next.' };
  const between = { start: ownLine.start, end: lineStartAt(input, event.input.start) };
  if (!miss.isKnown(between)) return { sentence: `It matches ${counted(distance - 1, 'line')} later.` };
  const quoted = linesIn(input, between, QUOTED_LINES).map((line) => {
    const { start, end } = trimmed(input, line);
    return start === end ? 'an empty line' : miss.matching.quote({ start, end }, distance === 2 ? 60 : 28);
  });
  const subject = directive.kind === 'empty' ? 'The next empty line is' : 'It matches';
  const lines = listed(quoted, QUOTED_LINES, distance - 1);
  return {
    sentence: `${subject} ${counted(distance - 1, 'line')} later; in between: ${lines}.`,
    evidence: { span: trimmed(input, { ...between, end: between.end - 1 }), label: 'unexpected' },
    between,
  };
}

/** The previous check has consumed the text, or another -DAG of the group has. */
export function explainTaken(miss: Miss): Explanation | undefined {
  const { matching, directive, previous, searched, lineOf } = miss;
  const discarded = matching.eventsOf(directive).findLast(({ kind }) => kind === 'discarded');
  const rival = discarded && miss.ownerOf(discarded.input);
  if (rival) return { sentence: `The check on line ${lineOf(rival)} took its match, and two -DAGs cannot share one.` };

  const taken = matching.matchOf(previous)?.input;
  if (!previous || !taken || !canStretch(previous) || directive.kind === 'next') return undefined;
  const range = { start: taken.start + 1, end: nextLineStart(matching.input, searched.start) };
  const match = miss.finder.first(matching.input, range);
  if (!match || !overlaps(match, taken)) return undefined;
  return {
    sentence: `The greedy pattern on line ${lineOf(previous)} took it: a regex matches as much as it can.`,
    evidence: { span: match, label: `taken by line ${lineOf(previous)}` },
  };
}

/** The nearest match before the search range. One that another check has made is mostly just a repeated line. */
export function explainEarlier(miss: Miss, from: number, mayBeOwned: boolean): Explanation | undefined {
  const { matching, previous, searched, lineOf } = miss;
  const { input } = matching;
  // A dump without -v does not tell which text other checks have matched.
  if (!previous || matching.isPartial) return undefined;
  const match = nearestBefore(miss, Math.max(from, searched.start - REACH_BYTES), mayBeOwned);
  if (!match) return undefined;
  const owner = miss.ownerOf(match);
  const distance = countNewlines(input, match.start, searched.start);
  const where = distance === 0 ? 'on the same line' : `${counted(distance, 'line')} up`;
  const sentence = owner
    ? `The check on line ${lineOf(owner)} has already matched this text, and it does not come again.`
    : `It matches before the previous check (line ${lineOf(previous)}), ${where}: the order differs.`;
  return { sentence, evidence: { span: match, label: owner ? 'already matched' : 'matches here, too early' } };
}

function nearestBefore(miss: Miss, from: number, mayBeOwned: boolean): Span | undefined {
  const { input } = miss.matching;
  const end = miss.searched.start;
  for (let reach = 256; ; reach *= 8) {
    const start = Math.max(from, lineStartAt(input, Math.max(0, end - reach)));
    const matches = miss.finder.all(input, { start, end }, MAX_CANDIDATES);
    const match = matches.findLast((span) => mayBeOwned || !miss.ownerOf(span));
    if (match || start === from) return match;
  }
}

export function explainLater(miss: Miss): Explanation | undefined {
  const { matching, directive, event, lineOf } = miss;
  const label = matching.neighbour(directive, 1, ({ kind }) => kind === 'label');
  const start = event.input.end;
  const match =
    label && miss.finder.first(matching.input, { start, end: Math.min(matching.input.length, start + REACH_BYTES) });
  if (!match || matching.isPartial || miss.ownerOf(match)) return undefined;
  return {
    sentence: `It matches only after the label on line ${lineOf(label)}, which ends its search.`,
    evidence: { span: match, label: 'matches here, past the label' },
  };
}
