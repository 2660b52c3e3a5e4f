// What a diff hides: the ways in which a test checks less, although no check line of it looks wrong.
import { groupBy } from '../../base/group-by';
import type { ConditionKeyword } from '../../script/script';
import { type Bytes, encodeUtf8 } from '../../text/bytes';
import { narrowingConditions } from '../compare/conditions';
import { type CallPair, lostBlocks } from '../compare/lost-checks';
import { looseningsOf, type RunChanges } from '../compare/run-lines';
import { inputOf } from '../compare/test-input';
import { type RunText, type TestLine, type TestText, UNKNOWN_LINE } from '../record/test-text';
import { quote, tally } from '../wording';
import type { Doubt } from './doubt';

export interface Finding {
  /** One-based, in the text that `side` names. */
  line: number;
  side: 'old' | 'new';
  title: string;
  sentence: string;
  doubt: Doubt;
  /** The old checks whose going it accounts for, so that they are not reported a second time. */
  covers?: (line: TestLine) => boolean;
}

const RUN_LENGTH = 100;
const CONDITION_CODES = { XFAIL: 'xfail', UNSUPPORTED: 'unsupported', REQUIRES: 'requires' } as const;
const CONDITION_TITLES: Record<ConditionKeyword, string> = {
  XFAIL: 'A new XFAIL',
  UNSUPPORTED: 'A new UNSUPPORTED',
  REQUIRES: 'A narrower REQUIRES',
};

export function hiddenChanges(old: TestText, fresh: TestText, runs: RunChanges): Finding[] {
  const unused = unusedPrefixes(old, fresh);
  const isUnread = (line: TestLine): boolean => unused.some(({ covers }) => covers!(line));
  return [
    ...conditions(old, fresh),
    ...runs.gone.map(goneRun),
    ...looserRuns(old, fresh, runs, unused),
    ...unused,
    ...uncheckedFunctions(old, fresh, runs, isUnread),
  ];
}

function conditions({ script: old }: TestText, { script: fresh }: TestText): Finding[] {
  const findings = narrowingConditions(old.conditions, fresh.conditions).map(({ keyword, text, line }): Finding => {
    const evidence = encodeUtf8(text);
    const doubt = {
      code: CONDITION_CODES[keyword],
      reason: keyword === 'XFAIL' && text === '*' ? 'always' : 'condition',
      evidence,
    } as Doubt;
    const sentence = `${quote(`${keyword}: ${evidence}`, RUN_LENGTH)} is new`;
    return { line, side: 'new', title: CONDITION_TITLES[keyword], sentence, doubt };
  });
  const retries = fresh.allowedRetries ?? 0;
  if (retries <= (old.allowedRetries ?? 0)) return findings;
  const { line } = fresh.keywordLines.find(({ keyword }) => keyword === 'ALLOW_RETRIES')!;
  const sentence = `\`ALLOW_RETRIES: ${retries}\` is new`;
  const doubt: Doubt = { code: 'run-weaker', reason: 'retries' };
  return [...findings, { line, side: 'new', title: 'A test may be retried', sentence, doubt }];
}

function goneRun({ line, words }: RunText): Finding {
  const title = 'A RUN line is gone';
  return {
    line,
    side: 'old',
    title,
    sentence: title,
    doubt: { code: 'run-removed', reason: 'gone', evidence: words.join(' ') },
  };
}

function looserRuns(old: TestText, fresh: TestText, { pairs, added }: RunChanges, unused: Finding[]): Finding[] {
  const title = 'A RUN line accepts more';
  return pairs.flatMap((pair) => {
    const loosenings = looseningsOf(pair.old, pair.new, added);
    const doubts = loosenings.map((each): Doubt => ({ code: 'run-weaker', ...each }));
    // A prefix that gave way to another has been renamed or split. Then it is the functions that tell.
    const [was, is] = [pair.old.calls.flat(), [pair.new, ...added].flatMap(({ calls }) => calls.flat())];
    const dropped = is.every((prefix) => was.includes(prefix)) ? was.filter((prefix) => !is.includes(prefix)) : [];
    for (const prefix of loosenings.some(({ reason }) => reason === 'checker') ? [] : dropped) {
      const isReported = unused.some(({ doubt }) => doubt.evidence === prefix);
      const hasChecks = [old, fresh].every(({ lines }) => lines.some(({ check }) => check?.prefix === prefix));
      if (!isReported && (hasChecks || fresh.text.includes(UNKNOWN_LINE)))
        doubts.push({ code: 'run-weaker', reason: 'prefix', evidence: prefix });
    }
    return doubts.map((doubt): Finding => ({ line: pair.new.line, side: 'new', title, sentence: title, doubt }));
  });
}

