// Plans what a project's update script made of a test. Its result is taken whole, or not at all.
import { check } from '../../filecheck/check';
import type { Bytes } from '../../text/bytes';
import { lostBlocks, lostNots } from '../compare/lost-checks';
import { checksIn } from '../record/check-source';
import { readTest } from '../record/test-text';
import { repairsBetween } from '../repair/script-result';
import type { RunReview } from '../run-review';
import { quote } from '../wording';
import type { PlanBuilder } from './proposal';

export type ScriptResult = { updated: Bytes } | { problem: string };

/** Says why, if the result is not taken. The checks are then ours to repair. */
export function planScript(plan: PlanBuilder, review: RunReview, scripted: ScriptResult): string | undefined {
  if ('problem' in scripted) return scripted.problem;
  const { test } = review.record;
  if (review.liveCalls.some((index) => wouldFail(review, index, scripted.updated)))
    return "What the project's update script writes would still fail";
  const before = review.sourceOf(test).bytes;
  const loss = lossOf(before, scripted.updated);
  if (loss) return loss;
  const { repairs } = repairsBetween(before, scripted.updated);

  // Each needs the first, and the first needs all.
  const rest = [...repairs.keys()].slice(1);
  const whole = repairs.map((repair, index) => ({ ...repair, needs: index === 0 ? rest : [0] }));
  plan.add({ file: test }, { repairs: whole, unrepaired: [] }, 'checks');
  return undefined;
}

/** A script overwrites a -NOT, and drops a function on which RUN lines disagree. The test passes all the same. */
export function lossOf(before: Bytes, after: Bytes): string | undefined {
  const [old, fresh] = [readTest(before), readTest(after)];
  const calls = old.calls.map((prefixes) => ({ old: prefixes, new: prefixes }));
  const [label] = lostBlocks(old, fresh, calls);
  if (label) return `The script drops all ${label.check!.prefix} checks of ${quote(label.block)}`;
  const [not] = lostNots(old, fresh, calls);
  return not && `The script drops the -NOT of ${quote(not.check!.pattern)}`;
}

function wouldFail(review: RunReview, index: number, updated: Bytes): boolean {
  const origin = review.originOf(index);
  if (origin.file !== review.record.test) return review.outputs[index]!.failed;
  const { input, options, align } = review.matcher(index);
  // With only a part of the output, the script knows more than we do.
  if (!align) return false;
  const passes = check(checksIn(updated, origin).checks, input, options, 0).verdict === 'pass';
  return passes === review.record.calls[index]!.negated;
}
