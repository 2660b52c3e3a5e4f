// A pattern may cover part of a line. Where its ends have changed, this decides how much the new one covers.
import type { Bytes } from '../../text/bytes';
import type { Span } from '../../text/span';
import { type Piece, plainTextOf } from './atoms';
import { bracketAt, commentStart, imbalanceOf, opcodeOf, tokensOf } from './tokens';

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
  const limit = Math.min(room.end, last.end <= comment ? comment : line.trimEnd().length);
  const end =
    sentenceEnd(pieces, line, limit) ??
    quoteEnd(pieces, line, operandsEnd(pieces, line, endOf(last, line, limit, excess().open), limit), limit);
  if (!last.isSame) last.end = end;
  else if (end > last.end) pieces.push({ atoms: [], start: last.end, end, isSame: false });
  const first = pieces[0]!;
  const start = startOf(pieces, line, room.start, excess().closed);
  if (!first.isSame) first.start = start;
  else if (start < first.start) pieces.unshift({ atoms: [], start, end: first.start, isSame: false });
}

function wordsIn(text: Bytes): number {
  return tokensOf(text).filter((token) => /\w/.test(token)).length;
}

/** A message that has been reworded is not cut short where the old one happened to end. */
function sentenceEnd(pieces: Piece[], line: Bytes, limit: number): number | undefined {
  const atoms = pieces.flatMap((piece) => piece.atoms);
  const isProse = /(?:[A-Za-z]{2,}:? ){3}[A-Za-z]{2}/.test(plainTextOf(atoms)) && !/[%@]/.test(line);
  const keptAtEnd = pieces.length - 1 - pieces.findLastIndex((piece) => !piece.isSame);
  if (!isProse || keptAtEnd > 3) return undefined;
  const { end } = pieces.at(-1)!;
  return end + line.slice(end, Math.max(end, limit)).replace(/ \[-\S+\]$/, '').length;
}

/** A pattern that has lost operands covers as many as before, if the line has more. */
function operandsEnd(pieces: Piece[], line: Bytes, end: number, limit: number): number {
  const commasIn = (text: Bytes): number => text.replace(/[([{<][^]*[)\]}>]|[^,]/g, '').length;
  const fresh = pieces
    .map((piece) => (piece.isSame ? plainTextOf(piece.atoms) : line.slice(piece.start, piece.end)))
    .join('');
  let missing =
    commasIn(plainTextOf(pieces.flatMap((piece) => piece.atoms))) -
    commasIn(fresh + line.slice(pieces.at(-1)!.end, end));
  while (missing-- > 0 && end < limit && /^, ?[^!]/.test(line.slice(end, end + 3)) && line[end + 2] !== '!') {
    let open = 0;
    do open += bracketAt(line, end++);
    while (end < limit && (open > 0 || (line[end] !== ',' && bracketAt(line, end) >= 0)));
  }
  return end;
}

/** Closes a quotation that the old pattern did not leave open. */
function quoteEnd(pieces: Piece[], line: Bytes, end: number, limit: number): number {
  const isOdd = (text: Bytes): boolean => text.split('"').length % 2 === 0;
  const isOpen =
    isOdd(line.slice(0, end)) &&
    isOdd(line.slice(pieces[0]!.start, end)) &&
    !isOdd(plainTextOf(pieces.flatMap((piece) => piece.atoms)));
  const closing = isOpen && !pieces.at(-1)!.isSame ? line.indexOf('"', end) : -1;
  return closing >= 0 && closing < limit ? closing + 1 : end;
}

/** `open` is how many more brackets are open than the old pattern left open. */
function endOf(last: Piece, line: Bytes, limit: number, open: number): number {
  const [old, fresh] = [plainTextOf(last.atoms), line.slice(last.start, last.end)];
  // One word for another is complete, and so is punctuation.
  const isComplete =
    last.isSame ||
    wordsIn(old) === 0 ||
    /[,([{<]$/.test(fresh) ||
    (wordsIn(old) === 1 && wordsIn(fresh) > 0 && /\w$/.test(old));
  let end = last.end;
  for (; end < limit; end++) {
    const bracket = bracketAt(line, end);
    const isInWord =
      !last.isSame && /^\w[-/]\w|^[-/]?\w\w?/.test(line.slice(end - 1, end + 2)) && /[-/\w]/.test(line[end]!);
    if (open <= 0 && ((isComplete && !isInWord) || line[end] === ',' || bracket < 0)) break;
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
  // Words that are lost from the start give way to those that stand there now.
  for (
    let lost = first.isSame ? 0 : wordsIn(plainTextOf(first.atoms)) - wordsIn(line.slice(start, first.end));
    lost > 0;
    lost--
  ) {
    start -= /(?<![^\s])\w+ ?$/.exec(line.slice(Math.max(limit, start - 40), start))?.[0].length ?? 0;
  }
  // One instruction in place of another is written from its name on.
  const old = plainTextOf(pieces.flatMap((piece) => piece.atoms));
  const isInstruction =
    !first.isSame && limit === 0 && /^[a-z][\w.]* .*[,%$[]/.test(old) && first.atoms[0]?.source === opcodeOf(old);
  const opcode = isInstruction ? line.indexOf(`${opcodeOf(line)} `) : -1;
  if (opcode >= 0 && opcode < start && start - opcode < 40) return opcode;
  // `a = b` that became `.set a, b` is not `a, b`.
  const isStatement = pieces.some((piece) => !piece.isSame && plainTextOf(piece.atoms).trim() === '=');
  const lead = isStatement && limit === 0 ? /^(\s*)[\w.]+ $/.exec(line.slice(0, start)) : null;
  return lead ? lead[1]!.length : start;
}
