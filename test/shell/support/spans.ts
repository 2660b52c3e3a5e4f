import type { Span } from '../../../server/src/text/span';

/** Every span anywhere in a parser's result. */
export function spansIn(value: unknown, seen = new Set<unknown>()): Span[] {
  if (typeof value !== 'object' || value === null || seen.has(value)) return [];
  seen.add(value);
  if (Object.keys(value).join() === 'start,end') return [value as Span];
  return Object.values(value).flatMap((inner) => spansIn(inner, seen));
}
