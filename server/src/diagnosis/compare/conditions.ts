// The REQUIRES, UNSUPPORTED and XFAIL conditions by which a test now counts in fewer configurations.
import { type Expression, featuresIn } from '../../script/boolean-expression';
import type { Condition } from '../../script/script';

/** Every choice of features is tried. With more than this, a new condition is taken to narrow the test. */
const MAX_FEATURES = 12;

/** Those of `after` that rule out a configuration in which the test counted before. */
export function narrowingConditions(before: Condition[], after: Condition[]): Condition[] {
  const isOld = ({ keyword, text }: Condition): boolean =>
    before.some((old) => old.keyword === keyword && old.text === text);
  return after.filter((condition) => !isOld(condition) && narrows(condition, before));
}

function narrows(condition: Condition, before: Condition[]): boolean {
  // A test that was expected to fail did run, so a condition that stops it from running takes that away.
  const limits = before.filter(({ keyword }) => keyword !== 'XFAIL' || condition.keyword === 'XFAIL');
  const features = [condition, ...limits].flatMap(({ expression }) => (expression ? featuresIn(expression) : []));
  const names = [...new Set(features.map(({ text }) => text))];
  if (names.length > MAX_FEATURES) return true;
  for (let choice = 0; choice < 2 ** names.length; choice++) {
    const available = new Set(['true', ...names.filter((_, bit) => choice & (1 << bit))]);
    if (rulesOut(condition, available) && !limits.some((limit) => rulesOut(limit, available))) return true;
  }
  return false;
}

/** `*` has no expression, nor has a malformed condition, with which a test does not run either. */
function rulesOut({ keyword, expression }: Condition, available: Set<string>): boolean {
  return !expression || holds(expression, available) !== (keyword === 'REQUIRES');
}

/** A name with a regex in it is one feature here: what it would match is not known. */
function holds(expression: Expression, available: Set<string>): boolean {
  if (expression.kind === 'feature') return available.has(expression.text);
  if (expression.kind === 'not') return !holds(expression.operand, available);
  const operandHolds = (operand: Expression): boolean => holds(operand, available);
  return expression.kind === 'and' ? expression.operands.every(operandHolds) : expression.operands.some(operandHolds);
}
