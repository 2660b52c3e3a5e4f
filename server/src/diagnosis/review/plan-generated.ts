// Plans new checks: for RUN lines that have none, and for functions that were added to a test.
import { ownPathsOf } from '../record/record';
import { type Generated, generateChecks } from '../repair/generate';
import type { RunReview } from '../run-review';
import { planScript, type ScriptResult } from './plan-script';
import { PlanBuilder, type TestPlan } from './proposal';

const TITLE = 'New checks, written from the output';

/** Whether a RUN line fails since it has no checks at all. */
export function lacksChecks(review: RunReview): boolean {
  return ownCalls(review).some(
    (index) => review.outputs[index]!.failed && review.call(index).matching.directives.length === 0,
  );
}

/** The edits are for the test's present text. */
export function generatedFor(review: RunReview): Generated {
  const { record } = review;
  if (review.outputs.some(({ blame }) => blame))
    return { problem: 'A tool has failed. Mend that first, and run the test again.' };
  if (review.isStale) return { problem: 'The test has changed since it ran. Run it again first.' };
  const known = ownCalls(review).filter((index) => review.matcher(index).align);
  const calls = known.map((index) => review.matcher(index));
  return generateChecks(review.sourceOf(record.test).bytes, calls, { paths: ownPathsOf(record) });
}

/** Nothing unless the test lacks some checks. Where a script wrote the others, `scripted` is what it writes now. */
export function planGenerated(review: RunReview, scripted?: ScriptResult): TestPlan | undefined {
  const { record } = review;
  const generated = generatedFor(review);
  const plan = new PlanBuilder(record, (file) => review.sourceOf(file).bytes);
  if ('problem' in generated) {
    if (!lacksChecks(review) || review.outputs.some(({ blame }) => blame)) return undefined;
    plan.refuse(generated.problem, 'Checks cannot be generated');
    return plan.finish();
  }
  const scriptProblem = scripted && planScript(plan, review, scripted);
  if (!scripted || scriptProblem) {
    const { replacements } = generated;
    const repair = {
      at: replacements[0]!.span.start,
      sentence: TITLE,
      group: { key: TITLE, title: TITLE },
      replacements,
    };
    plan.add({ file: record.test }, { repairs: [repair], unrepaired: [] }, 'checks');
  }
  const finished = { ...plan.finish(record.isCutShort), scriptProblem };
  // A new label ends the reach of the -NOT before it, which may be what made the test fail.
  if (review.failures.some((index) => review.call(index).matching.directives.length > 0))
    for (const { doubts } of finished.proposals) doubts.push({ code: 'weaker', reason: 'shortened' });
  return finished;
}

/** The calls that must pass, and read the whole test itself. */
function ownCalls(review: RunReview): number[] {
  return review.liveCalls.filter((index) => {
    const { file, part, chunk } = review.originOf(index);
    return file === review.record.test && !part && chunk === undefined && !review.record.calls[index]!.negated;
  });
}
