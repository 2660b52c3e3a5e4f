// Lays the patterns of one expected line along one line of output, token by token.
import { foldCase } from '../../filecheck/canonical';
import type { Bytes } from '../../text/bytes';
import type { Span } from '../../text/span';
import { type Atom, endsOf, hasSigil, type Hole, inOrder, isUse, stepsOfHole } from './atoms';
import { completeEdges } from './edges';
import { bracketAt, classOf, isBalanced, isOneOperand, opcodeOf, tokensOf } from './tokens';

/** One atom and the text that it matches, or else some atoms and the text that stands in their place. */
export interface Piece extends Span {
  atoms: Atom[];
  isSame: boolean;
  /** What each regex and variable of a matching atom stands for. */
  holes?: (Span & { hole: Hole })[];
}

export interface FitOptions {
  ignoreCase?: boolean;
  /** The patterns must cover the whole line, or are meant to cover most of it. */
  coverage?: 'whole' | 'most';
  /** The text that a use is expected to be, if that is known. */
  expectedOf?: (hole: Hole) => Bytes | undefined;
  /** The operand that a definition is likely to be for. */
  favouriteOf?: (hole: Hole) => Bytes | undefined;
}

const COST = {
  hunk: 0.35,
  insert: 0.3,
  insertGroup: 0.9,
  uncovered: 0.1,
  substitute: 0.8,
  swap: 0.55,
  opcode: 1.5,
  otherValue: 0.5,
  partOfToken: 0.4,
  swallow: 0.002,
};
const WEIGHT = { blank: 0.1, punctuation: 0.5, word: 1, number: 1, name: 1 };
const NONE: never[] = [];
const MAX_CELLS = 2_000_000;

/** The pieces of each pattern. Their offsets are in `line`, and the patterns follow each other as -SAME does. */
export function fit(patterns: Atom[][], line: Bytes, options: FitOptions = {}): Piece[][] {
  const pieces = new Fitter(patterns, line, options).fit();
  for (const [index, own] of pieces.entries()) {
    const from = pieces[index - 1]?.at(-1)?.end ?? 0;
    completeEdges(own, line, { start: from, end: pieces[index + 1]?.[0]?.start ?? line.length });
  }
  return pieces;
}

/** Finds the cheapest edit. A state is how many atoms and bytes are done, and whether a hunk is open. */
class Fitter {
  /** With a gap, in which any text may stand, around each pattern. */
  private readonly atoms: (Atom | undefined)[];
  private readonly text: Bytes;
  /** For each offset, where its token ends. */
  private readonly tokenEnds: number[] = [];
  /** Each token, at the offset where it starts. */
  private readonly classes: (keyof typeof WEIGHT | undefined)[] = [];
  /** For each opening bracket, the offset after its partner. */
  private readonly groupEnds = new Map<number, number>();

  /** The patterns' own tokens. */
  private readonly words: Set<Bytes | undefined>;
  private readonly opcode: Bytes;
  private costs!: Float32Array;
  private sources!: Int32Array;

  constructor(
    private readonly patterns: Atom[][],
    line: Bytes,
    private readonly options: FitOptions,
  ) {
    this.atoms = [undefined, ...patterns.flatMap((atoms) => [...atoms, undefined])];
    this.text = options.ignoreCase ? foldCase(line) : line;
    this.words = new Set(this.atoms.map((atom) => atom?.source));
    this.opcode = opcodeOf(line);
    const open: number[] = [];
    for (const token of tokensOf(line)) {
      const start = this.tokenEnds.length;
      const bracket = token.length === 1 ? bracketAt(line, start) : 0;
      if (bracket > 0) open.push(start);
      else if (bracket < 0 && open.length > 0) this.groupEnds.set(open.pop()!, start + 1);
      for (let at = 0; at < token.length; at++) {
        this.tokenEnds.push(start + token.length);

        this.classes.push(at === 0 ? classOf(token) : undefined);
      }
    }
  }

  fit(): Piece[][] {
    const { atoms, text } = this;
    const size = 2 * (atoms.length + 1) * (text.length + 1);
    if (size > 2 * MAX_CELLS) {
      return this.patterns.map((own, index) => [
        { atoms: own, start: index ? text.length : 0, end: text.length, isSame: false },
      ]);
    }
    this.costs = new Float32Array(size).fill(Infinity);
    this.sources = new Int32Array(size);
    this.costs[0] = 0;
    for (let index = 0; index < atoms.length; index++) {
      if (atoms[index]) this.leaveAtom(index, atoms[index]!);
      else this.leaveGap(index);
    }
    return this.piecesTo(this.state(atoms.length, text.length, 0));
  }

  private state(index: number, offset: number, inHunk: number): number {
    return 2 * (index * (this.text.length + 1) + offset) + inHunk;
  }

  private reach(from: number, to: number, cost: number): void {
    const total = this.costs[from]! + cost;
    if (total + 1e-5 >= this.costs[to]!) return;
    this.costs[to] = total;
    this.sources[to] = from;
  }

