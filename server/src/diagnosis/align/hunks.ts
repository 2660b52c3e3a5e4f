// The differences in a line, widened to what a person would point at: whole tokens and balanced brackets.
import type { Bytes } from '../../text/bytes';
import type { Span } from '../../text/span';
import { quote } from '../wording';
import { plainTextOf } from './atoms';
import type { StepPiece } from './steps';
import { imbalanceOf } from './tokens';

export interface Hunk {
  /** As the check has it. */
  before: Bytes;
  /** The same, with values in place of variables. */
  resolved: Bytes;
  after: Bytes;
  /** In the check file; empty where text was added. */
  check: Span;
  output: Span;
  /** `output` with a word on each side. */
  context: Span;
  /** Where it is, as in "after `add`". */
  neighbour: string;
  /** Set if it is just one use of a variable. */
  mismatch?: { source: Bytes; expected?: Bytes; actual: Bytes };
}

/** What a piece expects, with the output's own text where it holds. The pieces' offsets less `base` are in `line`. */
export function resolvedText(piece: StepPiece, line: Bytes, base = 0): Bytes {
  if (piece.isSame) return line.slice(piece.start - base, piece.end - base);
  return piece.atoms
    .flatMap((atom) =>
      atom.items.map((item) =>
        typeof item === 'string'
          ? item
          : item === piece.mismatch?.hole && piece.mismatch.expected !== undefined
            ? piece.mismatch.expected
            : atom.source.slice(item.span.start - atom.span.start, item.span.end - atom.span.start),
      ),
    )
    .join('');
}

export function hunksOf(pieces: StepPiece[], line: Bytes, base = 0): Hunk[] {
  const after = (from: number, to: number): Bytes => line.slice(pieces[from]!.start - base, pieces[to]!.end - base);
  const atomsIn = (from: number, to: number): StepPiece['atoms'] =>
    pieces.slice(from, to + 1).flatMap((piece) => piece.atoms);
  const plain = (from: number, to: number): Bytes => plainTextOf(atomsIn(from, to));
  const isJoint = (index: number): boolean =>
    /^[-/\\"+]$|^[\w.$]/.test(plain(index, index)) && pieces[index]!.atoms[0]?.kind === 'text';
  const ranges: [number, number][] = [];
  for (let index = 0; index < pieces.length; index++) {
    if (pieces[index]!.isSame) continue;
    let [from, to] = [index, index];
    for (let isOpen = true; isOpen;) {
      const sides = [imbalanceOf(plain(from, to)), imbalanceOf(after(from, to))];
      if (sides.every(({ open, closed }) => open + closed === 0)) break;
      const closing = pieces.findIndex(
        (_, at) => at > to && imbalanceOf(plain(from, at)).open + imbalanceOf(after(from, at)).open === 0,
      );
      const opening = pieces.findLastIndex(
        (_, at) => at < from && imbalanceOf(plain(at, to)).closed + imbalanceOf(after(at, to)).closed === 0,
      );
      if (sides.some(({ open }) => open > 0) && closing >= 0) to = closing;
      else if (sides.some(({ closed }) => closed > 0) && opening >= 0) from = opening;
      else isOpen = false;
      if (pieces.length > 300) break;
    }
    const isLone = pieces[index]!.mismatch && from === to;
    const touches = (edge: RegExp): boolean => !isLone && (edge.test(plain(from, to)) || edge.test(after(from, to)));
    while (from > 0 && isJoint(from - 1) && touches(/^[^\s,]/)) from--;
    while (to + 1 < pieces.length && isJoint(to + 1) && touches(/[^\s,]$/)) to++;
    // Two that only a blank parts are one.
    for (
      let last = ranges.at(-1);
      last && (last[1] >= from - 1 || (last[1] === from - 2 && plain(from - 1, from - 1) === ' '));
      last = ranges.at(-1)
    )
      from = Math.min(from, ranges.pop()![0]);
    ranges.push([from, to]);
    index = to;
  }
  return ranges.map(([from, to]) => {
    const atoms = atomsIn(from, to);
    const output = { start: pieces[from]!.start - base, end: pieces[to]!.end - base };
    const at = atomsIn(0, from - 1).at(-1)?.span.end ?? atomsIn(from, pieces.length)[0]?.span.start ?? 0;
    const [head, tail] = [
      line.slice(Math.max(0, output.start - 60), output.start),
      line.slice(output.end, output.end + 60),
    ];
    const [left, right] = [/\S*\s?$/.exec(head)![0], /^\s?\S*/.exec(tail)![0]];
    const word = /[%@!#]?\w[\w.]*(?=[\s,]*$)/.exec(head)?.[0];
    const nextWord = /^[\s,]*([%@!#]?\w[\w.]*)/.exec(tail)?.[1];
    const mismatch = from === to ? pieces[from]!.mismatch : undefined;
    const hole = mismatch?.hole.span;
    return {
      before: atoms.map((atom) => (atom.kind === 'text' ? atom.items[0] : atom.source)).join(''),
      resolved: pieces
        .slice(from, to + 1)
        .map((piece) => resolvedText(piece, line, base))
        .join(''),
      after: after(from, to),
      check: { start: atoms[0]?.span.start ?? at, end: atoms.at(-1)?.span.end ?? at },
      output,
      context: { start: output.start - left.trimStart().length, end: output.end + right.trimEnd().length },
      neighbour: word
        ? `after ${quote(word, 24)}`
        : nextWord
          ? `before ${quote(nextWord, 24)}`
          : tail.trim() === ''
            ? 'at the end'
            : '',
      mismatch: mismatch && {
        ...mismatch,
        source: atoms[0]!.source.slice(hole!.start - atoms[0]!.span.start, hole!.end - atoms[0]!.span.start),
      },
    };
  });
}
