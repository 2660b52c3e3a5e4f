// Failures whose line has changed.
import { linesIn, trimmed } from '../../text/lines';
import type { Span } from '../../text/span';
import { align, type Alignment, tokensOf } from './alignment';
import type { Explanation } from './explanation';
import type { Miss } from './miss';
import type { Piece } from './pieces';
import { counted, display, quote } from '../../diagnosis/wording';

const MAX_LINES = 10_000;
const SHORTLIST = 3;
const NAMED_DIFFERENCES = 2;

/** Less of a pattern than this is found in lines that have nothing to do with it. */
const ALIKE = 0.4;

/** Of two lines that are about as alike, the nearer is the likelier. */
const DISTANCE_COST = 0.04;

interface Candidate extends Alignment {
  span: Span;
}

export function alignWith({ matching, pieces }: Miss, line: Span): Candidate | undefined {
  const { input, options } = matching;
  const span = options.strictWhitespace && options.matchFullLines ? line : trimmed(input, line);
  const alignment = align(pieces, input.slice(span.start, span.end), options);
  return alignment && { ...alignment, span };
}

/** Says how one line differs from the pattern, if they are alike. */
export function explainChange(miss: Miss, line: Span, subject: string): Explanation | undefined {
  return describe(alignWith(miss, line), subject);
}

export function explainClosestLine(miss: Miss): Explanation | undefined {
  const candidates = shortlist(miss).flatMap(({ span, distance }) => {
    const candidate = alignWith(miss, span);
    return candidate ? { candidate, merit: candidate.likeness - DISTANCE_COST * Math.log1p(distance) } : [];
  });
  return describe(candidates.sort((one, other) => other.merit - one.merit)[0]?.candidate, 'The closest line');
}

/** Aligning is slow, so it is for the lines that hold most of the pattern's words, and the first that holds many. */
function shortlist(miss: Miss): { span: Span; distance: number }[] {
  const { input } = miss.matching;
  const words = miss.pieces.flatMap(({ value = '' }) => tokensOf(value)).filter((token) => token.trim() !== '');
  // The ends of a long word count too, since the word may have been renamed.
  const parts = words.flatMap((word) => {
    const third = Math.ceil(word.length / 3);
    return word.length < 5 ? [word] : [word, word.slice(0, third + 1), word.slice(-third)];
  });
  const lines = linesIn(input, miss.searched, MAX_LINES).map((span, distance) => {
    const text = input.slice(span.start, span.end);
    return { span, distance, shared: parts.reduce((sum, part) => sum + (text.includes(part) ? part.length : 0), 0) };
  });
  const best = lines
    .toSorted((one, other) => other.shared - one.shared)
    .slice(0, 10 * SHORTLIST)
    .filter(({ span, shared }) => shared > 0 && !miss.ownerOf(span))
    .slice(0, SHORTLIST);
  const first = best[0] && lines.find(({ shared }) => shared >= 0.7 * best[0]!.shared);
  return first && !best.includes(first) && !miss.ownerOf(first.span) ? [...best, first] : best;
}

function describe(candidate: Candidate | undefined, subject: string): Explanation | undefined {
  if (!candidate || candidate.likeness < ALIKE) return undefined;
  const { steps, span } = candidate;
  const differences = steps.flatMap((step) =>
    'dropped' in step ? differenceOf(step.dropped, step.actual.trim()) : [],
  );
  if (differences.length === 0) return undefined;
  const rest = differences.length - NAMED_DIFFERENCES;
  const named = [...differences.slice(0, NAMED_DIFFERENCES), ...(rest > 0 ? [counted(rest, 'more difference')] : [])];
  const label = subject.replace(/^The /, '');
  return { sentence: `${subject} has ${named.join(', and ')}.`, evidence: { span, label }, actual: span };
}

function differenceOf(dropped: Piece[], actual: string): string[] {
  const written = dropped
    .map((piece) => piece.written)
    .join('')
    .trim();
  const values = dropped.flatMap(({ name, value }) => (name && value ? `${display(name)} was ${quote(value)}` : []));
  const expected = `${quote(written, 30)}${values.length > 0 ? ` (${values.join(', ')})` : ''}`;
  if (!written) return actual ? [`an extra ${quote(actual, 30)}`] : [];
  return [actual ? `${quote(actual, 30)} instead of ${expected}` : `no ${expected}`];
}
