// All that one failed test needs: the repairs of its checks, expectations and expected files, and what is left over.
import { messageOf } from '../../base/errors';
import type { Bytes } from '../../text/bytes';
import { isComparison } from '../causes/blame';
import { compareFunctions, isEquivalent } from '../compare/functions';
import type { OtherUses } from '../record/shared-files';
import { repairsBetween } from '../repair/script-result';
import type { RunReview } from '../run-review';
import { withFaithfulChecks } from './faithful';
import { type ComparedPlan, outputsIn, withFunctions } from './functions';
import { planChecks } from './plan-checks';
import { planExpectations } from './plan-expectations';
import { planExpectedFile } from './plan-expected-file';
import { planScript, type ScriptResult } from './plan-script';
import { PlanBuilder, type TestPlan } from './proposal';

export interface PlanOptions extends OtherUses {
  /** What the project's script made of the test, if it has one. */
  scripted?: ScriptResult;
}

const FAILED_BEFORE = 'The test fails with the baseline too, so this change has not broken it';
const STALE = {
  test: 'The test has changed outside its checks since it ran: run it again',
  tools: 'The tools have changed since the test ran: run it again',
};

export function planRepairs(review: RunReview, options: PlanOptions = {}): TestPlan {
  const { scripted, otherCalls = [], otherCommands = [] } = options;
  let scriptProblem: string | undefined;
  const plan = new PlanBuilder(review.record, (file) => review.sourceOf(file).bytes);
  try {
    const [setupFault] = review.setupFaults();
    if (review.record.baseline?.hasFailed) plan.refuse(FAILED_BEFORE);
    else if (review.record.outdatedBy) plan.refuse(STALE[review.record.outdatedBy]);
    else if (!isRepairable(review)) plan.leave(review.causes([]).slice(0, 1));
    else if (review.isStale) plan.refuse(STALE.test);
    else if (setupFault) plan.leave([setupFault]);
    else {
      scriptProblem = scripted && planScript(plan, review, scripted);
      if (!scripted || scriptProblem) planChecks(plan, review, otherCalls);
      planExpectations(plan, review);
      for (const index of review.failures)
        if (review.outputs[index]!.blame?.fault === 'diff') planExpectedFile(plan, review, index, otherCommands);
      plan.heed(review.toolWarning());
    }
    const finished = { ...plan.finish(review.record.isCutShort), scriptProblem };
    const isOurs = !scripted || scriptProblem !== undefined;
    return withFunctions(isOurs ? withFaithfulChecks(finished, review) : finished, (before, after) =>
      compareFunctions(before, after, outputsIn(review)),
    );
  } catch (error) {
    // One test must not cost the others their review.
    return failedPlan(review.record, error);
  }
}

/** The places of an edit that somebody else has made, judged as our own repairs are. */
export function planOfEdit(file: string, before: Bytes, after: Bytes): ComparedPlan {
  const plan = new PlanBuilder({ test: file, name: file }, () => before);
  const compared = compareFunctions(before, after);
  const equivalent = new Set(compared.functions.filter(isEquivalent).map(({ name }) => name));
  plan.addAsItIs({ file }, repairsBetween(before, after, equivalent), 'any');
  return withFunctions(plan.finish(), () => compared);
}

export function failedPlan(test: Pick<TestPlan, 'test' | 'name'>, error: unknown): TestPlan {
  const title = 'Checklight could not work out a repair';
  const plan = new PlanBuilder(test, () => '');
  plan.refuse(`${title}: ${messageOf(error)}`, title);
  return plan.finish();
}

/** Whether all that failed was a comparison. Nothing is repaired while a tool fails, from a part of a test, or if it failed before. */
export function isRepairable({ record, outputs }: RunReview): boolean {
  if (record.isPartial || record.outdatedBy || record.baseline?.hasFailed) return false;
  const onlyCompared = outputs.every(({ blame }) => !blame || isComparison(blame.fault));
  return (
    onlyCompared && (record.verdict === 'PASS' || (record.verdict === 'FAIL' && outputs.some(({ failed }) => failed)))
  );
}
