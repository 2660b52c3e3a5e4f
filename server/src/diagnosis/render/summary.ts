// The head of a review as plain data: its totals, its scorecard, and its tests by risk.
import { groupBy } from '../../base/group-by';
import { decodeUtf8 } from '../../text/bytes';
import { isEquivalent, type Version, worstVersion, versionToRead } from '../compare/functions';
import type { Size } from '../compare/size';
import { codesOf } from '../review/doubt';
import { type Change, type Group, growthIn } from '../review/group';
import { tally } from '../wording';
import { isFinding, sentenceOfDifference } from './differences';
import { sentenceOfDoubt } from './doubts';

export interface SummaryLine {
  label: 'Tests' | 'Functions' | 'Equivalent' | 'Size' | 'Doubts';
  text: string;
}

export interface ScorecardRow {
  file: string;
  line: number;
  name: string;
  /** Under which it is worst. */
  prefix: string;
  equivalent: boolean;
  before: Size;
  after: Size;
}

/** The place of a test that most needs reading. */
export interface TestRow {
  group: Group;
  change: Change;
  /** How many other functions and places of the test have changed. */
  others: number;
}

/** The three lines on functions are left out where no function is checked line by line. */
export function summaryOf(groups: Group[]): SummaryLine[] {
  const changes = groups.flatMap((group) => group.changes);
  const proposals = groups.flatMap((group) => group.proposals);
  const tests = `${new Set(proposals.map(({ test }) => test)).size}, with ${tally(proposals.length, 'changed place')}`;
  const functions = changes.flatMap((change) => change.function ?? []);
  const equivalent = functions.filter(isEquivalent).length;
  const loose = changes.length - functions.length;
  const ofFunctions: SummaryLine[] = [
    {
      label: 'Functions',
      text: `${functions.length} compared whole${loose > 0 ? `; ${tally(loose, 'place')} outside them` : ''}`,
    },
    {
      label: 'Equivalent',
      text: `${equivalent}${equivalent < functions.length ? `; ${functions.length - equivalent} not shown to be` : ''}`,
    },
    { label: 'Size', text: sizeText(changes) },
  ];
  return [
    { label: 'Tests', text: tests },
    ...(functions.length > 0 ? ofFunctions : []),
    { label: 'Doubts', text: doubtsText(groups) },
  ];
}

function sizeText(changes: Change[]): string {
  const part = (verb: string, amounts: number[]): string =>
    amounts.length === 0 ? `none ${verb}` : `${amounts.length} ${verb} by ${tally(sum(amounts), 'instruction')}`;
  const growths = changes.map(growthIn);
  const spills = sum(changes.map((change) => (change.function ? spillGrowth(worstVersion(change.function)) : 0)));
  const grew = part(
    'grew',
    growths.filter((growth) => growth > 0),
  );
  const shrank = part(
    'shrank',
    growths.flatMap((growth) => (growth < 0 ? -growth : [])),
  );
  return `${grew}, ${shrank}${spills === 0 ? '' : `; spills and reloads ${spills > 0 ? '+' : ''}${spills}`}`;
}

function doubtsText(groups: Group[]): string {
  const kinds = groups.flatMap(({ changes, status }) =>
    changes.flatMap(({ proposals }) =>
      status === 'regression' || status === 'unrepaired'
        ? status
        : codesOf(proposals.flatMap(({ doubts }) => doubts)).slice(0, 1),
    ),
  );
  return [...groupBy(kinds, (kind) => kind)].map(([kind, { length }]) => `${length} ${kind}`).join(', ') || 'none';
}

/** The functions whose size has changed, the worst first. */
export function scorecardOf(groups: Group[]): ScorecardRow[] {
  const rows = groups.flatMap(({ changes }) =>
    changes.flatMap((change) => {
      if (!change.function) return [];
      const version = worstVersion(change.function);
      const costs = [growthIn(change), spillGrowth(version), (version.after.frame ?? 0) - (version.before.frame ?? 0)];
      return costs.some(Boolean) ? { change, version, costs } : [];
    }),
  );
  const worse = (one: number[], other: number[]): number => other.map((cost, at) => cost - one[at]!).find(Boolean) ?? 0;
  return rows
    .sort((one, other) => worse(one.costs, other.costs))
    .map(({ change, version: { prefix, before, after } }) => {
      const { file, line } = change.proposals[0]!;
      const equivalent = isEquivalent(change.function!);
      return {
        file,
        line,
        name: decodeUtf8(change.function!.name),
        prefix,
        equivalent,
        before: sizeIn(before),
        after: sizeIn(after),
      };
    });
}

/** One for each test, in the order of the groups. */
export function testsByRisk(groups: Group[]): TestRow[] {
  const all = groups.flatMap((group) => group.changes.map((change) => ({ group, change })));
  const byTest = [...groupBy(all, ({ change }) => change.proposals[0]!.test).values()];
  // A function that is equivalent is less of a risk than one that is not, even if it is longer.
  const isSafe = ({ group }: { group: Group }): number => Number(group.equivalent && group.doubts.length === 0);
  return byTest
    .map((own) => ({ ...(own.find((each) => !isSafe(each)) ?? own[0]!), others: own.length - 1 }))
    .sort((one, other) => isSafe(one) - isSafe(other) || groups.indexOf(one.group) - groups.indexOf(other.group));
}

/** What happened to a function or at a place, as plain text with code in backticks. */
export function sentenceOfChange({ function: compared, proposals }: Change): string {
  const [first] = proposals;
  if (!compared) return proposals[1] ? `Lines moved between here and line ${proposals[1].line}` : first!.sentence;
  const { difference, before, after, prefix } = versionToRead(compared);
  const size =
    before.instructions === after.instructions
      ? ''
      : `, ${before.instructions} -> ${tally(after.instructions, 'instruction')}`;
  let finding = difference ? sentenceOfDifference(difference) : 'equivalent';
  if (difference && !isFinding(difference))
    finding = difference.after ? `${first!.sentence}; not compared, since ${finding}` : first!.sentence;
  return `${decodeUtf8(compared.name)} (${prefix}${size}): ${finding}`;
}

/** Each once, with its code. */
export function doubtsOfChanges(changes: Change[]): string[] {
  const doubts = changes.flatMap(({ proposals }) => proposals.flatMap((proposal) => proposal.doubts));
  const sorted = codesOf(doubts).flatMap((code) => doubts.filter((doubt) => doubt.code === code));
  return [...new Set(sorted.map((doubt) => `${sentenceOfDoubt(doubt)} [${doubt.code}]`))];
}

export function sizeIn({ instructions, spills, reloads, frame }: Size): Size {
  return { instructions, spills, reloads, frame };
}

function spillGrowth({ before, after }: Version): number {
  return after.spills + after.reloads - before.spills - before.reloads;
}

function sum(numbers: number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}
