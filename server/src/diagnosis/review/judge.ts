// The one place that decides whether an edit is sure. Our repairs, a script's result and a diff from git all pass here.
import type { Bytes } from '../../text/bytes';
import type { Repair } from '../repair/repair';
import type { Doubt } from './doubt';
import { judgeExpectations } from './judge-expectations';

/** Some repairs of one text. `holds` is what the edited lines are: checks, expected-* comments, or expected output. */
export interface Edit {
  before: Bytes;
  repairs: Repair[];
  holds: 'checks' | 'expectations' | 'output' | 'any';
}

/** The doubts of each repair. */
export function judge({ before, repairs, holds }: Edit): Doubt[][] {
  const ofExpectations = holds === 'expectations' || holds === 'any' ? judgeExpectations(before, repairs) : [];
  if (holds === 'expectations') return ofExpectations;
  return repairs.map(({ isRemoval }, index) => [
    ...(isRemoval ? [{ code: 'weaker', reason: 'dropped' } as const] : []),
    ...(ofExpectations[index] ?? []),
  ]);
}
