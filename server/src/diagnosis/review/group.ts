// What a reviewer reads: first the doubts, then the functions that grew, then the other changes by their pattern, and
// last the equivalent ones. A function is in one group.
import { createHash } from 'node:crypto';
import { groupBy } from '../../base/group-by';
import type { ChangeStatus } from '../../protocol';
import type { Bytes } from '../../text/bytes';
import { countNewlines } from '../../text/lines';
import type { Difference } from '../compare/difference';
import { type FunctionChange, growthOf, isEquivalent, versionToRead, worstVersion } from '../compare/functions';
import { withoutNames } from '../compare/names';
import type { GroupName } from '../wording';
import { tally } from '../wording';
import { codesOf, type DoubtCode } from './doubt';
import type { ComparedPlan } from './functions';
import type { Proposal } from './proposal';

/** The places of one function that was compared as a whole, the two ends of a move, or else one place. */
export interface Change {
  proposals: Proposal[];
  function?: FunctionChange;
  /** What all its places have in common. */
  pattern?: GroupName;
}

export interface Group {
  /** The same in every run that has this change. */
  id: string;
  title: string;
  /** The gravest of its places. */
  status: ChangeStatus;
  /** Those of its places, the gravest first. */
  doubts: DoubtCode[];
  /** Whether each of its functions was shown to be. */
  equivalent: boolean;
  /** Set if all its functions have it. Only equivalent ones rename or reorder. */
  effect?: 'renames' | 'reorders' | 'lengthens';
  /** Those that grew most come first. */
  changes: Change[];
  proposals: Proposal[];
  testCount: number;
}

const RANKS: ChangeStatus[] = ['regression', 'removal', 'unrepaired', 'repair'];
const EFFECTS = { renames: 'only renames', reorders: 'only reorders', lengthens: 'more instructions' };
const TITLES: Record<Difference['kind'], string> = {
  return: 'The result is computed in another way',
  store: 'A store, a call or another effect differs',
  call: 'A store, a call or another effect differs',
  instruction: 'A store, a call or another effect differs',
  'saved-register': 'A store, a call or another effect differs',
  branch: 'A branch differs',
  refuted: 'alive-tv finds that they differ',
  unused: 'Not shown to be equivalent',
  annotation: 'Not shown to be equivalent',
  uncovered: 'Not shown to be equivalent',
  wildcard: 'Not shown to be equivalent',
  unsupported: 'Not shown to be equivalent',
};
/** A pattern that this many functions follow is a group. A rarer one is, if it is small and the function's only change. */
const COMMON_PATTERN = 3;
const SMALL_LINES = 2;
/** A longer run of new lines is a new body, whose list of instructions says little. */
const PATTERN_LINES = 8;
const MOVED: GroupName = { key: 'moved', title: 'Lines moved' };

export function groupIdOf(key: string): string {
  return createHash('sha256').update(key).digest('hex').slice(0, 7);
}

export function groupsOf(plans: ComparedPlan[]): Group[] {
  const changes = plans.toSorted((one, other) => (one.test < other.test ? -1 : 1)).flatMap(changesOf);
  const followers = groupBy(changes, ({ pattern }) => pattern?.key);
  const named = changes.map((change) => {
    const { pattern } = change;
    const isTelling = pattern && (isSmall(change) || followers.get(pattern.key)!.length >= COMMON_PATTERN);
    const title = isTelling ? pattern.title : titleOfFunctions(change.function!);
    const doubt = codesOf(change.proposals.flatMap(({ doubts }) => doubts)).slice(0, 1);
    const kind = [statusOf(change), ...doubt, ...(growthIn(change) > 0 ? ['longer'] : [])].join();
    return { change, title, key: `${kind} ${isTelling ? pattern.key : title}` };
  });
  const groups = [...groupBy(named, ({ key }) => key)].map(([key, members]) =>
    groupOf(
      key,
      members[0]!.title,
      members.map(({ change }) => change),
    ),
  );
  return groups.sort((one, other) => rankOf(one) - rankOf(other) || other.changes.length - one.changes.length);
}

/** In instructions, under the prefix where it is worst. */
export function growthIn(change: Change): number {
  return change.function ? growthOf(worstVersion(change.function)) : 0;
}

/** As in "only renames, 143 functions in 37 tests". */
export function describeGroup({ changes, testCount, effect }: Group): string {
  const noun = changes.every((change) => change.function) ? 'function' : 'place';
  const size = changes.length === 1 ? 'seen once' : `${tally(changes.length, noun)} in ${tally(testCount, 'test')}`;
  return effect ? `${EFFECTS[effect]}, ${size}` : size;
}

