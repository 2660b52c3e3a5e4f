// Holds a plan against the calls of other runs: those of tests that share its check file, and its own second run.
import { check } from '../../filecheck/check';
import type { Bytes } from '../../text/bytes';
import { type CheckOrigin, checksIn } from '../record/check-source';
import { type Call, optionsOf, prefixesOf } from '../record/record';
import { applyReplacements } from '../repair/repair';
import type { RunReview } from '../run-review';
import { type PlanOptions, planRepairs } from './plan';
import type { TestPlan } from './proposal';

/** Tests that share a file mostly propose the same text for it, which each call then needs to read only once. */
const lastVerdicts = new WeakMap<Call, { checks: Bytes; holds: boolean }>();

/**
 * As `planRepairs`, but another test's call takes part only if the plan would fail it. Aligning all of them for each
 * test would take quadratic time.
 */
export function planAmongOthers(review: RunReview, options: PlanOptions): TestPlan {
  const prefixes = new Set(review.record.calls.flatMap(prefixesOf));
  const heeded = new Set<Call>();
  for (;;) {
    const plan = planRepairs(review, { ...options, otherCalls: [...heeded] });
    const texts = repairedTexts(plan);
    const failing = (options.otherCalls ?? []).filter((call) => {
      const text = texts.get(call.checkFile);
      if (text === undefined || heeded.has(call) || holds(call, text)) return false;
      // One that fails for checks of its own is no concern of this test.
      return call.passed !== call.negated || prefixesOf(call).some((prefix) => prefixes.has(prefix));
    });
    if (failing.length === 0) return plan;
    for (const call of failing.slice(0, heeded.size + 1)) heeded.add(call);
  }
}

/** Whether the repaired checks would pass these calls. */
export function passesCalls(plan: TestPlan, calls: { call: Call; origin: CheckOrigin }[]): boolean {
  const texts = repairedTexts(plan);
  return calls.every(({ call, origin }) => {
    const text = texts.get(origin.file);
    return holds(call, text === undefined ? call.checks : checksIn(text, origin).checks);
  });
}

/** The files that a plan edits, as they would be with all of it. */
function repairedTexts({ proposals, texts }: TestPlan): Map<string, Bytes> {
  const repaired = new Map<string, Bytes>();
  for (const [file, before] of texts) {
    const replacements = proposals.flatMap((each) => (each.file === file ? each.replacements : []));
    if (replacements.length > 0) repaired.set(file, applyReplacements(before, replacements));
  }
  return repaired;
}

/** A call whose input is not known is left to the run that follows the writing. */
function holds(call: Call, checks: Bytes): boolean {
  if (call.input === undefined) return true;
  if (lastVerdicts.get(call)?.checks !== checks) {
    const passes = check(checks, call.input, optionsOf(call), 0).verdict === 'pass';
    lastVerdicts.set(call, { checks, holds: passes !== call.negated });
  }
  return lastVerdicts.get(call)!.holds;
}