/** Checks that were read are still there, but their prefix has left the RUN lines, or they have taken one that is in none. */
function unusedPrefixes(old: TestText, fresh: TestText): Finding[] {
  const unreadIn = ({ lines }: TestText): Map<string, TestLine[]> =>
    groupBy(
      lines.filter(({ unusedPrefix }) => unusedPrefix),
      ({ unusedPrefix }) => unusedPrefix!,
    );
  const unread = unreadIn(fresh);
  if (unread.size === 0) return [];
  const unreadBefore = unreadIn(old);
  const oldChecks = old.lines.flatMap(({ check }) => check ?? []);
  const [oldPrefixes, oldPatterns] = [
    new Set(oldChecks.map(({ prefix }) => prefix)),
    new Set(oldChecks.map(({ pattern }) => pattern)),
  ];
  const patternOf = ({ content }: TestLine): Bytes => content.slice(content.indexOf(':') + 1).trim();

  return [...unread].flatMap(([prefix, lines]): Finding[] => {
    const known = new Set(unreadBefore.get(prefix)?.map(patternOf));
    const wasUsed = oldPrefixes.has(prefix);
    const own = lines.filter((line) => wasUsed || (!known.has(patternOf(line)) && oldPatterns.has(patternOf(line))));
    if (own.length === 0) return [];
    const patterns = new Set(own.map(patternOf));
    return [
      {
        line: fresh.lines.indexOf(own[0]!) + 1,
        side: 'new',
        title: 'No RUN line uses a prefix',
        sentence: `${quote(prefix)} has ${tally(own.length, 'check')} that nothing reads`,
        doubt: { code: 'unused-prefix', reason: wasUsed ? 'dropped' : 'taken', evidence: prefix },
        covers: ({ check }) => (wasUsed ? check?.prefix === prefix : patterns.has(check?.pattern ?? '')),
      },
    ];
  });
}

function uncheckedFunctions(
  old: TestText,
  fresh: TestText,
  runs: RunChanges,
  isUnread: (line: TestLine) => boolean,
): Finding[] {
  const lost = lostBlocks(old, fresh, callPairsOf(old, fresh, runs)).filter((label) => !isUnread(label));
  if (lost.length === 0) return [];
  const renamed = renamedBlocks(old, fresh);
  const everywhere = lostBlocks(old, fresh, [{ old: old.calls.flat(), new: fresh.calls.flat() }]);
  const unchecked = new Set(everywhere.map(({ block }) => block));
  const lineNumbers = new Map(old.lines.map((line, index) => [line, index + 1]));
  const wordsIn = (test: TestText): Set<Bytes> =>
    new Set(inputOf(test).flatMap(({ code }) => code.match(/[\w.$-]+/g) ?? []));
  const oldWords = wordsIn(old);
  const newWords = wordsIn(fresh);

  const byName = groupBy(lost, ({ block }) => block);
  return [...byName].flatMap(([name, labels]): Finding[] => {
    const isRemoved = unchecked.has(name) && oldWords.has(name) && !newWords.has(name);
    if (renamed.has(name) && (isRemoved || !newWords.has(name))) return [];
    const place = {
      line: lineNumbers.get(labels[0]!)!,
      side: 'old' as const,
      covers: (line: TestLine) => line.block === name,
    };
    if (isRemoved) {
      const doubt: Doubt = { code: 'test-removed', reason: 'function', evidence: name };
      return [{ ...place, title: 'A function is taken out of a test', sentence: `${quote(name)} is taken out`, doubt }];
    }
    const reason = unchecked.has(name) ? 'everywhere' : 'one-run';
    const prefixes = labels.map(({ check }) => check!.prefix).join(', ');
    const sentence = `${quote(name)} lost its ${reason === 'one-run' ? `${prefixes} ` : ''}checks`;
    const doubt: Doubt = { code: 'unchecked-function', reason, evidence: name };
    return [{ ...place, title: 'A function lost its checks', sentence, doubt }];
  });
}

/** Where the RUN lines are not all known, neither is which prefixes go together, and all count as one call. */
function callPairsOf(old: TestText, fresh: TestText, { pairs }: RunChanges): CallPair[] {
  const all = { old: old.calls.flat(), new: fresh.calls.flat() };
  if (!old.areCallsKnown || !fresh.areCallsKnown) return [all];
  const calls = pairs.flatMap((pair) =>
    pair.old.calls.length === pair.new.calls.length
      ? pair.old.calls.map((prefixes, index) => ({ old: prefixes, new: pair.new.calls[index]! }))
      : { old: pair.old.calls.flat(), new: all.new },
  );
  return [...new Map(calls.map((call) => [`${call.old} ${call.new}`, call])).values()];
}

/** The old names of the blocks in whose place there are as many with new names. */
function renamedBlocks(old: TestText, fresh: TestText): Set<Bytes> {
  const namesIn = ({ lines }: TestText): Set<Bytes> => new Set(lines.map(({ block }) => block));
  const [oldNames, newNames] = [namesIn(old), namesIn(fresh)];
  const ownByPlace = (names: Set<Bytes>, others: Set<Bytes>): Map<Bytes, Bytes[]> => {
    let lastShared = '';
    const places = groupBy(names, (name) => (others.has(name) ? (lastShared = name) : lastShared));
    return new Map([...places].map(([place, all]) => [place, all.filter((name) => !others.has(name))]));
  };
  const come = ownByPlace(newNames, oldNames);
  return new Set(
    [...ownByPlace(oldNames, newNames)].flatMap(([place, gone]) =>
      gone.length <= (come.get(place)?.length ?? 0) ? gone : [],
    ),
  );
}
