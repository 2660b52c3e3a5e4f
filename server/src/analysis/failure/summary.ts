import type { LineState } from '../../protocol';
import { decodeUtf8 } from '../../text/bytes';
import type { CallReview } from './call-review';
import { compare } from './comparison';
import { isFailedCall } from './kept-run';
import type { LocalFailure } from './places';

const HEADLINE = 'Details';

/** As in "1 failed, 5 matched, 2 not reached". */
export function tally({ matching, suspicions, call }: CallReview): string {
  const counts = { matched: 0, failed: 0, unreached: 0 };
  for (const directive of matching.directives) counts[matching.stateOf(directive)]++;
  const failed = matching.failures.length;
  if (failed === 0 && counts.unreached === 0 && isFailedCall(call) && !call.negated) {
    return `all ${counts.matched} match now: run the test to confirm`;
  }
  const entries = { failed, matched: counts.matched, suspicious: suspicions.length, 'not reached': counts.unreached };
  return Object.entries(entries)
    .flatMap(([name, count]) => (count > 0 ? `${count} ${name}` : []))
    .join(', ');
}

export function stateOfCall({ failures, suspicions }: CallReview): LineState {
  if (failures.length > 0) return 'failed';
  return suspicions.length > 0 ? 'warning' : 'matched';
}

/** The first failure of a call, for the Test Results peek. */
export function describeFailure(review: CallReview): LocalFailure | undefined {
  const [failure] = review.failures;
  if (!failure) return undefined;
  const explanation = review.explanationOf(failure);
  const comparison = compare(review.matching, failure, explanation);
  return {
    headline: HEADLINE,
    reason: explanation ? `${failure.reason}. ${explanation.sentence}` : failure.reason,
    place: review.placeOf(failure),
    ...(comparison && { expected: decodeUtf8(comparison.expected), actual: decodeUtf8(comparison.actual) }),
  };
}
