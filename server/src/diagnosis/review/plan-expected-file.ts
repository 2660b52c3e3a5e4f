// Plans the repair of the expected file of a failed `diff` or `cmp`.
import path from 'node:path';
import { comparedFiles, invocationOf } from '../../tools/invocation';
import { Sources } from '../causes/sources';
import { checksIn } from '../record/check-source';
import { ownPathsOf } from '../record/record';
import { chooseExpected, repairExpectedFile } from '../repair/expected-file';
import type { RunReview } from '../run-review';
import type { PlanBuilder } from './proposal';

/** `index` is that of the comparison among the run's outputs. */
export function planExpectedFile(plan: PlanBuilder, review: RunReview, index: number): void {
  const { command } = review.outputs[index]!.blame!;
  const { test, alias = test, text, sourceRoot = path.dirname(test), commands } = review.record;
  const chosen = command.compared && chooseExpected(command, { file: alias, text, sourceRoot, commands });
  if (!chosen) return plan.leave(review.causesOf(index), '; neither file is clearly the expected one');
  const { name, file, part } = chosen.expected;
  if (part && review.isEdited(test)) return plan.refuse('The test has changed since it ran: run it again');
  const side = comparedFiles(invocationOf(command.args))!.indexOf(name);
  const origin = part ? new Sources(review.record, command).originOf(name) : { file };
  const expected = part ? checksIn(text, origin).checks : command.compared![side]!;
  if (!part) plan.setText(file, expected);
  const others = commands.flatMap((other) => {
    const at = other === command ? -1 : (comparedFiles(invocationOf(other.args))?.indexOf(name) ?? -1);
    return at < 0 || invocationOf(other.args).negated
      ? []
      : { actual: other.compared?.[1 - at] ?? expected, args: other.args };
  });
  const context = { paths: ownPathsOf(review.record), isPart: part !== undefined, others };
  plan.add(origin, repairExpectedFile(expected, command.compared![1 - side]!, command.args, context), 'output');
}
