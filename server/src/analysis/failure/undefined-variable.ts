import { editDistance } from '../../filecheck/edit-distance';
import type { Directive } from '../../filecheck/syntax/tree';
import type { Explanation } from './explanation';
import type { Miss } from './miss';
import { display } from '../../diagnosis/wording';

export function explainUndefined({ matching, directive, event, lineOf }: Miss): Explanation | undefined {
  const name = /^undefined variable: (.*)/.exec(event.errors[0] ?? '')?.[1];
  if (!name) return undefined;
  const namesDefinedBy = ({ parts }: Directive): string[] =>
    parts.flatMap((part) =>
      part.kind === 'string-definition' || part.kind === 'numeric' ? (part.name?.text ?? []) : [],
    );
  const defines = (other: Directive): boolean => namesDefinedBy(other).includes(name);
  const [earlier, later] = ([-1, 1] as const).map((step) => matching.neighbour(directive, step, defines));
  const subject = display(name);
  if (earlier) {
    const cause =
      matching.stateOf(earlier) === 'matched' ? '--enable-var-scope forgets it at each label' : 'that has not matched';
    return { sentence: `${subject} is defined on line ${lineOf(earlier)}, but ${cause}.` };
  }
  const known = matching.directives.slice(0, matching.indexOf(directive)).flatMap(namesDefinedBy);
  const similar = known.findLast((other) => editDistance(other, name, 1) <= 1);
  if (later && !similar) return { sentence: `${subject} is not defined until line ${lineOf(later)}.` };
  return { sentence: `No earlier check defines ${subject}${similar ? `; the nearest name is ${similar}` : ''}.` };
}
