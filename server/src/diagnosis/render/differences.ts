// What the comparison of a function found, in words.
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

/** Whether the comparison got as far as to find something that differs. */
export function isFinding({ kind }: Difference): boolean {
  return kind !== 'uncovered' && kind !== 'wildcard' && kind !== 'unsupported';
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
