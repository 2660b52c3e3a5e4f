// A review as text: the summary, the scorecard and the groups, in as much detail as fits two screens.
import { groupBy } from '../../base/group-by';
import { type Bytes, decodeUtf8 } from '../../text/bytes';
import { withoutControls } from '../../text/plain-text';
import { versionToRead } from '../compare/functions';
import type { Size } from '../compare/size';
import { readTest } from '../record/test-text';
import { type Change, describeGroup, type Group } from '../review/group';
import type { Proposal, TestPlan } from '../review/proposal';
import { type DiffLine, diffOfFunction, diffOfPlaces } from './diffs';
import { doubtsOfChanges, scorecardOf, sentenceOfChange, summaryOf, testsByRisk } from './summary';
import { placeText, plain, styled, type TextStyle } from './text-style';

export interface ReviewView {
  /** What is reviewed: repairs that can be written, or the edits that a commit has made. */
  of: 'repairs' | 'commit';
  /** Every group, function and test, however long that is. */
  showsAll?: boolean;
  byTest?: boolean;
  /** The names of functions whose whole diffs are shown, in place of all else. */
  functions?: string[];
}

/** How much is shown of each part. */
interface Detail {
  scorecard: number;
  /** Under one heading. Twice as many doubtful ones are shown. */
  groups: number;
  /** Of a group that has a doubt or is not repaired, and of any other. */
  doubtfulRows: number;
  rows: number;
  /** How many groups have an example. */
  diffs: number;
}

const TWO_SCREENS = 100;
const LINE_WIDTH = 280;
const NAME_WIDTH = 40;
const EVERYTHING: Detail = {
  scorecard: Infinity,
  groups: Infinity,
  doubtfulRows: Infinity,
  rows: Infinity,
  diffs: Infinity,
};
/** The first of these that fits is taken. */
const DETAILS: Detail[] = [
  { ...EVERYTHING, scorecard: 10 },
  { scorecard: 10, groups: Infinity, doubtfulRows: 20, rows: 5, diffs: Infinity },
  { scorecard: 8, groups: Infinity, doubtfulRows: 10, rows: 4, diffs: 2 },
  { scorecard: 8, groups: Infinity, doubtfulRows: 6, rows: 3, diffs: 1 },
  { scorecard: 5, groups: Infinity, doubtfulRows: 3, rows: 2, diffs: 0 },
  ...[20, 14, 10, 7, 5, 4, 3, 2].map((groups) => ({ scorecard: 5, groups, doubtfulRows: 1, rows: 1, diffs: 0 })),
];
const MARKS = { effect: 'the first difference', origin: 'its value comes from here' };
const STATUS_HEADINGS = {
  regression: 'Likely regressions, which are never repaired',
  removal: 'Removals, which need --allow-removals',
  unrepaired: 'Not repaired',
};

export function reviewText(groups: Group[], plans: TestPlan[], view: ReviewView, style: TextStyle): string {
  if (groups.length === 0) return '';
  const writer = new Writer(groups, textFinder(plans), view, style);
  if (view.functions) return `${writer.functions(view.functions).join('\n')}\n`;
  if (view.byTest) return `${writer.byTest().join('\n')}\n\n`;
  // Each function or test of a group takes a line at least.
  const isLarge = groups.length + testsByRisk(groups).length > TWO_SCREENS;
  let lines: string[] = [];
  for (const detail of view.showsAll ? [EVERYTHING] : DETAILS.slice(Number(isLarge))) {
    lines = writer.review(detail);
    if (lines.length <= TWO_SCREENS) break;
  }
  return `${lines.join('\n')}\n`;
}

/** Finds the text that a place's edit is for. */
export function textFinder(plans: TestPlan[]): (proposal: Proposal) => Bytes {
  const texts = new Map(
    plans.flatMap((plan) => plan.proposals.map((each) => [each, plan.texts.get(each.file)] as const)),
  );
  return (proposal) => texts.get(proposal) ?? '';
}

function isDoubtful({ doubts, status }: Group): boolean {
  return doubts.length > 0 || status !== 'repair';
}

class Writer {
  private isCut = false;

  constructor(
    private readonly groups: Group[],
    private readonly textOf: (proposal: Proposal) => Bytes,
    private readonly view: ReviewView,
    private readonly style: TextStyle,
  ) {}

  review(detail: Detail): string[] {
    this.isCut = false;
    const lines = [...this.summary(), ...this.scorecard(detail)];
    let count = 0;
    for (const [heading, groups] of groupBy(this.groups, (group) => this.headingOf(group))) {
      lines.push('', styled(this.style, 'bold', `== ${heading}`));
      // Many changes that are seen once must not push out the common ones.
      const isOnce = (group: Group): boolean => !isDoubtful(group) && group.changes.length === 1;
      for (const alike of groupBy(groups, isOnce).values()) {
        const shown = alike.slice(0, detail.groups * (isDoubtful(alike[0]!) ? 2 : 1));
        for (const group of shown) {
          if (group !== groups[0] && count <= detail.diffs && detail.diffs > 0) lines.push('');
          const rows = isDoubtful(group)
            ? detail.doubtfulRows
            : group.equivalent && !this.view.showsAll
              ? 0
              : detail.rows;
          for (const line of this.group(group, rows, count++ < detail.diffs)) lines.push(line);
        }
        lines.push(...this.more(alike.length - shown.length, '', ' groups like these'));
      }
    }
    const hint = 'To see the rest: --all, --group ID, --by-test, or --function NAME for a whole diff.';
    return [...lines, '', ...(this.isCut ? [styled(this.style, 'dim', hint)] : [])];
  }

