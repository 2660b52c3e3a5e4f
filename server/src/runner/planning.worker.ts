// Plans one test's repairs for `update`. A test worker loads this only when it is first asked, so that it starts fast.
import type { RunRecord } from '../diagnosis/record/record';
import { isRepairable, type PlanOptions } from '../diagnosis/review/plan';
import { lacksChecks, planGenerated } from '../diagnosis/review/plan-generated';
import { planAmongOthers } from '../diagnosis/review/plan-shared';
import type { TestPlan } from '../diagnosis/review/proposal';
import { RunReview } from '../diagnosis/run-review';

export interface PlanRequest extends PlanOptions {
  record: RunRecord;
  hasFailed: boolean;
  /** Plan new checks where the test lacks some. */
  generates: boolean;
}

export interface Planned {
  /** A test that passes has one only if checks are generated for it. */
  plan?: TestPlan;
  /** Whether it has a RUN line, or a function, with no checks. */
  checks?: 'generated' | 'lacking';
}

export function planTest({ record, hasFailed, generates, ...options }: PlanRequest): Planned {
  const review = new RunReview(record);
  const generated = generates && isRepairable(review) ? planGenerated(review, options.scripted) : undefined;
  if (generated) return { plan: generated, checks: 'generated' };
  return hasFailed
    ? { plan: planAmongOthers(review, options), checks: lacksChecks(review) ? 'lacking' : undefined }
    : {};
}
