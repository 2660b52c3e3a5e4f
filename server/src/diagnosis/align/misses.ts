// Causes of a miss that lie in the checks, and not in the output.
import { editDistance } from '../../filecheck/edit-distance';
import { Matcher } from '../../filecheck/match/matcher';
import type { Directive } from '../../filecheck/syntax/tree';
import { quote } from '../wording';
import { definedBy } from './atoms';
import type { Hunk } from './hunks';
import type { Region } from './regions';
import type { Step, Subject } from './steps';

/** How many lines past a label a check that belongs before it is looked for. */
const LINES_PAST_LABEL = 3;

/** For a check without a line, whose pattern matches just outside its reach. */
export function whereElse(
  { directive }: Step,
  previous: Step | undefined,
  region: Region,
  { file, output, options }: Subject,
): string | undefined {
  if (directive!.kind !== 'check' && directive!.kind !== 'dag') return undefined;
  const textIn = (start: number, end: number): string | undefined => {
    const found = new Matcher(output.canonical, options, file.defined).find(directive!, start, end);
    return Array.isArray(found) ? undefined : quote(output.slice(found));
  };
  const taken = previous && textIn(output.start(previous.line), output.end(previous.line));
  if (taken) return `The check before has passed ${taken}, and it does not come again`;
  const later = textIn(region.end, output.end(output.lineAt(region.end) + LINES_PAST_LABEL));
  const textOf = ({ parts }: Directive): string => parts.map((part) => (part.kind === 'text' ? part.text : '')).join();
  const isClaimed =
    later && file.directives.some((other) => other.line > directive!.line && textOf(other) === textOf(directive!));
  return later && !isClaimed ? `${later} comes only after the next label, which ends the search` : undefined;
}

/** For a use of a variable that no check before it defines. */
export function whyUndefined(hunks: Hunk[], directive: Directive, { file, options }: Subject): string | undefined {
  const source = hunks.find(({ mismatch }) => mismatch && mismatch.expected === undefined)?.mismatch!.source;
  const name = source && /^\[\[#?(\$?\w+)\]\]$/.exec(source)?.[1];
  if (!name) return undefined;
  const definers = file.directives.filter(({ parts }) => parts.some((part) => definedBy(part) === name));
  const isForgotten = (definer: Directive): boolean =>
    options.enableVarScope &&
    name[0] !== '$' &&
    file.directives.some(({ kind, line }) => kind === 'label' && line > definer.line && line <= directive.line);
  const earlier = definers.findLast(({ line }) => line <= directive.line);
  if (earlier)
    return isForgotten(earlier)
      ? `\`${name}\` is defined before the label, where --enable-var-scope forgets it`
      : undefined;
  if (definers.length > 0) return `\`${name}\` is not defined until a later check`;
  const names = file.directives.flatMap(({ parts }) => parts.flatMap((part) => definedBy(part) ?? []));
  const nearest = names.find((other) => editDistance(other, name, 2) <= 1);
  return `No check defines \`${name}\`${nearest ? `; the nearest name is \`${nearest}\`` : ''}`;
}
