// A review as a comment on a pull request. All that comes from a test stays text, and mentions nobody.
import path from 'node:path';
import { code, codeBlock, shorten } from '../../analysis/features/markdown';
import { sentenceOfDoubt } from '../../diagnosis/render/doubts';
import { linesOfRepair } from '../../diagnosis/render/diffs';
import { describeGroup, type Group } from '../../diagnosis/review/group';
import type { Proposal } from '../../diagnosis/review/proposal';
import { tally } from '../../diagnosis/wording';
import type { CommitReview } from '../../git/review';
import { withoutControls } from '../../text/plain-text';

/** GitHub refuses a comment of more than 65,536 characters. This leaves room for a line or two of the poster's own. */
const MAX_BYTES = 64_000;
/** Doubts come first, and may take this share of the room. */
const DOUBTS_SHARE = 0.85;
/** How much is shown of each group, from the most to the least. The first that fits is taken. */
const DETAILS = [
  { places: 30, hasExample: true },
  { places: 5, hasExample: true },
  { places: 5, hasExample: false },
  { places: 1, hasExample: false },
];
const EXAMPLE_LINES = 6;
const LINE_LENGTH = 160;

type Detail = (typeof DETAILS)[number];

const sizeOf = (text: string): number => Buffer.byteLength(text);

export function reviewMarkdown(groups: Group[], review: CommitReview, summary: string[]): string {
  const doubtful = groups.filter(({ doubts }) => doubts.length > 0);
  const others = groups.filter(({ doubts }) => doubts.length === 0);
  const head = `### Review of the test changes\n\n${summary.map((line) => `- ${prose(line)}\n`).join('')}\n`;
  const writer = new GroupWriter(review);

  const doubtsRoom = (MAX_BYTES - sizeOf(head)) * DOUBTS_SHARE;
  const doubts = doubtful.length > 0 ? `#### Doubts\n\n${writer.fit(doubtful, doubtsRoom)}\n` : '';
  if (others.length === 0) return head + doubts;
  const [open, close] = [
    `<details><summary>${tally(others.length, 'group')} with no doubt</summary>\n\n`,
    '\n</details>\n',
  ];
  return head + doubts + open + writer.fit(others, MAX_BYTES - sizeOf(head + doubts + open + close)) + close;
}

class GroupWriter {
  private readonly texts: Map<string, string>;

  constructor(private readonly review: CommitReview) {
    this.texts = new Map(review.plans.flatMap(({ texts }) => [...texts]));
  }

  /** As much of the groups as fits. If some must be left out, it says so. */
  fit(groups: Group[], room: number): string {
    const leftOut = (count: number): string =>
      `- ${tally(count, 'more group')} did not fit here: run ${code('checklight review')} to see them.\n`;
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

  private itemOf(group: Group, { places, hasExample }: Detail): string {
    const { title, doubts, proposals } = group;
    const lines = [
      `- **${prose(title)}** (${[prose(describeGroup(group)), ...doubts.map(code)].join(', ')})`,
      ...proposals.slice(0, places).map((proposal) => `  - ${this.placeOf(proposal, title)}`),
      ...(proposals.length > places ? [`  - and ${proposals.length - places} more`] : []),
      ...(hasExample ? this.exampleOf(proposals[0]!).map((line) => `  ${line}`) : []),
    ];
    return `${lines.join('\n')}\n`;
  }

  private placeOf({ file, line, sentence, doubts }: Proposal, title: string): string {
    const name = path.relative(this.review.root, file).replaceAll(path.sep, '/');
    const sentences = [...(sentence === title ? [] : [sentence]), ...doubts.map(sentenceOfDoubt)];
    return [code(`${name}:${line}`), ...sentences.map((each) => `${prose(each)}.`)].join(' ');
  }

  private exampleOf(proposal: Proposal): string[] {
    const { before, after } = linesOfRepair(proposal, this.texts.get(proposal.file) ?? '');
    const signed = (sign: string, lines: string[]): string[] => [
      ...lines.slice(0, EXAMPLE_LINES).map((line) => `${sign} ${withoutControls(shorten(line, LINE_LENGTH))}`),
      ...(lines.length > EXAMPLE_LINES ? [`${sign} (${tally(lines.length - EXAMPLE_LINES, 'more line')})`] : []),
    ];
    const lines = [...signed('-', before), ...signed('+', after)];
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
  return text.replace(/[\\*_[\]<>&|~$#]/g, '\\$&').replace(/[@#]|:(?=\S)|www(?=\.)|GH(?=-\d)/gi, '$&\u2060');
}
