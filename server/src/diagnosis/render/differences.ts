// What the comparison of a function found, in words.
import { type FunctionChange, growthOf, isEquivalent, type Version, worstVersion } from '../compare/functions';
import type { CodeLine, Difference } from '../compare/difference';
import { quote } from '../wording';

const QUOTED = 56;

const EFFECTS = {
  return: 'the result',
  'saved-register': 'a saved register or the stack pointer',
  store: 'a store',
  call: 'a call',
  branch: 'a branch',
  instruction: 'an instruction that stays in order',
};

const TITLES: Record<Difference['kind'], string> = {
  return: 'The result is computed in another way',
  store: 'A store, a call or another effect differs',
  call: 'A store, a call or another effect differs',
  instruction: 'A store, a call or another effect differs',
  'saved-register': 'A store, a call or another effect differs',
  branch: 'A branch differs',
  refuted: 'alive-tv finds that they differ',
  unused: 'Not shown to be equivalent',
  annotation: 'Not shown to be equivalent',
  uncovered: 'Not shown to be equivalent',
  wildcard: 'Not shown to be equivalent',
  unsupported: 'Not shown to be equivalent',
};

/** Of the group for a function whose change follows no pattern. */
export function titleOfFunctions(change: FunctionChange): string {
  const hasGrown = growthOf(worstVersion(change)) > 0;
  if (isEquivalent(change)) return hasGrown ? 'Equivalent, but longer' : 'Equivalent';
  return hasGrown ? 'Longer, and not shown to be equivalent' : TITLES[versionToRead(change).difference!.kind];
}

/** Whether the comparison got as far as to find something that differs. */
export function isFinding({ kind }: Difference): boolean {
  return kind !== 'uncovered' && kind !== 'wildcard' && kind !== 'unsupported';
}

/** The one with a difference, if any has one. */
export function versionToRead(change: FunctionChange): Version {
  const worst = worstVersion(change);
  return worst.difference ? worst : (change.versions.find(({ difference }) => difference) ?? worst);
}

/** Plain text with code in backticks, in lower case and with no final full stop. */
export function sentenceOfDifference(difference: Difference): string {
  const refutation = difference.isRefuted ? 'alive-tv finds inputs on which they differ' : '';
  return [sentenceOfFinding(difference), refutation].filter(Boolean).join('; ');
}

function sentenceOfFinding({ kind, before, after, origin }: Difference): string {
  const shown = (line: CodeLine): string => quote(line.text.replace(/ (?:#+|\/\/|;) .*/, ''), QUOTED);
  const at = after ?? before;
  const where = at ? `: ${shown(at)}` : '';
  switch (kind) {
    case 'unused':
      return after
        ? `${shown(after)} is new here, though no effect differs`
        : `${shown(before!)} is gone from here, though no effect differs`;
    case 'annotation':
      return `a signature, attribute or directive differs${where}`;
    case 'uncovered':
      return `the checks do not cover the whole function${where}`;
    case 'wildcard':
      return `a pattern hides too much to compare${where}`;
    case 'unsupported':
      return at ? `it cannot be followed at ${shown(at)}` : 'its target or its flow of control cannot be followed';
    case 'refuted':
      return '';
  }
  const source = origin && origin.text !== after?.text ? `, with a value from ${shown(origin)}` : '';
  const was = !source && before && shown(before) !== shown(at!) ? `, where there was ${shown(before)}` : '';
  return `${EFFECTS[kind]} differs at ${shown(at!)}${source}${was}`;
}
