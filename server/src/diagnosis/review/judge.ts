// The one place that decides whether an edit is sure. Our repairs, a script's result and a diff from git all pass here.
import type { Bytes } from '../../text/bytes';
import type { Repair } from '../repair/repair';
import type { Doubt } from './doubt';

/** Some repairs of one text. `holds` is what the edited lines are: checks, expected-* comments, or expected output. */
export interface Edit {
  before: Bytes;
  repairs: Repair[];
  holds: 'checks' | 'expectations' | 'output' | 'any';
}

/** The doubts of each repair. */
export function judge({ repairs }: Edit): Doubt[][] {
  return repairs.map(({ isRemoval }) => (isRemoval ? [{ code: 'weaker', reason: 'dropped' }] : []));
}
