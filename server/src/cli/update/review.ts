// The groups that the user asked for, as text or JSON.
import { UserError } from '../../base/errors';
import { linesOfRepair, repairsText } from '../../diagnosis/render/text';
import type { Group } from '../../diagnosis/review/group';
import type { Proposal, TestPlan } from '../../diagnosis/review/proposal';
import type { Bytes } from '../../text/bytes';
import { textStyle } from '../diagnosis/session';

/** Once all the tests pass, no id names a group, and asking for one again is no mistake. */
export function chosenGroups(groups: Group[], ids: string[] | undefined, failures: number): Group[] {
  const unknown = ids?.find((id) => !groups.some((group) => group.id === id));
  if (unknown !== undefined && failures > 0)
    throw new UserError(`these tests have no group ${unknown}: without --group, all are listed`);
  return ids ? groups.filter(({ id }) => ids.includes(id)) : groups;
}

export function reviewOf(groups: Group[], plans: TestPlan[], format: 'text' | 'json'): string {
  const texts = new Map(
    plans.flatMap((plan) => plan.proposals.map((each) => [each, plan.texts.get(each.file) ?? ''] as const)),
  );
  const textOf = (proposal: Proposal): Bytes => texts.get(proposal)!;
  return format === 'json' ? jsonOf(groups, textOf) : repairsText(groups, textOf, textStyle());
}

function jsonOf(groups: Group[], textOf: (proposal: Proposal) => Bytes): string {
  const described = groups.map(({ id, title, status, doubts, effect, proposals }) => ({
    id,
    title,
    status,
    doubts,
    effect,
    places: proposals.map((proposal) => {
      const { test, file, line, sentence: message } = proposal;
      return { test, file, line, message, ...linesOfRepair(proposal, textOf(proposal)) };
    }),
  }));
  return `${JSON.stringify(described, undefined, 2)}\n`;
}
