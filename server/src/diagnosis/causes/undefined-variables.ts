// Why a variable that a check uses has no value.
import { editDistance } from '../../filecheck/fuzzy';
import type { Directive } from '../../filecheck/syntax/tree';
import type { Failure, Matching } from '../match/matching';
import { quote } from '../wording';

/**
 * Nothing if an earlier check would define it, were that to match: then that check is the cause.
 * `lineOf` gives the one-based line that the user sees.
 */
export function whyUndefined(
  { directive, event }: Failure,
  matching: Matching,
  lineOf: (directive: Directive) => number,
): string | undefined {
  const name = /^undefined variable: (.*)/.exec(event?.errors[0] ?? '')?.[1];
  if (!name || !directive) return undefined;
  const subject = quote(name);
  const defines = (other: Directive): boolean => namesDefinedBy(other).includes(name);
  const earlier = matching.neighbour(directive, -1, (other) => other.kind !== 'not' && defines(other));
  if (earlier) {
    const isForgotten = matching.options.enableVarScope && matching.stateOf(earlier) === 'matched';
    return isForgotten
      ? `${subject} is defined on line ${lineOf(earlier)}, but --enable-var-scope forgets it at each label`
      : undefined;
  }
  const excluded = matching.neighbour(directive, -1, defines);
  if (excluded)
    return `${subject} is captured only in the -NOT on line ${lineOf(excluded)}, which gives it no value, since it must not match`;
  const later = matching.neighbour(directive, 1, defines);
  const known = matching.directives.slice(0, matching.indexOf(directive)).flatMap(namesDefinedBy);
  const similar = known.findLast((other) => editDistance(other, name, 1) <= 1);
  if (later && !similar) return `${subject} is not defined until line ${lineOf(later)}`;
  return `No earlier check defines ${subject}${similar ? `; the nearest name is ${quote(similar)}` : ''}`;
}

function namesDefinedBy({ parts }: Directive): string[] {
  return parts.flatMap((part) =>
    part.kind === 'string-definition' || part.kind === 'numeric' ? (part.name?.text ?? []) : [],
  );
}
