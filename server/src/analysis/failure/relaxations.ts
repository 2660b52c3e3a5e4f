// Each of these tries a failed pattern again in its own range, with one thing relaxed.
import type { Match } from '../../filecheck/match/matcher';
import type { CheckOptions } from '../../filecheck/options';
import type { Bytes } from '../../text/bytes';
import { lineAround, linesIn } from '../../text/lines';
import type { Span } from '../../text/span';
import { tokensOf } from './alignment';
import type { Explanation } from './explanation';
import type { Miss } from './miss';
import { Finder, literal, type Piece, regex } from './pieces';
import { display, quote } from '../../diagnosis/wording';

const MAX_LINES = 10_000;

type Relaxation = (miss: Miss, zone: Span) => Explanation | undefined;

function retry(miss: Miss, zone: Span, pieces: Piece[], changes: Partial<CheckOptions> = {}): Match | undefined {
  const { input, options } = miss.matching;
  return new Finder(pieces, { ...options, ...changes }).first(input, zone);
}

function found(miss: Miss, span: Span, sentence: string, label: string): Explanation {
  return { sentence, evidence: { span, label }, actual: lineAround(miss.matching.input, span.start) };
}

const textOf = (miss: Miss, { start, end }: Span): Bytes => miss.matching.input.slice(start, end);

const ignoringCarriageReturns: Relaxation = (miss, zone) => {
  if (!/\r(?!\n)/.test(textOf(miss, zone))) return undefined;
  const line = linesIn(miss.matching.input, zone, MAX_LINES).find((span) => {
    const text = textOf(miss, span).replaceAll('\r', '');
    return text.length < span.end - span.start && miss.finder.first(text, { start: 0, end: text.length });
  });
  if (!line) return undefined;
  const sentence = `Only a carriage return differs: the output has ${miss.matching.quote(line)}.`;
  return found(miss, line, sentence, 'only a carriage return differs');
};

const ignoringWhitespace: Relaxation = (miss, zone) => {
  const tokens = miss.pieces.flatMap((piece) =>
    piece.role === 'text' ? tokensOf(piece.value!).flatMap((token) => (token.trim() ? literal(token) : [])) : piece,
  );
  const spaced = tokens.flatMap((token, index) => (index === 0 ? [token] : [regex(' *'), token]));
  const match = retry(miss, zone, spaced, { strictWhitespace: false });
  if (!match) return undefined;
  const sentence = `Only whitespace differs: the output has ${miss.matching.quote(match)}.`;
  return found(miss, match, sentence, 'only whitespace differs');
};

const ignoringCase: Relaxation = (miss, zone) => {
  const match = retry(miss, zone, miss.pieces, { ignoreCase: true });
  if (!match) return undefined;
  return found(miss, match, `Only case differs: the output has ${miss.matching.quote(match)}.`, 'only case differs');
};

const allowingPartOfLine: Relaxation = (miss, zone) => {
  const match = miss.matching.options.matchFullLines && retry(miss, zone, miss.pieces, { matchFullLines: false });
  if (!match) return undefined;
  const sentence = 'It matches only part of a line, and --match-full-lines wants all of it.';
  return found(miss, match, sentence, 'only part of the line');
};

/** Lets one variable at a time have any value. */
export const explainVariable: Relaxation = (miss, zone) => {
  const { pieces } = miss;
  // With nothing fixed around it, a free variable would match anywhere.
  if (!pieces.some(({ role, written }) => role === 'text' && written.trim() !== '')) return undefined;
  for (const use of pieces.filter(({ role, value }) => role === 'use' && value !== undefined)) {
    const free = (piece: Piece): Piece => ({
      role: 'definition',
      written: piece === use ? '[[_free:[-%@#$.0-9A-Za-z_]+]]' : '[[_free]]',
    });
    const match = retry(
      miss,
      zone,
      pieces.map((piece) => (piece.name === use.name ? free(piece) : piece)),
    );
    const actual = match?.captures.find(({ name }) => name === '_free');
    if (!match || !actual) continue;
    const was = `${display(use.name!)} was ${quote(use.value!)}`;
    const sentence = `${was}${sourceOfValue(miss, use.name!)}, and the output has ${quote(actual.value)}.`;
    return found(miss, actual.input!, sentence, was);
  }
  return undefined;
};

function sourceOfValue({ matching, event, lineOf }: Miss, expression: Bytes): string {
  const names: Bytes[] = expression.match(/(?<![%@\w])\$?[A-Za-z_]\w*(?![\w(])/g) ?? [];
  const earlier = matching.events.slice(0, matching.events.indexOf(event));
  const capture = earlier.findLast(({ captures }) => captures.some(({ name }) => names.includes(name)));
  const directive = matching.directiveOn(capture?.line);
  if (directive) return ` from line ${lineOf(directive)}`;
  const { strings, numbers } = matching.file.defined;
  return names.some((name) => strings.has(name) || numbers.has(name)) ? ' from -D' : '';
}

/** Differences that a reader cannot see, or would overlook. */
export function explainSpelling(miss: Miss, zone: Span): Explanation | undefined {
  return (
    ignoringCarriageReturns(miss, zone) ??
    ignoringWhitespace(miss, zone) ??
    ignoringCase(miss, zone) ??
    allowingPartOfLine(miss, zone)
  );
}
