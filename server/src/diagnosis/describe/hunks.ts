// Says what differs within one line.
import { foldCase } from '../../filecheck/canonical';
import { type Bytes, commonEnds } from '../../text/bytes';
import type { Hunk } from '../align/diff-tokens/hunks';
import { commentStart, opcodeOf } from '../output/statement';
import { classOf, isValueName, termsOf, tokensOf } from '../output/tokens';
import { counted, display, quote } from '../wording';
import { capitalized, type Description, generalized, groupNamed, isLocalName, QUOTED } from './description';

/** How many hunks a sentence names, and how many if those are long together. */
const NAMED = { usually: 3, ifLong: 2, longFrom: 130 };
/** Of two long texts that start alike, this much of the common start is shown. */
const COMMON_START_SHOWN = 10;

/** Differences that are easy to overlook: what each is called, its group, and a text without it. */
const SUBTLE: [what: string, title: string, without: (text: Bytes) => Bytes][] = [
  ['whitespace', 'Whitespace changed', (text) => text.replace(/[ \t]/g, '')],
  ['a carriage return', 'Whitespace changed', (text) => text.replace(/\r/g, '')],
  ['case', 'Case changed', foldCase],
  ['the path separator', 'Path separators changed', (text) => text.replace(/\\+/g, '/')],
];

/** A line is grouped by the hunks that say the most. */
const RANK = { names: 0, value: 1, numbers: 2, operands: 3, words: 4 };

/** There is at least one hunk. */
export function describeHunks(hunks: Hunk[], line: Bytes): Description {
  return describeSubtle(hunks, line) ?? describeSwap(hunks, line) ?? describeEach(hunks, line);
}

function describeSubtle(hunks: Hunk[], line: Bytes): Description | undefined {
  const [{ before, after, output }] = hunks as [Hunk];
  if (hunks.some(({ mismatch }) => mismatch)) return undefined;
  if (output.start === 0 && hunks.length === 1 && (before + after).trim() === '') {
    const sentence = `The line is indented by ${after.length}, and not by ${before.length}`;
    return { sentence, group: groupNamed('Whitespace changed') };
  }
  const [what, title] =
    SUBTLE.find(([, , without]) => hunks.every((hunk) => without(hunk.before) === without(hunk.after))) ?? [];
  if (!what) return undefined;
  const wordBefore = /\S*\s?$/.exec(line.slice(0, output.start).slice(-QUOTED.line))![0].trimStart();
  const wordAfter = /^\s?\S*/.exec(line.slice(output.end))![0].trimEnd();
  const sentence = `Only ${what} differs: the output has ${quote(wordBefore + after + wordAfter, QUOTED.text)}`;
  return { sentence, group: groupNamed(title!) };
}

function describeSwap(hunks: Hunk[], line: Bytes): Description | undefined {
  const [before, after] = [
    hunks.flatMap(({ resolved }) => termsOf(resolved)),
    hunks.flatMap((hunk) => termsOf(hunk.after)),
  ];
  if (before.join() === after.join() || before.sort().join() !== after.sort().join()) return undefined;
  const text = quote(line.slice(hunks[0]!.output.start, hunks.at(-1)!.output.end).trim(), QUOTED.text);
  const sentence = `The operands are ${after.length === 2 ? 'swapped' : 'in another order'}: the output has ${text}`;
  return { sentence, group: groupNamed('Operands reordered') };
}

function describeEach(hunks: Hunk[], line: Bytes): Description {
  const phrases = [...new Set(hunks.map((hunk) => phraseOf(hunk, line)))];
  const named = phrases.slice(0, phrases.join().length > NAMED.longFrom ? NAMED.ifLong : NAMED.usually);
  const rest = phrases.length - named.length;
  const sentence =
    rest > 0
      ? `${named.join(', ')}, and ${counted(rest, 'more difference')}`
      : named.join(named.length > 2 ? '; ' : ', and ');

  const opcode = opcodeOf(line) && quote(opcodeOf(line));
  const titles = hunks.map((hunk) => titleOf(hunk, hunk.output.start > commentStart(line) ? 'a comment' : opcode));
  const rank = Math.max(...titles.map((each) => each.rank));
  const leading = [...new Set(titles.filter((each) => each.rank === rank).map(({ title }) => title))].sort();
  const title = leading.length > 2 ? `Operands${opcode && ` of ${opcode}`} changed` : leading.join(', and ');
  return { sentence: capitalized(sentence), group: groupNamed(title), isNamesOnly: rank === RANK.names };
}