  private isBoundary(offset: number): boolean {
    return offset === this.text.length || this.classes[offset] !== undefined;
  }

  private leaveGap(index: number): void {
    const { text, atoms } = this;
    const uncovered = this.options.coverage === 'most' ? COST.uncovered : 0;
    const isClosed = this.options.coverage === 'whole' && (index === 0 || index === atoms.length - 1);
    for (let offset = 0; offset <= text.length; offset++) {
      for (let inHunk = 0; inHunk < 2; inHunk++) {
        const from = this.state(index, offset, inHunk);
        if (this.costs[from] === Infinity) continue;
        this.reach(from, this.state(index + 1, offset, 0), 0);
        if (offset === text.length) continue;
        // Of two equal places, the earlier one wins, as in FileCheck.
        const delay = (index === atoms.length - 1 ? 0 : 1e-4) + uncovered * WEIGHT[this.classes[offset] ?? 'blank'];
        if (!isClosed || (index === 0 ? text.slice(0, offset + 1) : text.slice(offset)).trim() === '')
          this.reach(from, this.state(index, offset + 1, 0), delay);
        else if (index > 0) this.insert(from, index, offset, inHunk);
      }
    }
  }

  private insert(from: number, index: number, offset: number, inHunk: number): void {
    const cost = (inHunk ? 0 : COST.hunk) + COST.insert * WEIGHT[this.classes[offset] ?? 'word'];
    this.reach(from, this.state(index, this.tokenEnds[offset]!, 1), cost);
    const closing = this.groupEnds.get(offset);
    if (closing) this.reach(from, this.state(index, closing, 1), cost + COST.insertGroup);
  }

  private leaveAtom(index: number, atom: Atom): void {
    const { text, atoms, classes } = this;
    const own = atom.kind === 'text' ? classOf(atom.items[0] as Bytes) : 'name';
    // Next to a regex, which would take its place unseen, a bracket is hard to lose, and a word is not replaced by one that the regex covers.
    const near = atoms.slice(Math.max(0, index - 5), index + 6);
    const isByWildcard = near.some((other) => other?.kind === 'wildcard');
    const isSmallGroup =
      isBalanced(atom.source + (atoms[index + 2]?.source ?? '')) ||
      isBalanced((atoms[index - 2]?.source ?? '') + atom.source);
    const bracketWeight = !isSmallGroup && near.some((other) => other?.source.includes('{{')) ? 2.5 : 0.9;
    const weight =
      atom.kind !== 'text' ? 1.8 : /^[([{<>}\])]$/.test(atom.items[0] as Bytes) ? bracketWeight : WEIGHT[own];
    const stem = own === 'word' && isByWildcard ? atom.source.slice(0, 2) : '';
    // A pattern may start or end inside a word, but `1` is not the start of `16`. Next to a regex, any token may.
    const edgeCost = (other: Atom | undefined): number => {
      if (atom.kind === 'wildcard' || (other && other.kind !== 'text')) return 0.01;
      return other || own === 'number' ? Infinity : COST.partOfToken;
    };
    const [startCost, endCost] = [edgeCost(atoms[index - 1]), edgeCost(atoms[index + 1])];
    const matchesAt = this.matcherOf(atom);
    for (let offset = 0; offset <= text.length; offset++) {
      let matches: [end: number, cost: number][] | undefined;
      for (let inHunk = 0; inHunk < 2; inHunk++) {
        const from = this.state(index, offset, inHunk);
        if (this.costs[from] === Infinity) continue;
        const isBoundary = this.isBoundary(offset);
        if (isBoundary || startCost < Infinity) {
          for (const [end, cost] of (matches ??= matchesAt(offset))) {
            const edges = (isBoundary ? 0 : startCost) + (this.isBoundary(end) ? 0 : endCost);
            if (edges < Infinity) this.reach(from, this.state(index + 1, end, 0), cost + edges);
          }
        }
        if (!isBoundary) continue;
        const opening = inHunk ? 0 : COST.hunk;
        this.reach(
          from,
          this.state(index + 1, offset, 1),
          opening + weight + (atom.source === this.opcode ? COST.opcode : 0),
        );
        if (offset === text.length) continue;
        this.insert(from, index, offset, inHunk);
        if (
          WEIGHT[own] === 1 &&
          (isByWildcard ? classes[offset] === own : WEIGHT[classes[offset]!] === 1) &&
          text.startsWith(stem, offset)
        ) {
          const isSwap = this.words.has(text.slice(offset, this.tokenEnds[offset])) && text.includes(atom.source);
          const cost = weight * (isSwap ? COST.swap : own === classes[offset] ? COST.substitute : 0.95);
          this.reach(
            from,
            this.state(index + 1, this.tokenEnds[offset]!, 1),
            opening + cost + (atom.source === this.opcode ? COST.opcode : 0),
          );
        }
      }
    }
  }

