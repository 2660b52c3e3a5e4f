// Runs the tests, and plans the repairs of those that fail.
import { originOf } from '../../diagnosis/record/check-source';
import type { RunRecord } from '../../diagnosis/record/record';
import { isRepairable, planRepairs } from '../../diagnosis/review/plan';
import type { TestPlan } from '../../diagnosis/review/proposal';
import { RunReview } from '../../diagnosis/run-review';
import { runUpdateScript, updateScriptOf } from '../../runner/update-script';
import type { Test } from '../../suite/config';
import { runAndRecord } from '../diagnosis/session';
import type { Session } from '../lit/session';

export interface Survey {
  plans: TestPlan[];
  failed: Set<Test>;
  /** The tests that read each file, passed ones too. */
  readers: Map<string, Test[]>;
  isWhole: boolean;
}

export async function survey(tests: Test[], session: Session): Promise<Survey> {
  const found: Survey = { plans: [], failed: new Set(), readers: new Map(), isWhole: true };
  /** These wait for the run's end: for their script, or for the other tests that read their check file. */
  const waiting: { test: Test; record: RunRecord; hasFailed: boolean }[] = [];
  const note = (test: Test, files: Iterable<string>): void => {
    for (const file of files) found.readers.set(file, [...(found.readers.get(file) ?? []), test]);
  };
  const take = (test: Test, plan: TestPlan): void => {
    found.plans.push(plan);
    if (plan.scriptProblem) process.stderr.write(`checklight: warning: ${plan.name}: ${plan.scriptProblem}\n`);
    note(test, plan.texts.keys());
  };
  const unrun = await runAndRecord(tests, session, ({ test, hasFailed, record: recordOf }) => {
    const record = recordOf();
    const elsewhere = record.calls.map((call) => originOf(record, call).file).filter((file) => file !== record.test);
    note(test, elsewhere);
    if (hasFailed) found.failed.add(test);
    if (elsewhere.length > 0 || (hasFailed && updateScriptOf(record.text))) waiting.push({ test, record, hasFailed });
    else if (hasFailed) take(test, planRepairs(new RunReview(record)));
  });
  found.isWhole = unrun === 0;

  const shared = waiting.flatMap(({ record }) => record.calls.map((call) => ({ record, call })));
  const queue = waiting.filter(({ hasFailed }) => hasFailed && found.isWhole);
  const work = async (): Promise<void> => {
    for (let next = queue.shift(); next; next = queue.shift()) {
      const { test, record } = next;
      const review = new RunReview(record);
      const scripted = isRepairable(review) ? await runUpdateScript(test, record.text) : undefined;
      const otherCalls = shared.flatMap((other) =>
        other.record === record || other.call.checkFile === other.record.test ? [] : other.call,
      );
      take(test, planRepairs(review, { scripted, otherCalls }));
    }
  };
  await Promise.all(Array.from({ length: session.settings.workers }, work));
  return found;
}
