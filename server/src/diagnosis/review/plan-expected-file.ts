// Plans the repair of the expected file of a failed `diff` or `cmp`.
import path from 'node:path';
import { realPath, samePath } from '../../base/paths';
import type { Bytes } from '../../text/bytes';
import { comparedFiles, invocationOf } from '../../tools/invocation';
import { Sources } from '../causes/sources';
import { checksIn } from '../record/check-source';
import { type Command, ownPathsOf } from '../record/record';
import { type OtherComparison, repairExpectedFile } from '../repair/expected-file';
import { chooseExpected, isInputOf } from '../repair/expected-file-choice';
import type { RunReview } from '../run-review';
import type { PlanBuilder } from './proposal';

/** `index` is that of the comparison among the run's outputs. `otherCommands` are those of other tests. */
export function planExpectedFile(plan: PlanBuilder, review: RunReview, index: number, otherCommands: Command[]): void {
  const { record } = review;
  const { command } = review.outputs[index]!.blame!;
  const { test, alias = test, text, sourceRoot = path.dirname(test), commands } = record;
  const leave = (why: string): void => plan.leave(review.causesOf(index), `; ${why}`);
  const chosen = command.compared && chooseExpected(command, { file: alias, text, sourceRoot, commands });
  if (!chosen) return leave('neither file is clearly the expected one');
  const { name, file, part } = chosen.expected;
  if (part && review.isEdited(test)) return plan.refuse('The test has changed since it ran: run it again');
  if (!part && isInputOf(otherCommands, file)) return leave('another test takes the expected file as its input');

  const side = comparedFiles(invocationOf(command.args))!.indexOf(name);
  const origin = part ? new Sources(record, command).originOf(name) : { file };
  const { checks: expected, shift } = checksIn(part ? text : command.compared![side]!, origin);
  if (!part) plan.setText(file, expected);
  const others = [...commands, ...otherCommands].flatMap((other) =>
    other === command ? [] : (comparisonWith(file, expected, other) ?? []),
  );
  const context = { paths: ownPathsOf(record), isPart: part !== undefined, others };
  const planned = repairExpectedFile(expected, command.compared![1 - side]!, command.args, context);
  const edited = planned.repairs.flatMap(({ replacements }) => replacements);
  if (part && edited.some(({ span }) => span.start + shift < part.start))
    return leave('the output does not start with the empty lines that --leading-lines puts before the part');
  plan.add(origin, planned, 'output');
}

/** What a command wants a file to be, if it compares with it. One that passed wants what is there. */
function comparisonWith(file: string, present: Bytes, { args, cwd, compared }: Command): OtherComparison | undefined {
  const invocation = invocationOf(args);
  const isFile = (name: string): boolean => samePath(realPath(path.resolve(cwd, name)), realPath(file));
  const side = invocation.negated ? -1 : (comparedFiles(invocation)?.findIndex(isFile) ?? -1);
  return side < 0 ? undefined : { actual: compared?.[1 - side] ?? present, args };
}