  /** For an offset, where an atom can end and at what cost. A capture of a name stands for one operand. */
  private matcherOf(atom: Atom): (start: number) => [end: number, cost: number][] {
    const { text } = this;
    const { items } = atom;
    if (atom.kind === 'text') {
      const token = this.folded(items[0] as Bytes);
      return (start) => (text.startsWith(token, start) ? [[start + token.length, 0]] : NONE);
    }
    const endsFrom = (start: number, byValue = true): number[] => this.endsOfItems(items, [start], byValue);
    if (atom.kind === 'wildcard') return (start) => endsFrom(start).map((end) => [end, (end - start) * COST.swallow]);
    const holes = items.filter((item) => typeof item !== 'string');
    const isVariable = holes.some(({ kind }) => kind !== 'regex');
    const isName = hasSigil(atom);
    const favourite = holes.map((hole) => this.options.favouriteOf?.(hole)).find(Boolean);
    const operandCost = (start: number, end: number): number =>
      (end > this.tokenEnds[start]! ? 0.05 : 0) +
      (favourite && text.slice(start, end) !== favourite && text.includes(favourite) ? COST.otherValue : 0);
    return (start) => {
      const matches: [number, number][] = [];
      if (holes.some(isUse)) {
        for (const end of endsFrom(start)) matches.push([end, 0]);
        for (const end of endsFrom(start, false))
          if (isOneOperand(text.slice(start, end))) matches.push([end, COST.otherValue + operandCost(start, end)]);
        return matches;
      }
      const ends = endsFrom(start);
      for (const end of ends) {
        if (!this.isBoundary(end) && end !== ends.at(-1)) continue;
        const taken = text.slice(start, end);
        if (isOneOperand(taken)) matches.push([end, operandCost(start, end)]);
        else if (!isVariable || (!isName && isBalanced(taken))) matches.push([end, 0.3 + (end - start) * COST.swallow]);
        else if (isName && !taken.includes('"') && taken.includes(' ')) break;
      }
      return matches;
    };
  }

  private folded(text: Bytes): Bytes {
    return this.options.ignoreCase ? foldCase(text) : text;
  }

  /** Unless `byValue`, a use stands for any operand. */
  private endsOfItems(items: Atom['items'], starts: number[], byValue: boolean): number[] {
    let offsets = starts;
    for (const item of items) {
      if (offsets.length === 0) break;
      const isText = typeof item === 'string';
      if (isText || (byValue && isUse(item))) {
        const value = isText ? item : this.options.expectedOf?.(item);
        if (value === undefined) return [];
        offsets = endsOf([{ kind: 'text', text: value }], this.text, offsets, this.options.ignoreCase);
      } else {
        const steps = stepsOfHole(item);
        offsets = steps ? endsOf(steps, this.text, offsets, this.options.ignoreCase) : this.operandEnds(offsets);
      }
    }
    return offsets;
  }

  private operandEnds(starts: number[]): number[] {
    return inOrder(
      starts.flatMap((start) => {
        const length =
          /^(?:[%@!]?"[^"]*"|[%@!#^$]?-?[\w.$]+(?:#\d+)?)/.exec(this.text.slice(start, start + 500))?.[0].length ?? 0;
        return Array.from({ length }, (_, index) => start + index + 1);
      }),
    );
  }

  /** Gives each hole in turn the most that still lets the others finish. */
  private holesOf({ items }: Atom, start: number, end: number): Piece['holes'] {
    const byValue = this.endsOfItems(items, [start], true).includes(end);
    const holes: Piece['holes'] = [];
    for (const [index, item] of items.entries()) {
      const rest = items.slice(index + 1);
      const stop = this.endsOfItems([item], [start], byValue).findLast((at) =>
        this.endsOfItems(rest, [at], byValue).includes(end),
      )!;
      if (typeof item !== 'string') holes.push({ hole: item, start, end: stop });
      start = stop;
    }
    return holes;
  }

  private piecesTo(last: number): Piece[][] {
    const width = this.text.length + 1;
    const path: number[] = [];
    for (let state = last; state !== 0; state = this.sources[state]!) path.push(state);
    const pieces: Piece[][] = [];
    let [index, start] = [0, 0];
    for (const state of path.reverse()) {
      const [next, end] = [Math.floor(state / 2 / width), (state >> 1) % width];
      const atom = this.atoms[index];
      const own = pieces.at(-1)!;
      if (state & 1) {
        if (own.at(-1)?.isSame !== false) own.push({ atoms: [], start, end, isSame: false });
        own.at(-1)!.end = end;
        if (next > index) own.at(-1)!.atoms.push(atom!);
      } else if (atom) {
        const holes = atom.kind === 'text' ? undefined : this.holesOf(atom, start, end);
        own.push({ atoms: [atom], start, end, isSame: true, holes });
      } else if (next > index && pieces.length < this.patterns.length) pieces.push([]);
      [index, start] = [next, end];
    }
    return pieces;
  }
}
