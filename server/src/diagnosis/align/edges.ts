// A pattern may cover part of a line. Where its ends have changed, this decides how much the new one covers.
import type { Bytes } from '../../text/bytes';
import type { Span } from '../../text/span';
import { plainTextOf } from './atoms';
import type { Piece } from './fit';
import { bracketAt, commentStart, imbalanceOf, tokensOf } from './tokens';

/** Widens what differs at the ends to whole operands, and balances the brackets that the old pattern balanced. */
export function completeEdges(pieces: Piece[], line: Bytes, room: Span): void {
  if (pieces.every((piece) => piece.isSame)) return;
  const old = imbalanceOf(plainTextOf(pieces.flatMap((piece) => piece.atoms)));
  const excess = (): { open: number; closed: number } => {
    const texts = pieces.map((piece) => (piece.isSame ? plainTextOf(piece.atoms) : line.slice(piece.start, piece.end)));
    const { open, closed } = imbalanceOf(texts.join(''));
    return { open: open - old.open, closed: closed - old.closed };
  };
  const last = pieces.at(-1)!;
  const comment = commentStart(line);
  const end = endOf(
    last,
    line,
    Math.min(room.end, last.end <= comment ? comment : line.trimEnd().length),
    excess().open,
  );
  if (!last.isSame) last.end = end;
  else if (end > last.end) pieces.push({ atoms: [], start: last.end, end, isSame: false });
  const first = pieces[0]!;
  const start = startOf(pieces, line, room.start, excess().closed);
  if (!first.isSame) first.start = start;
  else if (start < first.start) pieces.unshift({ atoms: [], start, end: first.start, isSame: false });
}

/** `open` is how many more brackets are open than the old pattern left open. */
function endOf(last: Piece, line: Bytes, limit: number, open: number): number {
  const [old, fresh] = [plainTextOf(last.atoms), line.slice(last.start, last.end)];
  const wordsIn = (text: Bytes): number => tokensOf(text).filter((token) => /\w/.test(token)).length;
  // One word for another is complete, and so is punctuation.
  const isComplete =
    last.isSame ||
    wordsIn(old) === 0 ||
    /[,([{<]$/.test(fresh) ||
    (wordsIn(old) === 1 && wordsIn(fresh) > 0 && /\w$/.test(old));
  let end = last.end;
  for (; end < limit; end++) {
    const bracket = bracketAt(line, end);
    if (open <= 0 && (isComplete || line[end] === ',' || bracket < 0)) break;
    // The old pattern ended in an open bracket, as `@f(` does.
    if (open < 0 && bracket > 0) return end + 1;
    open += bracket;
  }
  return open > 0 ? last.end : end;
}

function startOf(pieces: Piece[], line: Bytes, limit: number, closed: number): number {
  const first = pieces[0]!;
  let start = first.start;
  while (closed > 0 && start > limit) closed -= bracketAt(line, --start);
  if (closed > 0) start = first.start;
  if (!first.isSame || start < first.start) while (start > limit && /[^\s,:=([{<]/.test(line[start - 1]!)) start--;
  // `a = b` that became `.set a, b` is not `a, b`.
  const isStatement = pieces.some((piece) => !piece.isSame && plainTextOf(piece.atoms).trim() === '=');
  const lead = isStatement && limit === 0 ? /^(\s*)[\w.]+ $/.exec(line.slice(0, start)) : null;
  return lead ? lead[1]!.length : start;
}
