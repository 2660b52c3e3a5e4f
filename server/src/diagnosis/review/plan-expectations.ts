// Plans the repairs of a test's expected-* comments.
import path from 'node:path';
import { invocationOf } from '../../tools/invocation';
import { verifierOf } from '../../verify/verifier';
import { Sources } from '../causes/sources';
import { readVerifierFailure, STDIN } from '../causes/verifier';
import { type CheckOrigin, checksIn } from '../record/check-source';
import { repairExpectations } from '../repair/expectations';
import type { VerifierCommand } from '../repair/expectations/runs';
import type { RunReview } from '../run-review';
import type { PlanBuilder } from './proposal';

export function planExpectations(plan: PlanBuilder, review: RunReview): void {
  const { record } = review;
  const failed = review.failures.filter((index) => review.outputs[index]!.blame?.fault === 'verify');
  if (failed.length === 0) return;
  if (review.isEdited(record.test)) return plan.refuse('The test has changed since it ran: run it again');
  const blamed = new Map(failed.map((index) => [review.outputs[index]!.blame!.command, index]));
  for (const [command, index] of blamed)
    if (!verifierOf(command.args)) plan.leave(review.causesOf(index), '; only `expected-*` comments are repaired');
  const subjects = new Map<string, { file: string; origin: CheckOrigin; runs: VerifierCommand[] }>();
  for (const command of record.commands.filter(
    (each) => verifierOf(each.args) && (each.status === 0 || blamed.has(each)),
  )) {
    const { args, cwd, stderr: output, runLine } = command;
    const sources = new Sources(record, command);
    const name = [...args.slice(1).toReversed(), STDIN].find(
      (arg) => !/^-./.test(arg) && sources.originOf(arg).file === record.test,
    );
    if (!name) {
      if (blamed.has(command)) plan.leave(review.causesOf(blamed.get(command)!), '; its source is not the test');
      continue;
    }
    // Under `not`, a pass does not say that the expectations hold.
    if (invocationOf(args).negated) continue;
    const origin = sources.originOf(name);
    const key = JSON.stringify(origin);
    if (!subjects.has(key)) subjects.set(key, { file: path.resolve(cwd, name), origin, runs: [] });
    const mismatches = blamed.has(command)
      ? readVerifierFailure({ args, cwd, output }, (file) => sources.textOf(file))
      : [];
    subjects.get(key)!.runs.push({ args, runLine, mismatches: mismatches ?? [] });
  }
  for (const { file, origin, runs } of subjects.values()) {
    plan.add(origin, repairExpectations(file, checksIn(record.text, origin).checks, runs), 'expectations');
  }
}