function phraseOf(hunk: Hunk, line: Bytes): string {
  const { mismatch } = hunk;
  const [before, after] = [hunk.before.trim(), hunk.after.trim()];
  if (mismatch?.expected !== undefined)
    return `${quote(mismatch.source)} is ${quote(mismatch.expected)}, but the output has ${quote(mismatch.actual)}`;
  if (mismatch) return `${quote(mismatch.source)} has no definition left, and ${quote(after)} is used instead`;
  if (before === '' && after === '') return `the whitespace${placeOf(hunk, line)} differs`;
  if (before === '') return `${quote(after, QUOTED.text)} was added${placeOf(hunk, line)}`;
  if (after === '') return `${quote(before, QUOTED.text)} is gone${placeOf(hunk, line)}`;
  const isLong = Math.max(before.length, after.length) > QUOTED.text;
  const cut = isLong ? Math.max(0, commonEnds(before, after).head - COMMON_START_SHOWN) : 0;
  const shown = (text: Bytes): string => `\`${cut ? '…' : ''}${display(text.slice(cut), QUOTED.text)}\``;
  return `${shown(before)} became ${shown(after)}`;
}

/** As in " after `add`". */
function placeOf({ output }: Hunk, line: Bytes): string {
  const wordBefore = /[%@!#]?\w[\w.]*(?=[\s,]*$)/.exec(line.slice(0, output.start).slice(-QUOTED.line))?.[0];
  const wordAfter = /^[\s,]*([%@!#]?\w[\w.]*)/.exec(line.slice(output.end))?.[1];
  if (wordBefore) return ` after ${quote(wordBefore, QUOTED.word)}`;
  if (wordAfter) return ` before ${quote(wordAfter, QUOTED.word)}`;
  return line.slice(output.end).trim() === '' ? ' at the end' : '';
}

function titleOf({ before, after, mismatch }: Hunk, opcode: string): { title: string; rank: number } {
  const [old, fresh] = [generalized(before), generalized(after)];
  const place = (word: string): string => (opcode === '' || opcode === quote(fresh) ? '' : ` ${word} ${opcode}`);
  const differIn = (test: (token: Bytes) => boolean): boolean =>
    tokensOf(before).filter(test).join() !== tokensOf(after).filter(test).join();
  const numbers = { title: `Numbers changed${place('in')}`, rank: RANK.numbers };
  if (mismatch && (isValueName(after.trim()) || classOf(after) !== 'number'))
    return { title: `Another value is used${place('by')}`, rank: RANK.value };
  if (mismatch) return numbers;
  if (groupNamed(old).key === groupNamed(fresh).key) {
    if (differIn((token) => token[0] === '@'))
      return { title: `Another symbol is named${place('by')}`, rank: RANK.operands };
    if (differIn((token) => token === ',' || /^[A-Za-z_.]+$/.test(token)))
      return { title: `Operands${place('of')} changed`, rank: RANK.operands };
    if (differIn((token) => !isLocalName(token) && /\d/.test(token))) return numbers;
    return { title: 'Names or registers changed', rank: RANK.names };
  }
  if (/^[N, ]*$/.test(old + fresh)) return numbers;
  if (old === '') return { title: `${quote(fresh)} added${place('to')}`, rank: RANK.words };
  if (fresh === '') return { title: `${quote(old)} removed${place('from')}`, rank: RANK.words };
  return { title: `${quote(old)} became ${quote(fresh)}`, rank: RANK.words };
}
