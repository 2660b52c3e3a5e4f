// Which output belongs to which directive.
import type { MatchEvent } from '../../filecheck/events';
import type { Directive } from '../../filecheck/syntax/tree';
import { lineAround, overlaps } from '../../text/lines';
import { type Span, touches } from '../../text/span';
import type { CallReview } from './call-review';
import { shownSpan } from './draw-output';
import { type Failure, spanOf } from './matching';
import type { Place } from './places';

const TOP: Span = { start: 0, end: 0 };

/** The first failure, or else the first suspicious pass, or else the top. */
export function focusOf(review: CallReview): { directive?: Place; output: Span } {
  const [failure] = review.matching.failures;
  if (failure) return { directive: review.placeOf(failure), output: outputOfFailure(review, failure) };
  const [suspicion] = review.suspicions;
  if (!suspicion) return { output: TOP };
  return { directive: review.placeOf({ span: spanOf(suspicion.directive) }), output: suspicion.evidence.span };
}

/** The text that a failure is about: what it nearly matched, or else the line where its search began. */
export function outputOfFailure(review: CallReview, failure: Failure): Span {
  const { matching } = review;
  const { event } = failure;
  if (!event) return TOP;
  const evidence = review.explanationOf(failure)?.evidence;
  if (evidence) return evidence.span;
  const span = shownSpan(matching, event);
  const isSearch = event.kind === 'no-match' || event.kind === 'invalid-pattern';
  return isSearch ? lineAround(matching.input, span.start) : span;
}

export function outputOfDirective(review: CallReview, directive: Directive): Span | undefined {
  const { matching } = review;
  const failure = matching.failures.find((each) => each.directive === directive && each.event);
  if (failure) return outputOfFailure(review, failure);
  const suspicion = review.suspicions.find((each) => each.directive === directive);
  if (suspicion) return suspicion.evidence.span;
  const events = matching.eventsOf(directive).filter(({ kind }) => kind !== 'discarded');
  if (events.length === 0) return undefined;
  return { start: shownSpan(matching, events[0]!).start, end: shownSpan(matching, events.at(-1)!).end };
}

/** Prefers a match under the cursor, then what is on its line, then a search range around it. */
export function directiveAtOutput(review: CallReview, offset: number): Directive | undefined {
  const { matching } = review;
  const line = lineAround(matching.input, offset);
  const isOnLine = (span: Span): boolean => overlaps(span, line) || touches(line, span.start);
  const isSearch = ({ kind }: MatchEvent): boolean =>
    kind === 'no-match' || kind === 'invalid-pattern' || kind === 'excluded-absent';
  const near = matching.events.filter((event) => event.line !== undefined && isOnLine(event.input));
  const found = near.filter((event) => !isSearch(event));
  const event = found.find(({ kind, input }) => kind !== 'discarded' && touches(input, offset)) ?? found[0];
  const suspicion = review.suspicions.find(({ evidence }) => isOnLine(evidence.span));
  return matching.directiveOn(event?.line) ?? suspicion?.directive ?? matching.directiveOn(near.at(-1)?.line);
}
