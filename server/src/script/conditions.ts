import { evaluate } from './boolean-expression';
import type { ScriptContext } from './context';
import { litHas } from './dialect';
import type { Condition, ConditionKeyword, Script } from './script';

/** Whether a condition is true in a suite. A malformed one is false. */
export function conditionHolds({ keyword, text, expression }: Condition, context: ScriptContext): boolean {
  if (!expression) return keyword === 'XFAIL' && text === '*';
  const usesTriple = keyword !== 'REQUIRES' && !litHas(context.litVersion, 'featuresOnly');
  return evaluate(expression, context.features, usesTriple ? context.targetTriple : '');
}

export function isExpectedToFail(script: Script, context: ScriptContext): boolean {
  return select(script, 'XFAIL', true, context).length > 0;
}

/** The REQUIRES conditions that do not hold. */
export function missingFeatures(script: Script, context: ScriptContext): Condition[] {
  return select(script, 'REQUIRES', false, context);
}

/** Why the test does not run in this suite, in lit's words, and the condition that is to blame. */
export function whyUnsupported(
  script: Script,
  context: ScriptContext,
): { reason: string; condition?: Condition } | undefined {
  const list = (conditions: Condition[]): string => conditions.map(({ text }) => text).join(', ');
  const missing = missingFeatures(script, context);
  if (missing.length > 0) {
    return { reason: `Test requires the following unavailable features: ${list(missing)}`, condition: missing[0] };
  }
  const barred = select(script, 'UNSUPPORTED', true, context);
  if (barred.length > 0) {
    const reason = `Test does not support the following features and/or targets: ${list(barred)}`;
    return { reason, condition: barred[0] };
  }
  const limits = context.limitToFeatures ?? [];
  if (limits.length === 0) return undefined;
  const features = context.features.filter((feature) => !limits.includes(feature));
  if (missingFeatures(script, { ...context, features }).length > 0) return undefined;
  return { reason: `Test does not require any of the features specified in limit_to_features: ${limits.join(', ')}` };
}

function select(script: Script, keyword: ConditionKeyword, value: boolean, context: ScriptContext): Condition[] {
  return script.conditions.filter((each) => each.keyword === keyword && conditionHolds(each, context) === value);
}
