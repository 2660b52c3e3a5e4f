// Which output belongs to which directive.
import type { MatchEvent } from '../../filecheck/events';
import type { Directive } from '../../filecheck/syntax/tree';
import { lineAround, overlaps } from '../../text/lines';
import { type Span, touches } from '../../text/span';
import type { CallReview } from '../call-review';
import { shownSpan } from './draw-output';

export function outputOfDirective(review: CallReview, directive: Directive): Span | undefined {
  const { matching } = review;
  const mismatch = review.mismatches.find(
    (each) => each.directive === directive || each.change?.directives.includes(directive),
  );
  const found = mismatch?.output ?? review.alignedMatches.get(directive);
  if (found) return found;
  const suspicion = review.suspicions.find((each) => each.directive === directive);
  if (suspicion) return suspicion.evidence.span;
  const events = matching.eventsOf(directive).filter(({ kind }) => kind !== 'discarded');
  if (events.length === 0) return undefined;
  return { start: shownSpan(matching, events[0]!).start, end: shownSpan(matching, events.at(-1)!).end };
}

/** Prefers a change on the line, then a match under the cursor, then what is on its line, then a search range around it. */
export function directiveAtOutput(review: CallReview, offset: number): Directive | undefined {
  const { matching } = review;
  const line = lineAround(matching.input, offset);
  const isOnLine = (span: Span): boolean => overlaps(span, line) || touches(line, span.start);
  const changed = review.mismatches.find(({ change, span }) => span && change?.output.some(isOnLine));
  const aligned = changed?.directive ?? [...review.alignedMatches].find(([, span]) => isOnLine(span))?.[0];
  if (aligned) return aligned;
  const isSearch = ({ kind }: MatchEvent): boolean =>
    kind === 'no-match' || kind === 'invalid-pattern' || kind === 'excluded-absent';
  const near = matching.events.filter((event) => event.line !== undefined && isOnLine(event.input));
  const found = near.filter((event) => !isSearch(event));
  const event = found.find(({ kind, input }) => kind !== 'discarded' && touches(input, offset)) ?? found[0];
  const suspicion = review.suspicions.find(({ evidence }) => isOnLine(evidence.span));
  return matching.directiveOn(event?.line) ?? suspicion?.directive ?? matching.directiveOn(near.at(-1)?.line);
}
