// The groups that the user asked for, as text or JSON.
import { UserError } from '../../base/errors';
import { reviewJson } from '../../diagnosis/render/review-json';
import { reviewText, type ReviewView } from '../../diagnosis/render/review-text';
import type { Group } from '../../diagnosis/review/group';
import type { TestPlan } from '../../diagnosis/review/proposal';
import { decodeUtf8 } from '../../text/bytes';
import { textStyle } from '../diagnosis/session';

export const VIEW_USAGE = `  --all                show every group, function and test, not only what fits two screens
  --by-test            show one row for each test, the riskiest first
  --function NAME      show the whole diff of this function; may be repeated`;

export interface GroupChoice {
  only?: string[];
  skipped?: string[];
}

/** Once there is nothing to review, no id names a group, and asking for one again is no mistake. */
export function chosenGroups(groups: Group[], { only, skipped = [] }: GroupChoice, isDone: boolean): Group[] {
  const unknown = [...(only ?? []), ...skipped].find((id) => !groups.some((group) => group.id === id));
  if (unknown !== undefined && !isDone)
    throw new UserError(`these tests have no group ${unknown}: without --group, all are listed`);
  return groups.filter(({ id }) => (!only || only.includes(id)) && !skipped.includes(id));
}

export function reviewOf(groups: Group[], plans: TestPlan[], format: 'text' | 'json', view: ReviewView): string {
  if (format === 'json') return reviewJson(groups, plans);
  const names = new Set(
    groups.flatMap(({ changes }) => changes.map((change) => decodeUtf8(change.function?.name ?? ''))),
  );
  const unknown = view.functions?.find((name) => name === '' || !names.has(name));
  if (unknown !== undefined && groups.length > 0)
    throw new UserError(`no function '${unknown}' has changed and is checked line by line`);
  return reviewText(groups, plans, view, textStyle());
}
