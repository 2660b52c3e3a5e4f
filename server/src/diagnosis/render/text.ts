// Causes and repairs as text, for a person at a terminal or reading a CI log.
import path from 'node:path';
import { diffArrays } from 'diff';
import { groupBy } from '../../base/group-by';
import { type Bytes, decodeUtf8 } from '../../text/bytes';
import { lineEndAt, lineStartAt } from '../../text/lines';
import { withoutControls } from '../../text/plain-text';
import { isComparison } from '../causes/blame';
import type { RunRecord } from '../record/record';
import type { Cause } from '../causes/cause';
import { describeGroup, type Group } from '../review/group';
import type { Proposal } from '../review/proposal';
import { applyReplacements } from '../repair/repair';
import type { SuspiciousPass } from '../run-review';
import { tally } from '../wording';

export interface ExplainedTest {
  file: string;
  name: string;
  verdict: string;
  /** `source` is the line that a cause is on, where that is known. */
  causes: (Cause & { source?: Bytes })[];
  baseline?: RunRecord['baseline'];
  /** Of a test that has passed. */
  suspicions?: SuspiciousPass[];
}

export interface TextStyle {
  /** Paths are given from here. */
  cwd: string;
  colour: boolean;
}

const SOURCE_WIDTH = 140;
const SHOWN_FRAMES = 6;
const SHOWN_LINES = 8;
const HEADINGS = {
  regression: 'Likely regressions, which are never repaired',
  removal: 'Removals, which need --allow-removals',
  unrepaired: 'Not repaired',
  repair: 'Repairs',
};
/** The frames that every crash has on top. */
const HANDLER =
  /PrintStackTrace|SignalHandler|CleanupOnSignal|^\W*(?:raise|abort|gsignal|__\w+|_sigtramp)\b|libc\.so|^0x/;

const CODES = { bold: 1, red: 31, green: 32, dim: 2 };
const styled = ({ colour }: TextStyle, look: keyof typeof CODES, text: string): string =>
  colour ? `\x1b[${CODES[look]}m${text}\x1b[0m` : text;

const plain = (text: string): string => withoutControls(text).replaceAll('\n', ' ');

interface Member {
  test: ExplainedTest;
  cause: ExplainedTest['causes'][number];
}

/** Equal causes are told once. Those that a test failed with first lead, and of those, what is no comparison. */
export function explanationText(tests: ExplainedTest[], style: TextStyle): string {
  const groups = new Map<string, Member[]>();
  for (const test of tests) {
    for (const cause of test.causes) {
      if (!groups.get(cause.group.key)?.push({ test, cause })) groups.set(cause.group.key, [{ test, cause }]);
    }
  }
  const isLater = (members: Member[]): number => Number(members.every(({ test, cause }) => cause !== test.causes[0]));
  const isCheck = ([first]: Member[]): number => Number(isComparison(first!.cause.kind));
  const sorted = [...groups.values()].sort(
    (one, other) => isLater(one) - isLater(other) || isCheck(one) - isCheck(other) || other.length - one.length,
  );
  return sorted
    .map((members) => {
      const { cause } = members[0]!;
      const byTest = groupBy(members, ({ test }) => test);
      const title = members.length > 1 ? cause.group.title : cause.message;
      const size = members.length > 1 ? ` (${tally(members.length, 'place')} in ${tally(byTest.size, 'test')})` : '';
      const lines = [`${styled(style, 'red', `${cause.kind}:`)} ${styled(style, 'bold', plain(title))}${size}`];
      for (const [index, own] of [...byTest.values()].entries()) {
        const first = own[0]!.cause;
        const sentence = first.message === title ? '' : `: ${plain(first.message)}`;
        const more = own.length > 1 ? `, and ${own.length - 1} more here` : '';
        lines.push(`  ${placeText(first, style)}${sentence}${more}`, ...(index === 0 ? detailLines(first, style) : []));
      }
      return `${lines.join('\n')}\n\n`;
    })
    .join('');
}

/** Checks of tests that pass, but probably for the wrong reason. */
export function suspicionsText(tests: ExplainedTest[], style: TextStyle): string {
  const suspicions = tests.flatMap((test) => test.suspicions ?? []);
  const label = styled(style, 'bold', 'suspicious pass:');
  return suspicions.map((each) => `${label} ${placeText(each, style)}: ${plain(each.message)}\n\n`).join('');
}