/** Of the group for a function whose change follows no pattern. */
function titleOfFunctions(change: FunctionChange): string {
  const hasGrown = growthOf(worstVersion(change)) > 0;
  if (isEquivalent(change)) return hasGrown ? 'Equivalent, but longer' : 'Equivalent';
  return hasGrown ? 'Longer, and not shown to be equivalent' : TITLES[versionToRead(change).difference!.kind];
}

function changesOf({ proposals, texts, functions = [] }: ComparedPlan): Change[] {
  const owners = new Map(functions.flatMap((each) => each.places.map((id) => [id, each] as const)));
  const sorted = proposals.toSorted((one, other) => one.line - other.line);
  const moves = movesIn(
    sorted.filter(({ id }) => !owners.has(id)),
    texts,
  );
  const changes = groupBy(sorted, (proposal) => owners.get(proposal.id) ?? moves.get(proposal) ?? proposal);
  return [...changes.values()].map((members) => {
    const compared = owners.get(members[0]!.id);
    const { group } = members[0]!;
    if (!compared) return { proposals: members, pattern: members.at(-1)!.group.key === group.key ? group : MOVED };
    const pattern = isEquivalent(compared) ? undefined : commonPattern(members, texts.get(members[0]!.file)!);
    return { proposals: members, function: compared, pattern };
  });
}

/** A diff gives a move as lines that go and the same that come. This maps the place where they come to the other. */
function movesIn(proposals: Proposal[], texts: ComparedPlan['texts']): Map<Proposal, Proposal> {
  const [gone, come] = [new Map<Bytes, Proposal>(), new Map<Bytes, Proposal>()];
  for (const proposal of proposals) {
    const { file, block, replacements } = proposal;
    if (replacements.length !== 1) continue;
    const { span, text } = replacements[0]!;
    const old = texts.get(file)!.slice(span.start, span.end);
    if (old === '' || text === '') (text === '' ? gone : come).set(`${file}\0${block}\0${old}${text}`, proposal);
  }
  return new Map([...come].flatMap(([key, proposal]) => (gone.has(key) ? [[proposal, gone.get(key)!]] : [])));
}

/** Other names and registers come with most real changes, and say nothing of them. So does another order. */
function commonPattern(proposals: Proposal[], text: Bytes): GroupName | undefined {
  if (!proposals.every((proposal) => isWithin(proposal, PATTERN_LINES))) return undefined;

  const [first, ...others] = proposals.filter(
    ({ replacements }) =>
      withoutNames(replacements.map(({ span }) => text.slice(span.start, span.end))) !==
      withoutNames(replacements.map((each) => each.text)),
  );
  return others.every(({ group }) => group.key === first!.group.key) ? first?.group : undefined;
}

function isSmall({ proposals, pattern, function: compared }: Change): boolean {
  return !compared || proposals.every((each) => each.group.key === pattern?.key && isWithin(each, SMALL_LINES));
}

function isWithin({ replacements }: Proposal, lines: number): boolean {
  return replacements.reduce((sum, { text }) => sum + countNewlines(text, 0, text.length), 0) <= lines;
}

function statusOf({ proposals }: Change): ChangeStatus {
  return RANKS.find((status) => proposals.some((proposal) => proposal.status === status))!;
}

function groupOf(key: string, title: string, members: Change[]): Group {
  const changes = members.toSorted((one, other) => growthIn(other) - growthIn(one));
  const proposals = changes.flatMap((change) => change.proposals);
  const [effect, ...others] = new Set(changes.map(effectOf));
  return {
    id: groupIdOf(key),
    title,
    status: statusOf(changes[0]!),
    doubts: codesOf(proposals.flatMap(({ doubts }) => doubts)),
    equivalent: changes.every((change) => change.function && isEquivalent(change.function)),
    effect: others.length === 0 ? effect : undefined,
    changes,
    proposals,
    testCount: new Set(proposals.map(({ test }) => test)).size,
  };
}

function effectOf(change: Change): Group['effect'] {
  if (growthIn(change) > 0) return 'lengthens';
  if (!change.function || !isEquivalent(change.function)) return undefined;
  const { versions } = change.function;
  if (versions.some((version) => growthOf(version) < 0)) return undefined;
  return versions.every(({ keepsOrder }) => keepsOrder) ? 'renames' : 'reorders';
}

/** Among the other changes, a regression hides in one that is seen once. */
function rankOf({ status, doubts, effect, equivalent, changes }: Group): number {
  const ranks = [
    doubts.length > 0,
    effect === 'lengthens' && !equivalent,
    effect === 'lengthens',
    !equivalent && changes.length === 1,
    !equivalent,
    true,
  ];
  return RANKS.indexOf(status) + (status === 'repair' ? ranks.indexOf(true) : 0);
}
