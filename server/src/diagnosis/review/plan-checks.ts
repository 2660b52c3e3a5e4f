// Plans the repairs of a test's FileCheck directives, for each text that holds some.
import { type CheckOrigin, checksIn } from '../record/check-source';
import { type Call, optionsOf, ownPathsOf, prefixesOf } from '../record/record';
import { isTemporary } from '../record/shared-files';
import { repairChecks } from '../repair/checks';
import type { RunReview } from '../run-review';
import type { PlanBuilder } from './proposal';

/** `otherCalls` are those of other tests. Any that reads the same check file must still pass. */
export function planChecks(plan: PlanBuilder, review: RunReview, otherCalls: Call[]): void {
  const byOrigin = new Map<string, number[]>();
  for (const index of review.liveCalls) {
    const key = JSON.stringify(review.originOf(index));
    byOrigin.set(key, [...(byOrigin.get(key) ?? []), index]);
  }
  for (const indexes of byOrigin.values()) {
    const origin = review.originOf(indexes[0]!);
    const mayFail = indexes.filter((index) => review.outputs[index]!.failed || review.isEdited(origin.file));
    const failed = mayFail.filter((index) => review.call(index).failures.length > 0);
    if (failed.length > 0) planOrigin(plan, review, { origin, indexes, failed }, otherCalls);
  }
}

/** The calls that read one text of checks, by their indexes. */
interface Readers {
  origin: CheckOrigin;
  indexes: number[];
  failed: number[];
}

function planOrigin(
  plan: PlanBuilder,
  review: RunReview,
  { origin, indexes, failed }: Readers,
  otherCalls: Call[],
): void {
  const { calls } = review.record;
  if (isTemporary(review.record, origin.file))
    return plan.refuse('The test makes its check file each time it runs: change what it is made from');
  const isAligned = (index: number): boolean => review.matcher(index).align !== undefined;
  const hopeless = failed.filter(
    (index) => calls[index]!.negated || review.call(index).failures.some(({ event }) => !event),
  );
  for (const index of hopeless) plan.leave(review.causesOf(index));
  const wanted = failed.filter((index) => !hopeless.includes(index));
  if (wanted.length === 0) return;

  const prefixes = new Set(wanted.flatMap((index) => prefixesOf(calls[index]!)));
  const unseen = indexes.find(
    (index) => !isAligned(index) && prefixesOf(calls[index]!).some((prefix) => prefixes.has(prefix)),
  );
  if (unseen !== undefined) {
    const why =
      calls[unseen]!.input === undefined
        ? 'not all of the output is known'
        : "the suite's FileCheck differs from ours here";
    return plan.leave(
      wanted.flatMap((index) => review.causesOf(index)),
      `; it is not repaired, since ${why}`,
    );
  }
  const own = indexes
    .filter((index) => isAligned(index) && !hopeless.includes(index))
    .map((index) => ({ ...calls[index]!, input: review.matcher(index).input }));
  const shared = origin.part ? [] : otherCalls.filter(({ checkFile }) => checkFile === origin.file);
  const all = [...own, ...shared].flatMap((call) => {
    const { input, baselineInput, negated, runLine } = call;
    return input === undefined ? [] : { options: optionsOf(call), input, baselineInput, negated, runLine };
  });
  plan.add(
    origin,
    repairChecks(checksIn(review.sourceOf(origin.file).bytes, origin).checks, all, {
      paths: ownPathsOf(review.record),
    }),
    'checks',
  );
}
