// Plans what a project's update script made of a test.
import { check } from '../../filecheck/check';
import type { Bytes } from '../../text/bytes';
import { checksIn } from '../record/check-source';
import { repairsBetween } from '../repair/script-result';
import type { RunReview } from '../run-review';
import type { PlanBuilder } from './proposal';

export type ScriptResult = { updated: Bytes } | { problem: string };

export function planScript(plan: PlanBuilder, review: RunReview, scripted: ScriptResult): void {
  const { test } = review.record;
  if ('problem' in scripted) return plan.refuse(scripted.problem, "The project's update script failed");
  const missed = review.liveCalls.find((index) => {
    const { negated } = review.record.calls[index]!;
    const { input } = review.matcher(index);
    const origin = review.originOf(index);
    if (origin.file !== test || !review.matcher(index).align) return false;
    return (
      (check(checksIn(scripted.updated, origin).checks, input, review.matcher(index).options, 0).verdict === 'pass') ===
      negated
    );
  });
  if (missed === undefined)
    return plan.add({ file: test }, repairsBetween(review.sourceOf(test).bytes, scripted.updated), 'checks');
  // It is most likely a check that the script does not own, such as a -NOT.
  plan.refuse(
    "What the project's update script writes would still fail",
    "The project's update script does not mend it",
  );
  plan.leave(review.causesOf(missed).slice(0, 1));
}
