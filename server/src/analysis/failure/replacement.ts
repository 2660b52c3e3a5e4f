import type { Bytes } from '../../text/bytes';
import type { Span } from '../../text/span';
import type { CallReview } from './call-review';
import type { Matching } from './matching';

/** One edit to the checks. */
export interface Replacement {
  span: Span;
  text: Bytes;
}

export function countMatched(matching: Matching): number {
  return matching.directives.filter((directive) => matching.stateOf(directive) === 'matched').length;
}

/** Matches the edited checks. Gives nothing unless every directive that the edit writes or touches matches. */
export function tryReplacement({ matching, matcher }: CallReview, { span, text }: Replacement): Matching | undefined {
  const { checks } = matching;
  const edited = matcher.match(checks.slice(0, span.start) + text + checks.slice(span.end));
  const { length } = text.trimEnd();
  const written = edited.directivesIn({ start: span.start + length - text.trim().length, end: span.start + length });
  return written.length > 0 && written.every((each) => edited.stateOf(each) === 'matched') ? edited : undefined;
}
