// Causes as text, for a person at a terminal or reading a CI log.
import { groupBy } from '../../base/group-by';
import { type Bytes, decodeUtf8 } from '../../text/bytes';
import { withoutControls } from '../../text/plain-text';
import { isComparison } from '../causes/blame';
import type { RunRecord } from '../record/record';
import type { Cause } from '../causes/cause';
import { belowHandlers } from '../causes/crash';
import type { SuspiciousPass } from '../run-review';
import { tally } from '../wording';
import { placeText, plain, styled, type TextStyle } from './text-style';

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

const SOURCE_WIDTH = 140;
const SHOWN_FRAMES = 6;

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
  const frames = belowHandlers(stack).slice(0, SHOWN_FRAMES);
  const framed = frames.map(
    ({ label, file, line }) => `at ${plain(label)}${file ? ` (${placeText({ file, line }, style)})` : ''}`,
  );
  return [...lines, ...notes.map((note) => `note: ${plain(note)}`), ...framed].map((each) => `    ${each}`);
}
