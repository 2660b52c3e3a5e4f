// What to write between the braces of an expectation.
import type { Bytes } from '../../../text/bytes';
import { overlaps, trimmed } from '../../../text/lines';
import type { Span } from '../../../text/span';
import type { VerifierDialect } from '../../../verify/verifier';
import {
  excerptOf,
  matchesMessage,
  MIN_LIKENESS,
  QUOTED_NAME,
  type Quotation,
  searches,
} from '../../causes/verifier-messages';
import { volatileFinder } from '../../output/volatile';

/** A stretch of the message that is written as a regex. */
interface Hole extends Span {
  regex: Bytes;
}

/** A place in a file, whose numbers change with each edit above it. */
const PLACE = /(?<= at )[^()]{1,500}?:\d+:\d+(?=\))|(?:<stdin>|[\w./\\-]{1,200}\.\w+):\d+:\d+/g;
const volatileTextIn = volatileFinder([], '');
/** What would end the message or its comment early, or be taken for a line break. */
const UNQUOTABLE = /\{\{+|\}\}+|\*\/|\/\*|\\n/g;
const ANYTHING = '.*';

/** The whole first line of a message, or as much of it as `former` quoted of its earlier wording. */
export function quotationOf(message: Bytes, dialect: VerifierDialect, former?: Quotation): Quotation {
  if (former && matchesMessage(former, message)) return { text: former.text, isRegex: former.isRegex };
  const line = firstLineOf(message);
  const excerpt = former && excerptOf(former, line);
  if (excerpt && excerpt.likeness >= MIN_LIKENESS) {
    const { start, end } = excerpt.span;
    const kept = excerpt.regexes.flatMap(({ source, gap }) => holeFor(source, line, gap) ?? []);
    const holes = kept.map((hole) => ({ ...hole, start: hole.start - start, end: hole.end - start }));
    const quotation = withHoles(line.slice(start, end), holes, dialect);
    if (quotation.text !== '' && matchesMessage(quotation, message)) return quotation;
  }
  return withHoles(line, [], dialect);
}

/** One quotation for messages that differ at most inside quotes, as a type does from one target to the next. */
export function commonQuotationOf(messages: Bytes[], dialect: VerifierDialect): Quotation {
  const lines = messages.map(firstLineOf);
  const [first = [], ...others] = lines.map((line) => [...line.matchAll(QUOTED_NAME)]);
  const differing = first.filter(([name], index) => others.some((names) => names[index]?.[0] !== name));
  const holes = differing.map(({ 0: name, index }) => ({
    start: index + 1,
    end: index + name.length - 1,
    regex: ANYTHING,
  }));
  return withHoles(lines[0]!, holes, dialect);
}

function firstLineOf(message: Bytes): Bytes {
  return /[^\r\n]+/.exec(message)?.[0] ?? '';
}

/** An author's regex stays if it matches all that now stands between the words around it, or all but its spaces. */
function holeFor(regex: Bytes, line: Bytes, gap: Span): Hole | undefined {
  const fit = [trimmed(line, gap), gap].find(({ start, end }) => searches(`^(${regex})$`, line.slice(start, end)));
  return fit && { ...fit, regex };
}

/** Quotes a text with the author's regexes in it, and with `{{.*}}` for what cannot be written as it is. */
function withHoles(text: Bytes, authors: Hole[], dialect: VerifierDialect): Quotation {
  const holes = [...authors];
  const addHoles = (spans: Span[]): void => {
    for (const span of spans)
      if (!holes.some((other) => overlaps(other, span))) holes.push({ ...span, regex: ANYTHING });
  };
  const matchesOf = (pattern: RegExp): Span[] =>
    [...text.matchAll(pattern)].map(({ 0: found, index }) => ({ start: index, end: index + found.length }));
  addHoles([...matchesOf(PLACE), ...volatileTextIn(text)]);
  // MLIR takes all up to the end of the line, unless it looks for regexes.
  const countsBraces = dialect === 'clang' || holes.length > 0;
  if (countsBraces) addHoles(matchesOf(UNQUOTABLE));
  holes.sort((one, other) => one.start - other.start);

  const pieces: Bytes[] = [];
  for (const [index, hole] of [...holes, undefined].entries()) {
    const literal = text.slice(holes[index - 1]?.end ?? 0, hole?.start);
    // A brace next to ours would be counted with them.
    pieces.push(countsBraces ? literal.replace(/^[{}]+|[{}]+$/g, '') : literal, hole ? `{{${hole.regex}}}` : '');
  }
  // A match may start and end anywhere, so a wildcard at either end says nothing.
  const quoted = pieces.join('').replace(/^(?:\s*\{\{\.\*\}\})+|(?:\{\{\.\*\}\}\s*)+$/g, '');
  return { text: quoted.trim(), isRegex: holes.length > 0 && quoted.includes('{{') };
}
