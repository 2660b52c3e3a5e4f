// Output that differs from run to run gets no repair. Only a second run can show it, so suspects get one.
import { originOf } from '../../diagnosis/record/check-source';
import type { RunRecord } from '../../diagnosis/record/record';
import { passesCalls } from '../../diagnosis/review/plan-shared';
import { PlanBuilder, type TestPlan } from '../../diagnosis/review/proposal';
import type { Bytes } from '../../text/bytes';
import { invocationOf } from '../../tools/invocation';
import { toolFor } from '../../tools/table';
import { isSameOutcome, type Outcome, outcomeOf } from './outcome';

export const VARIES = 'its output differs from run to run';

/** A program that we do not know may print the time. A compiler that varies prints the same lines in another order. */
export function mayVary({ commands }: RunRecord, plan: TestPlan): boolean {
  if (plan.proposals.every(({ replacements }) => replacements.length === 0)) return false;
  const programs = commands.map(({ args }) => invocationOf(args));
  return programs.some(({ program, args }) => !toolFor(program, args)) || onlyMovesLines(plan);
}

/** Outputs may differ where no check looks, or where the repair has a regex. */
export function holdsAgain(plan: TestPlan, first: Outcome, second: RunRecord, hasFailed: boolean): boolean {
  if (plan.proposals.every(({ replacements }) => replacements.length === 0)) return true;
  if (first.hasFailed && isSameOutcome(first, outcomeOf(second, hasFailed))) return true;
  if (hasFailed !== first.hasFailed || second.commands.some(({ compared }) => compared)) return false;
  return passesCalls(
    plan,
    second.calls.map((call) => ({ call, origin: originOf(second, call) })),
  );
}

/** In place of a plan whose test prints something else each time. */
export function planForVarying(plan: TestPlan): TestPlan {
  const refusal = new PlanBuilder(plan, () => '');
  const title = 'The output differs from run to run';
  const { file, line } = plan.proposals[0]!;
  const message = `${title}, so no repair would last: make the tool's output stable, or match it with a regex or -DAG`;
  refusal.leave([{ file, line, message, group: { key: title, title } }]);
  return refusal.finish();
}

function onlyMovesLines({ proposals, texts }: TestPlan): boolean {
  const edits = proposals.flatMap(({ file, replacements }) =>
    replacements.map(({ span, text }) => ({ gone: texts.get(file)!.slice(span.start, span.end), come: text })),
  );
  // Two checks that swap their places may swap their keywords too.
  const wordsOf = (sides: Bytes[]): string =>
    sides
      .flatMap((side) => side.replace(/\b[A-Z][\w-]*:/g, '').match(/\w+/g) ?? [])
      .sort()
      .join();
  return wordsOf(edits.map(({ gone }) => gone)) === wordsOf(edits.map(({ come }) => come));
}
