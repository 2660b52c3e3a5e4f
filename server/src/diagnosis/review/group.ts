// The repairs of many tests, by the change that they have in common.
import { createHash } from 'node:crypto';
import type { ChangeStatus } from '../../protocol';
import { tally } from '../wording';
import { codesOf, type DoubtCode } from './doubt';
import type { Proposal, TestPlan } from './proposal';

export interface Group {
  /** The same in every run that has this change. */
  id: string;
  title: string;
  status: ChangeStatus;
  /** Those of its places, the gravest first. */
  doubts: DoubtCode[];
  /** Set if all its places have it. */
  effect: Proposal['effect'];
  proposals: Proposal[];
  testCount: number;
}

const RANKS: ChangeStatus[] = ['regression', 'removal', 'unrepaired', 'repair'];
const EFFECTS = { renames: 'only renames', reorders: 'only reorders', lengthens: 'makes the output longer' };

export function groupIdOf(key: string): string {
  return createHash('sha256').update(key).digest('hex').slice(0, 7);
}

/** Regressions hide in what is never repaired, in removals, and in changes seen once. The rest go from large to small. */
export function groupsOf(plans: TestPlan[]): Group[] {
  const byKey = new Map<string, Proposal[]>();
  const sorted = plans.toSorted((one, other) => (one.test < other.test ? -1 : 1));
  for (const proposal of sorted.flatMap(({ proposals }) => proposals.toSorted((one, other) => one.line - other.line))) {
    const key = `${[proposal.status, ...codesOf(proposal.doubts).slice(0, 1)].join()} ${proposal.group.key}`;
    if (!byKey.get(key)?.push(proposal)) byKey.set(key, [proposal]);
  }
  const groups = [...byKey].map(([key, proposals]): Group => {
    const { group, status, effect } = proposals[0]!;
    return {
      id: groupIdOf(key),
      title: group.title,
      status,
      doubts: codesOf(proposals.flatMap(({ doubts }) => doubts)),
      effect: proposals.every((each) => each.effect === effect) ? effect : undefined,
      proposals,
      testCount: new Set(proposals.map(({ test }) => test)).size,
    };
  });
  const rank = ({ status, doubts, proposals }: Group): number =>
    RANKS.indexOf(status) + (status !== 'repair' || doubts.length > 0 ? 0 : proposals.length > 1 ? 2 : 1);
  return groups.sort((one, other) => rank(one) - rank(other) || other.proposals.length - one.proposals.length);
}

/** As in "only renames, 143 places in 37 tests". */
export function describeGroup({ proposals, testCount, effect }: Group): string {
  const size = proposals.length === 1 ? 'seen once' : `${proposals.length} places in ${tally(testCount, 'test')}`;
  return effect ? `${EFFECTS[effect]}, ${size}` : size;
}
