import type { Bytes } from '../../text/bytes';
import { lineAround, linesIn } from '../../text/lines';
import type { Span } from '../../text/span';
import { alignWith } from './closest-line';
import type { Explanation } from './explanation';
import type { Failure, Matching } from './matching';
import { Miss } from './miss';
import type { Piece } from './pieces';

const MAX_LINES = 30;
const MAX_LINE_BYTES = 2000;

const expectedText = (pieces: Piece[]): Bytes => pieces.map(({ value, written }) => value ?? written).join('');

/** Two texts whose diff shows the failure and nothing else: what a regex or variable rightly matched is on both sides. */
export function compare(
  matching: Matching,
  { directive, event }: Failure,
  explanation: Explanation | undefined,
): { expected: Bytes; actual: Bytes } | undefined {
  if (!event) return undefined;
  const { input } = matching;
  const textOf = (span: Span): Bytes =>
    linesIn(input, span, MAX_LINES)
      .map(({ start, end }) => input.slice(start, Math.min(end, start + MAX_LINE_BYTES)))
      .join('\n');
  const line = lineAround(input, event.input.start);
  if (event.kind === 'excluded-match') {
    const expected = [textOf({ ...line, end: event.input.start }), textOf({ ...line, start: event.input.end })];
    return { expected: expected.join(''), actual: textOf(line) };
  }
  if (!directive) return undefined;
  if (explanation?.between)
    return { expected: textOf(line), actual: `${textOf(explanation.between)}\n${textOf(line)}` };

  const miss = new Miss(matching, directive, event, ({ line }) => line);
  const steps = explanation?.actual && alignWith(miss, explanation.actual)?.steps;
  if (!steps) {
    return { expected: expectedText(miss.pieces), actual: textOf(miss.ownLine ?? miss.searched).replace(/^\n/, '') };
  }
  return {
    expected: steps.map((step) => ('kept' in step ? step.actual : expectedText(step.dropped))).join(''),
    actual: steps.map(({ actual }) => actual).join(''),
  };
}
