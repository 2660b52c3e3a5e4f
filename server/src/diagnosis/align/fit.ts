// Lays the patterns of one expected line along one line of output, token by token.
import { foldCase } from '../../filecheck/canonical';
import type { Bytes } from '../../text/bytes';
import { AtomMatcher } from './atom-matcher';
import type { Atom, FitOptions, Piece } from './atoms';
import { completeEdges } from './edges';
import { bracketAt, classOf, isBalanced, opcodeOf, type TokenClass, tokensOf } from './tokens';

/** Losing a token costs its weight. Inserting, substituting, swapping and leaving one uncovered cost these shares of it. */
const SHARE = { insert: 0.3, substitute: 0.8, substituteOther: 1.15, swap: 0.55, uncovered: 0.1 };
/** Of starting a hunk, inserting all that a pair of brackets holds, losing the opcode, and an edge inside a token. */
const COST = { hunk: 0.35, insertGroup: 0.9, opcode: 1.5, partOfToken: 0.4 };
const WEIGHT = { blank: 0.1, punctuation: 0.5, word: 1, number: 1, name: 1 };
/** A way that costs this much more than the best one so far is given up. */
const BEAM = 7;
const MAX_CELLS = 2_000_000;

/** What it costs for one atom to start or end inside a token, to be lost, and to become the token at an offset. */
interface Prices {
  startCost: number;
  endCost: number;
  loss: number;
  substitution: (offset: number) => number;
}

/**
 * The pieces of each pattern. Their offsets are in `line`, and the patterns follow each other as -SAME does.
 * There are none if the line is too long.
 */
export function fit(patterns: Atom[][], line: Bytes, options: FitOptions = {}): Piece[][] {
  if ((patterns.flat().length + 2) * line.length > MAX_CELLS) return patterns.map(() => []);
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
  private readonly classes: (TokenClass | undefined)[] = [];
  /** For each opening bracket, the offset after its partner. */
  private readonly groupEnds = new Map<number, number>();

  /** The patterns' own tokens. */
  private readonly words: Set<Bytes | undefined>;
  private readonly opcode: Bytes;
  private readonly matcher: AtomMatcher;
  /** For each state, the least cost and the state before it. */
  private readonly costs: Float32Array;
  private readonly sources: Int32Array;

  constructor(
    private readonly patterns: Atom[][],
    line: Bytes,
    private readonly options: FitOptions,
  ) {
    this.atoms = [undefined, ...patterns.flatMap((atoms) => [...atoms, undefined])];
    this.text = options.ignoreCase ? foldCase(line) : line;
    this.words = new Set(this.atoms.map((atom) => atom?.source));
    this.opcode = opcodeOf(line);
    this.matcher = new AtomMatcher(this.text, this.tokenEnds, options);
    this.costs = new Float32Array(this.state(this.atoms.length + 1, 0, 0)).fill(Infinity);
    this.sources = new Int32Array(this.costs.length);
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

  private leaveGap(index: number): void {
    const { text, atoms } = this;
    const uncovered = this.options.coverage === 'most' ? SHARE.uncovered : 0;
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
    const cost = (inHunk ? 0 : COST.hunk) + SHARE.insert * WEIGHT[this.classes[offset] ?? 'word'];
    this.reach(from, this.state(index, this.tokenEnds[offset]!, 1), cost);
    const closing = this.groupEnds.get(offset);
    if (closing) this.reach(from, this.state(index, closing, 1), cost + COST.insertGroup);
  }

  private leaveAtom(index: number, atom: Atom): void {
    const { text, costs, matcher } = this;
    const { startCost, endCost, loss, substitution } = this.pricesOf(index, atom);
    const matchesAt = matcher.matcherOf(atom);
    let bound = Infinity;
    for (let state = this.state(index, 0, 0), end = this.state(index + 1, 0, 0); state < end; state++) {
      if (costs[state]! + BEAM < bound) bound = costs[state]! + BEAM;
    }
    for (let offset = 0; offset <= text.length; offset++) {
      let matches: [end: number, cost: number][] | undefined;
      for (let inHunk = 0; inHunk < 2; inHunk++) {
        const from = this.state(index, offset, inHunk);
        if (costs[from]! >= bound) continue;
        const isBoundary = matcher.isBoundary(offset);
        if (isBoundary || startCost < Infinity) {
          for (const [end, cost] of (matches ??= matchesAt(offset))) {
            const edges = (isBoundary ? 0 : startCost) + (matcher.isBoundary(end) ? 0 : endCost);
            this.reach(from, this.state(index + 1, end, 0), cost + edges);
          }
        }
        if (!isBoundary) continue;
        const opening = inHunk ? 0 : COST.hunk;
        this.reach(from, this.state(index + 1, offset, 1), opening + loss);
        if (offset === text.length) continue;
        this.insert(from, index, offset, inHunk);
        this.reach(from, this.state(index + 1, this.tokenEnds[offset]!, 1), opening + substitution(offset));
      }
    }
  }

  private pricesOf(index: number, { kind, source, items }: Atom): Prices {
    const { text, atoms, classes } = this;
    const own = kind === 'text' ? classOf(items[0] as Bytes) : 'name';
    // A regex would take the place of what is lost beside it unseen, so a bracket, or a word that is still there, is dear.
    const near = atoms.slice(Math.max(0, index - 5), index + 6);
    const isByWildcard = near.some((other) => other?.kind === 'wildcard');
    const isCovered = isByWildcard && /^(?:=|[a-z].{3})/.test(source) && text.includes(source.slice(0, 4));
    const bracketWeight = (): number => {
      const isSmallGroup =
        isBalanced(source + (atoms[index + 2]?.source ?? '')) || isBalanced((atoms[index - 2]?.source ?? '') + source);
      return !isSmallGroup && near.some((other) => other?.source.includes('{{')) ? 2.5 : 0.9;
    };
    const weight = kind !== 'text' ? 1.8 : /^[([{<>}\])]$/.test(items[0] as Bytes) ? bracketWeight() : WEIGHT[own];
    const opcodeCost = source === this.opcode ? COST.opcode : 0;
    // A pattern may start or end inside a word, but `1` is not the start of `16`. Next to a regex, any token may.
    const edgeCost = (other: Atom | undefined): number => {
      if (kind === 'wildcard' || (other && other.kind !== 'text')) return 0.01;
      return other || own === 'number' ? Infinity : COST.partOfToken * (kind === 'text' ? 1 : 2);
    };
    const isStillThere = text.includes(source);
    const substitution = (offset: number): number => {
      const other = classes[offset]!;
      if (WEIGHT[own] < 1 || WEIGHT[other] < 1) return Infinity;
      // What a wildcard covers has not taken the place of a word that is unlike it.
      if (isByWildcard && (other !== own || (own === 'word' && !text.startsWith(source.slice(0, 2), offset))))
        return Infinity;
      const isSwap = isStillThere && this.words.has(text.slice(offset, this.tokenEnds[offset]));
      return opcodeCost + weight * (isSwap ? SHARE.swap : own === other ? SHARE.substitute : SHARE.substituteOther);
    };
    return {
      startCost: edgeCost(atoms[index - 1]),
      endCost: edgeCost(atoms[index + 1]),
      loss: opcodeCost + (isCovered ? 2 : 1) * weight,
      substitution,
    };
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
        const holes = atom.kind === 'text' ? undefined : this.matcher.holesOf(atom, start, end);
        own.push({ atoms: [atom], start, end, isSame: true, holes });
      } else if (next > index && pieces.length < this.patterns.length) pieces.push([]);
      [index, start] = [next, end];
    }
    return pieces;
  }
}