  byTest(): string[] {
    const rows = testsByRisk(this.groups).map(({ group, change, others }) => {
      const doubt = doubtsOfChanges([change])[0];
      const [first] = change.proposals;
      const name = change.function?.name ?? this.labelOf(first!);
      const named = (sentence: string): string => (name ? `${decodeUtf8(name)}: ${sentence}` : sentence);
      const sentence = doubt ? named(doubt) : change.function ? sentenceOfChange(change) : named(first!.sentence);
      const more = others > 0 ? `, and ${others} more here` : '';
      return `${styled(this.style, 'dim', group.id)} ${placeText(first!, this.style)}: ${plain(sentence)}${more}`;
    });
    return [...this.summary(), '', ...rows];
  }

  functions(names: string[]): string[] {
    const changes = this.groups.flatMap((group) => group.changes);
    return changes.flatMap((change) => {
      if (!change.function || !names.includes(decodeUtf8(change.function.name))) return [];
      const { name, versions } = change.function;
      return versions.flatMap((version) => [
        ...this.row([{ ...change, function: { name, versions: [version] } }], ''),
        ...this.diff(diffOfFunction(version, false)),
        '',
      ]);
    });
  }

  /** The name in the last -LABEL before a place. */
  private labelOf(proposal: Proposal): Bytes | undefined {
    const { lines } = readTest(this.textOf(proposal));
    const start = proposal.replacements[0]?.span.start;
    if (start !== undefined) return lines.findLast((line) => line.start <= start)?.block;
    // The line of a commit's place is one of the new text.
    return this.view.of === 'commit' ? undefined : lines[proposal.line - 1]?.block;
  }

  private summary(): string[] {
    return summaryOf(this.groups).map(
      ({ label, text }) => `${styled(this.style, 'bold', `${label}:`.padEnd(12))}${text}`,
    );
  }

  private scorecard({ scorecard: limit }: Detail): string[] {
    const rows = scorecardOf(this.groups);
    if (rows.length === 0) return [];
    const cells = rows.slice(0, limit).map(({ before, after, name, equivalent, ...place }) => {
      const change = (field: keyof Size): string =>
        before[field] === after[field] ? String(after[field] ?? '') : `${before[field]} -> ${after[field]}`;
      const shortName = name.length > NAME_WIDTH ? `${name.slice(0, NAME_WIDTH - 1)}…` : name;
      const sizes = [change('instructions'), change('spills'), change('reloads'), change('frame')];
      return [plain(shortName), ...sizes, equivalent ? 'yes' : 'not shown', placeText(place, this.style)];
    });
    const table = [['Function', 'Instructions', 'Spills', 'Reloads', 'Frame', 'Equivalent', 'Place'], ...cells];
    const widths = table[0]!.map((_, column) => table.reduce((most, row) => Math.max(most, row[column]!.length), 0));
    const lines = table.map((row) =>
      row
        .map((cell, column) => cell.padEnd(widths[column]!))
        .join('  ')
        .trimEnd(),
    );
    return ['', styled(this.style, 'bold', lines[0]!), ...lines.slice(1), ...this.more(rows.length - limit, '')];
  }

  private headingOf({ status, doubts, effect, equivalent }: Group): string {
    if (status !== 'repair') return this.view.of === 'commit' ? 'Doubts' : STATUS_HEADINGS[status];
    if (doubts.length > 0) return 'Doubts';
    return effect === 'lengthens' ? 'Functions that grew' : equivalent ? 'Equivalent functions' : 'Other changes';
  }

  /** It has a row for each function, and one for the other places of each test. */
  private group(group: Group, limit: number, hasDiff: boolean): string[] {
    const { id, title, changes } = group;
    const lines = [
      `${styled(this.style, 'dim', id)} ${styled(this.style, 'bold', plain(title))} (${describeGroup(group)})`,
    ];
    const rows = [...groupBy(changes, (change) => change.function ?? change.proposals[0]!.test).values()];
    rows.slice(0, limit).forEach((own, index) => {
      const { function: compared, proposals } = own[0]!;
      lines.push(...this.row(own, title, limit === 1 ? 1 : Infinity));
      if (!hasDiff || (index > 0 && !(this.view.showsAll && compared))) return;
      const [first] = proposals;
      lines.push(
        ...this.diff(
          compared ? diffOfFunction(versionToRead(compared), true) : diffOfPlaces(proposals, this.textOf(first!)),
        ),
      );
    });
    this.isCut ||= rows.length > limit || !hasDiff;
    return limit > 1 ? [...lines, ...this.more(rows.length - limit, '  ')] : lines;
  }

  private row(changes: Change[], title: string, doubts = Infinity): string[] {
    const sentence = sentenceOfChange(changes[0]!);
    const more = changes.length > 1 ? `, and ${changes.length - 1} more here` : '';
    return [
      `  ${placeText(changes[0]!.proposals[0]!, this.style)}${sentence === title ? '' : `: ${plain(sentence)}`}${more}`,
      ...doubtsOfChanges(changes)
        .slice(0, doubts)
        .map((doubt) => `    ${styled(this.style, 'red', '!')} ${plain(doubt)}`),
    ];
  }

  private diff(lines: DiffLine[]): string[] {
    return lines.map(({ sign, text, mark }) => {
      this.isCut ||= sign === '…';
      const line = `    ${sign} ${withoutControls(text.slice(0, LINE_WIDTH))}`;
      const shown =
        sign === ' ' ? line : styled(this.style, sign === '-' ? 'red' : sign === '+' ? 'green' : 'dim', line);
      return mark ? `${shown}  ${styled(this.style, 'bold', `<-- ${MARKS[mark]}`)}` : shown;
    });
  }

  private more(count: number, indent: string, noun = ''): string[] {
    this.isCut ||= count > 0;
    return count > 0 ? [styled(this.style, 'dim', `${indent}and ${count} more${noun}`)] : [];
  }
}
