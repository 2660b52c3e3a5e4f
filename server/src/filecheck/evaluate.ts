import type { Bytes } from '../text/bytes';
import { LimitExceeded, LIMITS } from './limits';
import type { Expression, Name, Operator } from './syntax/tree';

/** Why an expression has no value: an undefined variable, or a division by zero. */
export type Fault = Name | 'overflow';

const OPERATIONS: Record<Operator, (left: bigint, right: bigint) => bigint> = {
  add: (left, right) => left + right,
  sub: (left, right) => left - right,
  mul: multiply,
  div: (left, right) => left / right,
  min: (left, right) => (left < right ? left : right),
  max: (left, right) => (left > right ? left : right),
};

/** The value of an expression, or else all of its faults. */
export function evaluate(expression: Expression, numbers: ReadonlyMap<Bytes, bigint>): bigint | Fault[] {
  if (expression.kind === 'literal') return expression.value;
  if (expression.kind === 'variable') return numbers.get(expression.name.text) ?? [expression.name];
  const left = evaluate(expression.left, numbers);
  const right = evaluate(expression.right, numbers);
  if (typeof left !== 'bigint' || typeof right !== 'bigint') {
    return [left, right].flatMap((side) => (typeof side === 'bigint' ? [] : side));
  }
  return expression.operator === 'div' && right === 0n ? ['overflow'] : OPERATIONS[expression.operator](left, right);
}

/** Squaring a variable again and again would fill the memory within forty directives. */
function multiply(left: bigint, right: bigint): bigint {
  const product = left * right;
  if (product.toString(16).length > LIMITS.digits) {
    throw new LimitExceeded(`a product has more than ${LIMITS.digits} digits`);
  }
  return product;
}
