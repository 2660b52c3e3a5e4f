// The repairs of many tests, by the change that they have in common, and the edits for those that the user accepts.
import { createHash } from 'node:crypto';
import type { ChangeStatus } from '../../protocol';
import type { Bytes } from '../../text/bytes';
import { overlaps } from '../../text/lines';
import { tally } from '../wording';
import type { Proposal, TestPlan } from './proposals';
import type { Replacement } from './repair';

export interface Group {
  /** The same in every run that has this change. */
  id: string;
  title: string;
  status: ChangeStatus;
  /** Set if all its places have it. */
  effect: Proposal['effect'];
  proposals: Proposal[];
  testCount: number;
}

export interface FileEdit {
  file: string;
  before: Bytes;
  replacements: Replacement[];
  proposals: Proposal[];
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
    const key = `${proposal.status} ${proposal.group.key}`;
    if (!byKey.get(key)?.push(proposal)) byKey.set(key, [proposal]);
  }
  const groups = [...byKey].map(([key, proposals]): Group => {
    const { group, status, effect } = proposals[0]!;
    return {
      id: groupIdOf(key),
      title: group.title,
      status,
      effect: proposals.every((each) => each.effect === effect) ? effect : undefined,
      proposals,
      testCount: new Set(proposals.map(({ test }) => test)).size,
    };
  });
  const rank = ({ status, proposals }: Group): number =>
    RANKS.indexOf(status) + Number(status === 'repair' && proposals.length > 1);
  return groups.sort((one, other) => rank(one) - rank(other) || other.proposals.length - one.proposals.length);
}

/** As in "only renames, 143 places in 37 tests". */
export function describeGroup({ proposals, testCount, effect }: Group): string {
  const size = proposals.length === 1 ? 'seen once' : `${proposals.length} places in ${tally(testCount, 'test')}`;
  return effect ? `${EFFECTS[effect]}, ${size}` : size;
}

/** The chosen places with those that they need. One that needs a removal waits for the user's word too. */
export function editsFor(
  plans: TestPlan[],
  isChosen: (proposal: Proposal) => boolean,
  allowRemovals: boolean,
): FileEdit[] {
  const edits = new Map<string, FileEdit>();
  for (const { proposals, texts } of plans) {
    const byId = new Map(proposals.map((proposal) => [proposal.id, proposal]));
    const barred = new Set(
      proposals.filter(({ status }) => status !== 'repair' && !(status === 'removal' && allowRemovals)),
    );
    for (let size = -1; size < barred.size;) {
      size = barred.size;
      for (const proposal of proposals)
        if (proposal.needs.some((id) => barred.has(byId.get(id)!))) barred.add(proposal);
    }
    const accepted = new Set(proposals.filter((proposal) => isChosen(proposal) && !barred.has(proposal)));
    for (const { needs } of accepted) for (const id of needs) accepted.add(byId.get(id)!);

    for (const [file, before] of texts) {
      const own = proposals.filter((proposal) => proposal.file === file && accepted.has(proposal));
      const known = edits.get(file);
      const replacements = own.flatMap((proposal) => proposal.replacements);
      if (own.length > 0 && !known) edits.set(file, { file, before, replacements, proposals: own });
      else if (known?.before === before) mergeInto(known, own);
    }
  }
  return [...edits.values()].sort((one, other) => (one.file < other.file ? -1 : 1));
}

/** Tests that share a file may want the same edit, which is made once, or different ones, of which the first wins. */
function mergeInto(edit: FileEdit, proposals: Proposal[]): void {
  const earlier = [...edit.replacements];
  const isMade = ({ span, text }: Replacement): boolean =>
    earlier.some((other) => other.text === text && other.span.start === span.start && other.span.end === span.end);
  for (const proposal of proposals) {
    const fresh = proposal.replacements.filter((replacement) => !isMade(replacement));
    if (
      fresh.some(({ span }) => earlier.some((other) => overlaps(span, other.span) || span.start === other.span.start))
    )
      continue;
    edit.replacements.push(...fresh);
    edit.proposals.push(proposal);
  }
}
