// The edits for the places that the user accepts.
import { realPath } from '../../base/paths';
import type { Bytes } from '../../text/bytes';
import { overlaps } from '../../text/lines';
import type { Replacement } from '../repair/repair';
import type { Proposal, TestPlan } from './proposal';

export interface FileEdit {
  file: string;
  before: Bytes;
  replacements: Replacement[];
  proposals: Proposal[];
}

/** Whether a whole test can be written unread: it has repairs, they make it pass, and none has a doubt. */
export function isSure({ proposals }: TestPlan): boolean {
  return proposals.length > 0 && proposals.every(({ status, doubts }) => status === 'repair' && doubts.length === 0);
}

/** The tests that can be written whole: they are sure, all their places are chosen, and no other test needs their files. */
export function surePlans(plans: TestPlan[], isChosen: (proposal: Proposal) => boolean): TestPlan[] {
  const sure = new Set(plans.filter((plan) => isSure(plan) && plan.proposals.every(isChosen)));
  for (let size = -1; size !== sure.size;) {
    size = sure.size;
    const held = new Set(plans.flatMap((plan) => (sure.has(plan) ? [] : plan.proposals.map(({ file }) => file))));
    for (const plan of sure) if (plan.proposals.some(({ file }) => held.has(file))) sure.delete(plan);
  }
  return [...sure];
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
      // A test and a link to it are one file.
      const key = realPath(file);
      const known = edits.get(key);
      const replacements = own.flatMap((proposal) => proposal.replacements);
      if (own.length > 0 && !known) edits.set(key, { file, before, replacements, proposals: own });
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
