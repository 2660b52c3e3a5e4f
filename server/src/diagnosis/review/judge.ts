// The one place that decides whether an edit is sure. Our repairs, a script's result and a diff from git all pass here.
import { groupBy } from '../../base/group-by';
import type { Bytes } from '../../text/bytes';
import type { Repair } from '../repair/repair';
import { codesOf, type Doubt } from './doubt';
import { judgeChecks, judgeOutput } from './judge-checks';
import { judgeExpectations } from './judge-expectations';

/** Some repairs of one text. `holds` is what the edited lines are: checks, expected-* comments, or expected output. */
export interface Edit {
  before: Bytes;
  repairs: Repair[];
  holds: 'checks' | 'expectations' | 'output' | 'any';
}

const JUDGES = {
  checks: [judgeChecks],
  expectations: [judgeExpectations],
  output: [judgeOutput],
  any: [judgeChecks, judgeExpectations],
};

/** The doubts of each repair, the gravest first, with each reason once. */
export function judge({ before, repairs, holds }: Edit): Doubt[][] {
  if (repairs.length === 0) return [];
  const found = JUDGES[holds].map((judgeOf) => judgeOf(before, repairs));
  return repairs.map((_, index) => {
    const doubts = found.flatMap((each) => each[index]!);
    const firsts = [...groupBy(doubts, ({ code, reason }) => `${code} ${reason}`).values()].map(([first]) => first!);
    return codesOf(firsts).flatMap((code) => firsts.filter((doubt) => doubt.code === code));
  });
}
