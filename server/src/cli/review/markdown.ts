// A review as a comment on a pull request. All that comes from a test stays text, and mentions nobody.
import path from 'node:path';
import { code, codeBlock, shorten } from '../../analysis/features/markdown';
import { groupBy } from '../../base/group-by';
import { versionToRead } from '../../diagnosis/compare/functions';
import type { Size } from '../../diagnosis/compare/size';
import { diffOfFunction, diffOfPlaces } from '../../diagnosis/render/diffs';
import { textFinder } from '../../diagnosis/render/review-text';
import { doubtsOfChanges, scorecardOf, sentenceOfChange, summaryOf } from '../../diagnosis/render/summary';
import { type Change, describeGroup, type Group } from '../../diagnosis/review/group';
import { tally } from '../../diagnosis/wording';
import { type CommitReview, notesOf } from '../../git/review';
import { withoutControls } from '../../text/plain-text';

/** GitHub refuses a comment of more than 65,536 characters. This leaves room for a line or two of the poster's own. */
const MAX_BYTES = 64_000;
/** Doubts come first, and may take this share of the room. */
const DOUBTS_SHARE = 0.85;
/** How much is shown of each group, from the most to the least. The first that fits is taken. */
const DETAILS = [
  { rows: 50, hasExample: true },
  { rows: 5, hasExample: true },
  { rows: 5, hasExample: false },
  { rows: 1, hasExample: false },
];
const SCORECARD_ROWS = 10;
const DOUBTS_IN_A_ROW = 5;
const EXAMPLE_LINES = 20;
const LINE_LENGTH = 160;
const MARKS = { effect: '  <-- the first difference', origin: '  <-- its value comes from here' };

type Detail = (typeof DETAILS)[number];

const sizeOf = (text: string): number => Buffer.byteLength(text);

export function reviewMarkdown(groups: Group[], review: CommitReview): string {
  const writer = new Writer(review);
  const totals = groups.length > 0 ? summaryOf(groups) : [];
  const summary = [...totals.map(({ label, text }) => `**${label}:** ${prose(text)}`), ...notesOf(review).map(prose)];
  let text = `### Review of the test changes\n\n${summary.map((line) => `- ${line}\n`).join('')}${writer.scorecard(groups)}`;

  const doubtful = groups.filter(({ doubts }) => doubts.length > 0);
  if (doubtful.length > 0)
    text += `\n#### Doubts\n\n${writer.fit(doubtful, (MAX_BYTES - sizeOf(text)) * DOUBTS_SHARE)}`;

  const others = groups.filter(({ doubts }) => doubts.length === 0);
  if (others.length === 0) return text;
  text += `\n<details><summary>${tally(others.length, 'group')} with no doubt</summary>\n\n`;
  const end = '\n</details>\n';
  return text + writer.fit(others, MAX_BYTES - sizeOf(text + end)) + end;
}

class Writer {
  private readonly textOf: ReturnType<typeof textFinder>;

  constructor(private readonly review: CommitReview) {
    this.textOf = textFinder(review.plans);
  }

  scorecard(groups: Group[]): string {
    const rows = scorecardOf(groups);
    if (rows.length === 0) return '';
    const table = rows.slice(0, SCORECARD_ROWS).map((row) => {
      const measures = (['instructions', 'spills', 'reloads', 'frame'] satisfies (keyof Size)[]).map((key) => {
        const [before = '', after = ''] = [row.before[key], row.after[key]];
        return before === after ? `${before}` : `${before} → ${after}`;
      });
      return [code(row.name), this.placeOf(row), ...measures, row.equivalent ? 'yes' : 'not shown'];
    });
    const heading = ['Function', 'Place', 'Instructions', 'Spills', 'Reloads', 'Frame', 'Equivalent'];
    // In a table, a bar ends a cell even inside code. So would one behind a backslash that is escaped by ours.
    const cell = (text: string): string => text.replace(/\\*\|/g, '\\|');
    const lines = [heading, heading.map(() => '-'), ...table].map((cells) => `| ${cells.map(cell).join(' | ')} |\n`);
    const rest = rows.length - table.length;
    return `\n${lines.join('')}${rest > 0 ? `\nThe size of ${tally(rest, 'more function')} has changed.\n` : ''}`;
  }

  /** As much of the groups as fits. If some must be left out, it says so. */
  fit(groups: Group[], room: number): string {
    const leftOut = (count: number): string =>
      `- ${tally(count, 'more group')} did not fit here: ${code('checklight review --all')} shows every one.\n`;
    let items: string[] = [];
    for (const detail of DETAILS) {
      items = [];
      let left = room - sizeOf(leftOut(groups.length));
      for (const group of groups) {
        const item = this.itemOf(group, detail);
        if ((left -= sizeOf(item)) < 0) break;
        items.push(item);
      }
      if (items.length === groups.length) return items.join('');
    }
    return items.join('') + leftOut(groups.length - items.length);
  }

  /** It has a row for each function, and one for the other places of each test. */
  private itemOf(group: Group, detail: Detail): string {
    const { title, changes } = group;
    const rows = [...groupBy(changes, (change) => change.function ?? change.proposals[0]!.test).values()];
    const lines = [`- **${prose(title).trim()}** (${prose(describeGroup(group))})`];
    rows.slice(0, detail.rows).forEach((own, index) => {
      const sentence = sentenceOfChange(own[0]!);
      const more = own.length > 1 ? `, and ${own.length - 1} more here` : '';
      lines.push(
        `  - ${this.placeOf(own[0]!.proposals[0]!)}${sentence === title ? '' : `: ${prose(sentence)}`}${more}`,
      );
      for (const doubt of doubtsOfChanges(own).slice(0, DOUBTS_IN_A_ROW)) lines.push(`    - ${prose(doubt)}`);
      if (index === 0 && detail.hasExample) lines.push(...this.exampleOf(own[0]!).map((line) => `    ${line}`));
    });
    if (rows.length > detail.rows) lines.push(`  - and ${rows.length - detail.rows} more`);
    return `${lines.join('\n')}\n`;
  }

  private placeOf({ file, line }: { file: string; line: number }): string {
    return code(`${path.relative(this.review.root, file).replaceAll(path.sep, '/')}:${line}`);
  }

  private exampleOf({ function: compared, proposals }: Change): string[] {
    const diff = compared
      ? diffOfFunction(versionToRead(compared), true)
      : diffOfPlaces(proposals, this.textOf(proposals[0]!));
    const lines = diff
      .slice(0, EXAMPLE_LINES)
      .map(
        ({ sign, text, mark }) => `${sign} ${withoutControls(shorten(text, LINE_LENGTH))}${mark ? MARKS[mark] : ''}`,
      );
    return lines.length > 0 ? codeBlock(lines.join('\n'), 'diff').split('\n') : [];
  }
}

/** One of our sentences, whose code is in backticks. A backtick in that code can swap the two, so both are made safe. */
function prose(sentence: string): string {
  const pieces = withoutControls(sentence).replaceAll('\n', ' ').split('`');
  const written = pieces.map((piece, index) => (index % 2 === 1 ? code(piece) : escaped(piece)));
  // Two code spans that touch would be read as one.
  return written.map((piece, index) => (piece === '' && index > 0 && index < pieces.length - 1 ? ' ' : piece)).join('');
}

/** No escape stops GitHub from linking `@name`, `#12` or an address, but an invisible character inside it does. */
function escaped(text: string): string {
  return text.replace(/[\\*_[\]<>&|~$#]/g, '\\$&').replace(/[@#]|:(?=\S)|\.(?=[a-z])|GH(?=-\d)/gi, '$&\u2060');
}
