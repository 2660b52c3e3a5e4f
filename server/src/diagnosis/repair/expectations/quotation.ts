// What to write between the braces of an expectation.
import type { Bytes } from '../../../text/bytes';
import { overlaps } from '../../../text/lines';
import type { Span } from '../../../text/span';
import type { VerifierDialect } from '../../../verify/verifier';
import { ALIKE, excerptOf, matchesMessage, type Quotation, searches } from '../../causes/verifier-messages';

/** A stretch of the message that is written as a regex. */
interface Hole extends Span {
  regex: Bytes;
  isAuthors?: boolean;
}

/** What differs from one machine or run to the next: places in files, paths and addresses. */
const UNSTABLE =
  /(?<= at )[^()]{1,500}?:\d+:\d+(?=\))|(?:(?<![\w.:/\\])(?:[A-Za-z]:|\.\.?)?(?:[\\/]+[\w.+@~-]+){2,}|<stdin>|\b[\w./\\-]{1,200}\.\w+(?=:\d+:\d))(?::\d+){0,2}|\b0x0*[57][\da-f]{11}\b/g;
/** What would end the message or its comment early, or be taken for a line break. */
const UNQUOTABLE = /\{\{+|\}\}+|\*\/|\/\*|\\n/g;
const MAX_GAP_WORDS = 30;

/** The whole first line of a message, or as much of it as `former` quoted of its earlier wording. */
export function quotationOf(message: Bytes, dialect: VerifierDialect, former?: Quotation): Quotation {
  if (former && matchesMessage(former, message)) return { text: former.text, isRegex: former.isRegex };
  const line = /[^\r\n]+/.exec(message)?.[0] ?? '';
  const excerpt = former && excerptOf(former, line);
  if (excerpt && excerpt.likeness >= ALIKE) {
    const kept: Hole[] = [];
    for (const { source, gap } of excerpt.regexes) {
      const start = Math.max(gap.start, excerpt.span.start, kept.at(-1)?.end ?? 0);
      const span = fitOf(source, line, { start, end: Math.min(gap.end, excerpt.span.end) });
      if (span) kept.push({ ...span, regex: source, isAuthors: true });
    }
    const quotation = written(line, excerpt.span, kept, dialect);
    if (quotation.text !== '' && matchesMessage(quotation, message)) return quotation;
  }
  return written(line, { start: 0, end: line.length }, [], dialect);
}

/** One quotation for messages that differ only inside quotes, as a type does from one target to the next. */
export function commonQuotationOf(messages: Bytes[], dialect: VerifierDialect): Quotation | undefined {
  const [first = [], ...others] = messages.map((message) => /[^\r\n]*/.exec(message)![0].split(/((?<!\w)'.*?'(?!\w))/));
  const holes: Hole[] = [];
  let offset = 0;
  for (const [index, piece] of first.entries()) {
    if (others.some((other) => other.length !== first.length || other[index] !== piece)) {
      if (index % 2 === 0) return undefined;
      holes.push({ start: offset + 1, end: offset + piece.length - 1, regex: '.*' });
    }
    offset += piece.length;
  }
  return written(first.join(''), { start: 0, end: offset }, holes, dialect);
}

/** The longest run of whole words in a gap that a regex matches from end to end. */
function fitOf(regex: Bytes, line: Bytes, gap: Span): Span | undefined {
  if (gap.start > gap.end) return undefined;
  const words = [...line.slice(gap.start, gap.end).matchAll(/\w+|\W/g)];
  const edges = [...words.map(({ index }) => gap.start + index), gap.end];
  if (edges.length > MAX_GAP_WORDS) edges.splice(MAX_GAP_WORDS / 2, edges.length - MAX_GAP_WORDS);
  const spans = edges.flatMap((start) => edges.filter((end) => end >= start).map((end) => ({ start, end })));
  const hasSpaceAtAnEnd = ({ start, end }: Span): number =>
    Number(end > start && (line[start] === ' ' || line[end - 1] === ' '));
  return spans
    .filter(({ start, end }) => end > start || gap.start === gap.end || (regex === '$' && end === line.length))
    .sort(
      (one, other) => hasSpaceAtAnEnd(one) - hasSpaceAtAnEnd(other) || other.end - other.start - (one.end - one.start),
    )
    .find(({ start, end }) => searches(`^(${regex})$`, line.slice(start, end)));
}

function written(line: Bytes, span: Span, kept: Hole[], dialect: VerifierDialect): Quotation {
  const holes = [...kept];
  const addHoles = (pattern: RegExp): void => {
    for (const { 0: found, index } of line.matchAll(pattern)) {
      const hole = { start: Math.max(index, span.start), end: Math.min(index + found.length, span.end), regex: '.*' };
      // The author's regex may stand for the folders of a path, and leave its file name to be checked.
      const isCovered = kept.some(
        ({ start, end }) =>
          start <= hole.start &&
          (hole.end <= end || (hole.start < end && /^[\\/]?[\w.+-]+\.\w+[:\d]*$/.test(line.slice(end, hole.end)))),
      );
      if (hole.start >= hole.end || isCovered) continue;
      for (const other of holes.filter((each) => overlaps(each, hole))) {
        holes.splice(holes.indexOf(other), 1);
        Object.assign(hole, { start: Math.min(hole.start, other.start), end: Math.max(hole.end, other.end) });
      }
      holes.push(hole);
    }
  };
  addHoles(UNSTABLE);
  // MLIR takes all up to the end of the line, unless it looks for regexes.
  if (dialect === 'clang' || holes.length > 0) addHoles(UNQUOTABLE);
  holes.sort((one, other) => one.start - other.start);

  const texts = [...holes, { start: span.end }].map(({ start }, index) =>
    line.slice(holes[index - 1]?.end ?? span.start, start),
  );
  if (dialect === 'clang' || holes.length > 0) {
    // A brace next to ours would be counted with them.
    const isFree = (index: number): boolean => !holes[index]?.isAuthors;
    texts.forEach((text, index) => {
      const rest = isFree(index - 1) ? text.replace(/^[{}]+/, '') : text;
      texts[index] = isFree(index) ? rest.replace(/[{}]+$/, '') : rest;
    });
  }
  while (holes[0]?.isAuthors === undefined && holes.length > 0 && texts[0]!.trim() === '')
    [holes, texts].forEach((list) => list.shift());
  while (holes.at(-1)?.isAuthors === undefined && holes.length > 0 && texts.at(-1)!.trim() === '')
    [holes, texts].forEach((list) => list.pop());
  const text = texts.map((piece, index) => (holes[index] ? `${piece}{{${holes[index].regex}}}` : piece)).join('');
  return { text: text.trim(), isRegex: holes.length > 0 };
}
