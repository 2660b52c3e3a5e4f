// The sentence and the group of each change that the alignment finds.
import { type Bytes, decodeUtf8 } from '../../text/bytes';
import type { Change, Difference } from '../align/changes';
import { counted, quote } from '../wording';
import { type Description, groupNamed, QUOTED } from './description';
import { describeHunks } from './hunks';
import { describeReplacement } from './lines';

const descriptions = new WeakMap<Difference, Description>();

export function describeChange({ difference, follows }: Pick<Change, 'difference' | 'follows'>): Description {
  if (!descriptions.has(difference)) descriptions.set(difference, describe(difference));
  const description = descriptions.get(difference)!;
  if (!follows) return description;
  const usesNewValue = difference.what === 'tokens' && difference.hunks.length === 1 && follows.kind !== 'gone';
  return {
    sentence: description.sentence + (usesNewValue ? ', which is new' : ''),
    group: describeChange(follows).group,
  };
}

const say = (sentence: string, title: string): Description => ({ sentence, group: groupNamed(title) });
const quoteLine = (line: Bytes, length = QUOTED.line): string => quote(line.trim(), length);

function describe(difference: Difference): Description {
  switch (difference.what) {
    case 'tokens': {
      const description = describeHunks(difference.hunks, difference.line);
      return difference.isMoved
        ? { ...description, sentence: `${description.sentence}, and the line moved` }
        : description;
    }
    case 'lines': {
      const { sentence, group } = describeReplacement(difference.before, difference.after);
      const { soleOutput } = difference;
      return { sentence: soleOutput ? `${sentence}: the output is only ${quoteLine(soleOutput)}` : sentence, group };
    }
    case 'line-moved': {
      const { line, isUp, neighbour } = difference;
      const place =
        neighbour === undefined ? '' : `, ${isUp ? 'before' : 'after'} ${quoteLine(neighbour, QUOTED.neighbour)}`;
      const sentence = `${quoteLine(line, QUOTED.neighbour)} moved ${isUp ? 'up' : 'down'}${place}`;
      return say(sentence, line.trim() === '' ? 'Empty lines moved' : 'Lines reordered');
    }
    case 'line-break':
      if (difference.keyword === 'same')
        return say('It is now on the same line as the check before it', 'Lines joined');
      return say(
        `It is ${difference.keyword === 'next' ? 'now' : 'no longer'} on the line after the check before it`,
        'Lines split',
      );
    case 'out-of-reach': {
      const sentence = difference.isAfterLabel
        ? `${quote(difference.found)} comes only after the next label, which ends the search`
        : `The check before has passed ${quote(difference.found)}, and it does not come again`;
      return { sentence, group: describeReplacement([difference.pattern], []).group };
    }
    case 'shadowed':
      return difference.isLabel
        ? say(`The label matches an earlier mention: ${quoteLine(difference.line)}`, 'A label matches an earlier line')
        : say(`It matches an earlier line first: ${quoteLine(difference.line)}`, 'A check matches an earlier line');
    case 'excluded': {
      const { line, found, pattern, prefix } = difference;
      const place = found.trim() === line.trim() ? '' : ` in ${quoteLine(line)}`;
      const by = prefix === undefined ? '--implicit-check-not' : `${prefix}-NOT`;
      return say(`The output has ${quote(found)}${place}, which ${by} forbids`, `Forbidden ${quote(pattern)} appears`);
    }
    case 'block-gone':
      return say(
        `The ${difference.hasChecks ? 'whole block' : 'label'} ${quoteLine(difference.label)} is gone`,
        'A block is gone',
      );
    case 'block-moved':
      return say(`The block ${quote(difference.label)} is now in another place in the output`, 'Blocks reordered');
    case 'count': {
      const times = difference.found === 1 ? 'once' : counted(difference.found, 'time');
      return say(`It matches ${times}, but -COUNT wants ${difference.wanted}`, 'A count changed');
    }
    case 'greedy':
      return say(
        `A regex takes more of ${quoteLine(difference.line)} than was meant: it matches as much as it can`,
        'A regex takes too much',
      );
    case 'shared-match':
      return say(
        `Another -DAG took ${quote(difference.line)}, and two cannot share a match`,
        'Two -DAGs share a match',
      );
    case 'near-miss':
      return say(
        `${quoteLine(difference.line)} is close, but does not match${difference.isFullLine ? ' as a full line' : ''}`,
        'Unexplained',
      );
    case 'unexplained':
      return say(UNEXPLAINED[difference.failure](difference.text), 'Unexplained');
  }
}

const UNEXPLAINED = {
  invalid: (error: Bytes) => `The pattern cannot be tried: ${decodeUtf8(error)}`,
  excluded: (found: Bytes) => `The output has ${quote(found)}, which is forbidden here`,
  'wrong-line': (pattern: Bytes) => `${quote(pattern)} matches, but not on the line where it must be`,
  'no-match': (pattern: Bytes) => `${quote(pattern)} is not found after the match of the check before it`,
};
