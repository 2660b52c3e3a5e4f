// What an edit did to a test's RUN lines: which are gone, and which hold the tool to less than before.
import { groupBy } from '../../base/group-by';
import type { Bytes } from '../../text/bytes';
import { comparedFiles, invocationOf, isChecker } from '../../tools/invocation';
import { commandsOf, type RunText } from '../record/test-text';

export interface RunChanges {
  /** Each old line with the new line that it is, or has become. */
  pairs: { old: RunText; new: RunText }[];
  gone: RunText[];
  added: RunText[];
}

/** One way in which a RUN line accepts more. `evidence` is the word that went or came. */
export interface Loosening {
  reason: 'checker' | 'option-gone' | 'option-new' | 'status';
  evidence: Bytes;
}

/** The share of their words that two lines must have in common to be one line that was edited. */
const MIN_LIKENESS = 0.5;

const STRICT_OPTION =
  /^--?(?:implicit-check-not|match-full-lines|strict-whitespace|enable-var-scope|verify(?!-ignore)|Werror|fatal-warnings)/;
const LENIENT_OPTION =
  /^--?(?:allow-empty|ignore-case|allow-deprecated-dag-overlap|verify-ignore-unexpected|disable-verify)/;
const OTHER_CHECKERS = ['count', 'grep'];

const textOf = ({ words }: RunText): Bytes => words.join(' ');

export function compareRuns(before: RunText[], after: RunText[]): RunChanges {
  const [gone, added] = [new Set(before), new Set(after)];
  const pairs: RunChanges['pairs'] = [];
  const pair = (old: RunText, fresh: RunText | undefined): void => {
    if (!fresh || !gone.has(old) || !added.has(fresh)) return;
    pairs.push({ old, new: fresh });
    gone.delete(old);
    added.delete(fresh);
  };
  // A line that is there twice counts twice, since it may read another file each time.
  const byText = groupBy(after, textOf);
  for (const old of before) pair(old, byText.get(textOf(old))?.shift());

  const candidates = [...gone].flatMap((old) => {
    const words = new Set(old.words);
    return [...added].map((fresh) => ({ old, fresh, likeness: likenessOf(words, fresh.words) }));
  });
  for (const { old, fresh, likeness } of candidates.sort((one, other) => other.likeness - one.likeness))
    if (likeness >= MIN_LIKENESS) pair(old, fresh);

  // A line that was rewritten, as for another tool, is still known by the checks that it reads.
  const byCalls = groupBy(added, ({ calls }) => calls.join(' '));
  for (const old of gone) if (old.calls.length > 0) pair(old, byCalls.get(old.calls.join(' '))?.shift());
  return { pairs, gone: [...gone], added: [...added] };
}

function likenessOf(words: Set<Bytes>, others: Bytes[]): number {
  const distinct = [...new Set(others)];
  return (2 * distinct.filter((word) => words.has(word)).length) / (words.size + distinct.length);
}

/** `added` are the test's new RUN lines, to which a part of the old one may have moved. */
export function looseningsOf(old: RunText, fresh: RunText, added: RunText[]): Loosening[] {
  if (textOf(old) === textOf(fresh)) return [];
  const heirs = [fresh, ...added];
  const checkers = checkersOf(old);
  const left = heirs.flatMap(checkersOf);
  if (left.length < checkers.length)
    return [{ reason: 'checker', evidence: checkers.find((name) => !left.includes(name)) ?? checkers[0]! }];

  const each = (reason: Loosening['reason'], words: Bytes[], known: Bytes[]): Loosening[] =>
    words.filter((word) => !known.includes(word)).map((evidence) => ({ reason, evidence }));
  const strict = heirs.flatMap((run) => optionsOf(run, STRICT_OPTION));
  return [
    ...each('option-gone', optionsOf(old, STRICT_OPTION), strict),
    ...each('option-new', optionsOf(fresh, LENIENT_OPTION), optionsOf(old, LENIENT_OPTION)),
    ...each('status', excusesOf(fresh), excusesOf(old)),
  ];
}

/** The names of its commands that judge an output. */
function checkersOf({ words }: RunText): Bytes[] {
  return commandsOf(words)
    .map(invocationOf)
    .filter((command) => isChecker(command) || comparedFiles(command) || OTHER_CHECKERS.includes(command.name))
    .map(({ name }) => name);
}

/** In one spelling. Of Clang's `-verify=a,b` only the name counts: other prefixes are not fewer. */
function optionsOf({ words }: RunText, kind: RegExp): Bytes[] {
  return words.flatMap((word, index) => {
    if (!kind.test(word)) return [];
    const whole = word.endsWith('-implicit-check-not') ? `${word}=${words[index + 1]}` : word;
    return whole
      .replace(/["']/g, '')
      .replace(/^--/, '-')
      .replace(/^-verify=.*/, '-verify');
  });
}

/** The words by which a line passes although a command fails, or is not run. */
function excusesOf({ words }: RunText): Bytes[] {
  const commands = commandsOf(words).map(invocationOf);
  return [
    ...words.filter((word) => word === '||' || word === '%if'),
    ...(commands.some(({ negated, expectsCrash }) => negated && !expectsCrash) ? ['not'] : []),
    ...(commands.some(({ expectsCrash }) => expectsCrash) ? ['not --crash'] : []),
  ];
}
