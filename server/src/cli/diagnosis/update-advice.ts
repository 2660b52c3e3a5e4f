// `explain` recommends `update` only where that would write something.
import { planRepairs } from '../../diagnosis/review/plan';
import { generatedFor, lacksChecks } from '../../diagnosis/review/plan-generated';
import type { RunReview } from '../../diagnosis/run-review';

export class UpdateAdvice {
  private canRepair = false;
  private canGenerate = false;

  /** Takes a failed test. It plans nothing more once one test has shown that there is work. */
  consider(review: RunReview): void {
    if (lacksChecks(review)) this.canGenerate ||= !('problem' in generatedFor(review));
    else this.canRepair ||= planRepairs(review).proposals.some(({ status }) => status === 'repair');
  }

  get sentences(): string[] {
    return [
      ...(this.canRepair ? ['`checklight update` shows what can be repaired.'] : []),
      ...(this.canGenerate ? ['`checklight update --generate --write` writes the checks that are missing.'] : []),
    ];
  }
}