/** `texts` has each file as the repairs found it. */
export function repairsText(groups: Group[], textOf: (proposal: Proposal) => Bytes, style: TextStyle): string {
  return groups
    .map((group, index) => {
      const { id, title, status, proposals } = group;
      const heading =
        groups[index - 1]?.status === status ? '' : `${styled(style, 'bold', `== ${HEADINGS[status]}`)}\n\n`;
      const lines = [`${styled(style, 'dim', id)} ${styled(style, 'bold', plain(title))} (${describeGroup(group)})`];
      for (const [at, own] of [...groupBy(proposals, ({ test }) => test).values()].entries()) {
        const first = own[0]!;
        const sentence = first.sentence === title ? '' : `: ${plain(first.sentence)}`;
        lines.push(
          `  ${placeText(first, style)}${sentence}${own.length > 1 ? `, and ${own.length - 1} more here` : ''}`,
        );
        if (at > 0 || first.replacements.length === 0) continue;
        const { before, after } = linesOfRepair(first, textOf(first));
        lines.push(...signed('-', before).map((line) => styled(style, 'red', line)));
        lines.push(...signed('+', after).map((line) => styled(style, 'green', line)));
      }
      return `${heading}${lines.join('\n')}\n\n`;
    })
    .join('');
}

/** The whole lines that a repair takes away, and those that it puts there. */
export function linesOfRepair({ replacements }: Proposal, text: Bytes): { before: string[]; after: string[] } {
  if (replacements.length === 0) return { before: [], after: [] };
  const start = lineStartAt(text, Math.min(...replacements.map(({ span }) => span.start)));
  const old = text.slice(start, lineEndAt(text, Math.max(...replacements.map(({ span }) => span.end))));
  const shifted = replacements.map(({ span, text }) => ({
    span: { start: span.start - start, end: span.end - start },
    text,
  }));
  const [was, is] = [old, applyReplacements(old, shifted)].map((each) => decodeUtf8(each).split(/\r?\n/));
  const hunks = diffArrays(was!, is!, { maxEditLength: 2000 }) ?? [
    { removed: true, added: false, value: was! },
    { added: true, removed: false, value: is! },
  ];
  return {
    before: hunks.flatMap(({ removed, value }) => (removed ? value : [])),
    after: hunks.flatMap(({ added, value }) => (added ? value : [])),
  };
}

function signed(sign: string, lines: string[]): string[] {
  const shown = lines
    .slice(0, SHOWN_LINES)
    .map((line) => `    ${sign} ${withoutControls(line.slice(0, 2 * SOURCE_WIDTH))}`);
  return lines.length > SHOWN_LINES
    ? [...shown, `    ${sign} (${tally(lines.length - SHOWN_LINES, 'more line')})`]
    : shown;
}

function placeText(
  { file, line, column }: { file: string; line?: number; column?: number },
  { cwd }: TextStyle,
): string {
  const relative = path.isAbsolute(file) ? path.relative(cwd, file) : file;
  return plain([relative.length < file.length ? relative : file, line, column].filter(Boolean).join(':'));
}

function detailLines(cause: ExplainedTest['causes'][number], style: TextStyle): string[] {
  const { source, column, length = 1, notes = [], stack = [], runLines, line } = cause;
  const lines: string[] = [];
  if (source?.trim()) {
    const at = column ? column - 1 : source.search(/\S/);
    const from = Math.max(source.search(/\S/), at - SOURCE_WIDTH / 2, 0);
    const shown = (start: number, end: number): string =>
      withoutControls(decodeUtf8(source.slice(start, end))).replaceAll('\t', ' ');
    const width = [...shown(at, Math.min(at + length, from + SOURCE_WIDTH))].length;
    const caret = `${' '.repeat([...shown(from, at)].length)}^${'~'.repeat(Math.max(0, width - 1))}`;
    lines.push(shown(from, from + SOURCE_WIDTH), styled(style, 'red', caret));
  }
  if (runLines.length > 0 && !runLines.includes(line))
    lines.push(styled(style, 'dim', `on RUN line ${runLines.join(', ')}`));
  const frames = stack
    .slice(
      Math.max(
        0,
        stack.findIndex(({ label }) => !HANDLER.test(label)),
      ),
    )
    .slice(0, SHOWN_FRAMES);
  const framed = frames.map(
    ({ label, file, line }) => `at ${plain(label)}${file ? ` (${placeText({ file, line }, style)})` : ''}`,
  );
  return [...lines, ...notes.map((note) => `note: ${plain(note)}`), ...framed].map((each) => `    ${each}`);
}
