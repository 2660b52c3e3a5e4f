// Lays the patterns of one expected line along one line of output, token by token, by the cheapest edit.
import { foldCase } from '../../../filecheck/canonical';
import type { Bytes } from '../../../text/bytes';
import { opcodeOf } from '../../output/statement';
import { bracketAt, classOf, isBalanced, type TokenClass, tokensOf } from '../../output/tokens';
import { TOKEN } from '../weights';
import { completeEdges } from './edges';
import type { PatternToken, TokenRun } from './pattern-tokens';
import { type DiffOptions, type TokenMatch, TokenMatcher } from './token-matcher';

const MAX_CELLS = 2_000_000;
/** Within this many tokens, a regex can take the place of what is lost. */
const REGEX_REACH = 5;
const ROUNDING = 1e-5;

/** What it costs for one token of a pattern to start or end inside a token of the line, to be lost, and to be replaced. */
interface Prices {
  splitStart: number;
  splitEnd: number;
  loss: number;
  substitution: (offset: number) => number;
}

/**
 * The runs of each pattern. Their offsets are in `line`, and the patterns follow each other as -SAME does.
 * There are none if the line is too long.
 */
export function diffTokens(patterns: PatternToken[][], line: Bytes, options: DiffOptions = {}): TokenRun[][] {
  if ((patterns.flat().length + 2) * line.length > MAX_CELLS) return patterns.map(() => []);
  const all = new ShortestEdit(patterns, line, options).find();
  for (const [index, runs] of all.entries()) {
    const room = { start: all[index - 1]?.at(-1)?.end ?? 0, end: all[index + 1]?.[0]?.start ?? line.length };
    completeEdges(runs, line, room);
  }
  return all;
}

/** A shortest path through states, each of which is how many tokens and bytes are done, and whether a hunk is open. */
class ShortestEdit {
  /** With `undefined` for the gap around each pattern, in which any text may stand. */
  private readonly tokens: (PatternToken | undefined)[];
  private readonly text: Bytes;
  /** For each offset of the line, where its token ends. */
  private readonly tokenEnds: number[] = [];
  /** The class of each token of the line, at the offset where it starts. */
  private readonly classes: (TokenClass | undefined)[] = [];
  /** For each opening bracket, the offset after its partner. */
  private readonly bracketEnds = new Map<number, number>();
  private readonly sources: Set<Bytes | undefined>;
  private readonly opcode: Bytes;
  private readonly matcher: TokenMatcher;
  /** For each state, the least cost and the state before it. */
  private readonly costs: Float32Array;
  private readonly previous: Int32Array;

  constructor(
    private readonly patterns: PatternToken[][],
    line: Bytes,
    private readonly options: DiffOptions,
  ) {
    this.tokens = [undefined, ...patterns.flatMap((tokens) => [...tokens, undefined])];
    this.text = options.ignoreCase ? foldCase(line) : line;
    this.sources = new Set(this.tokens.map((token) => token?.source));
    this.opcode = opcodeOf(line);
    this.matcher = new TokenMatcher(this.text, this.tokenEnds, options);
    this.costs = new Float32Array(this.state(this.tokens.length + 1, 0, 0)).fill(Infinity);
    this.previous = new Int32Array(this.costs.length);
    const open: number[] = [];
    for (const token of tokensOf(line)) {
      const start = this.tokenEnds.length;
      const bracket = token.length === 1 ? bracketAt(line, start) : 0;
      if (bracket > 0) open.push(start);
      else if (bracket < 0 && open.length > 0) this.bracketEnds.set(open.pop()!, start + 1);
      for (let at = 0; at < token.length; at++) {
        this.tokenEnds.push(start + token.length);
        this.classes.push(at === 0 ? classOf(token) : undefined);
      }
    }
  }

  find(): TokenRun[][] {
    this.costs[0] = 0;
    for (const [index, token] of this.tokens.entries()) {
      if (token) this.leaveToken(index, token);
      else this.leaveGap(index);
    }
    return this.runsTo(this.state(this.tokens.length, this.text.length, 0));
  }

  private state(index: number, offset: number, inHunk: number): number {
    return 2 * (index * (this.text.length + 1) + offset) + inHunk;
  }

  private relax(from: number, to: number, cost: number): void {
    const total = this.costs[from]! + cost;
    if (total + ROUNDING >= this.costs[to]!) return;
    this.costs[to] = total;
    this.previous[to] = from;
  }

  private leaveGap(index: number): void {
    const { text, options } = this;
    const [isFirst, isLast] = [index === 0, index === this.tokens.length - 1];
    const uncoveredShare = options.coverage === 'most' ? TOKEN.share.uncovered : 0;
    const takesOnlyBlanks = options.coverage === 'whole' && (isFirst || isLast);
    for (let offset = 0; offset <= text.length; offset++) {
      for (let inHunk = 0; inHunk < 2; inHunk++) {
        const from = this.state(index, offset, inHunk);
        if (this.costs[from] === Infinity) continue;
        this.relax(from, this.state(index + 1, offset, 0), 0);
        if (offset === text.length) continue;
        const cost = (isLast ? 0 : TOKEN.delay) + uncoveredShare * TOKEN.weight[this.classes[offset] ?? 'blank'];
        if (!takesOnlyBlanks || (isFirst ? text.slice(0, offset + 1) : text.slice(offset)).trim() === '')
          this.relax(from, this.state(index, offset + 1, 0), cost);
        else if (isLast) this.insert(from, index, offset, inHunk);
      }
    }
  }

  private insert(from: number, index: number, offset: number, inHunk: number): void {
    const cost = (inHunk ? 0 : TOKEN.hunk) + TOKEN.share.insert * TOKEN.weight[this.classes[offset] ?? 'word'];
    this.relax(from, this.state(index, this.tokenEnds[offset]!, 1), cost);
    const closing = this.bracketEnds.get(offset);
    if (closing) this.relax(from, this.state(index, closing, 1), cost + TOKEN.insertBrackets);
  }

  private leaveToken(index: number, token: PatternToken): void {
    const { text, costs, matcher } = this;
    const { splitStart, splitEnd, loss, substitution } = this.pricesOf(index, token);
    let bound = Infinity;
    for (let state = this.state(index, 0, 0), end = this.state(index + 1, 0, 0); state < end; state++)
      bound = Math.min(bound, costs[state]! + TOKEN.beam);
    for (let offset = 0; offset <= text.length; offset++) {
      let matches: TokenMatch[] | undefined;
      for (let inHunk = 0; inHunk < 2; inHunk++) {
        const from = this.state(index, offset, inHunk);
        if (costs[from]! >= bound) continue;
        const isBoundary = matcher.isBoundary(offset);
        if (isBoundary || splitStart < Infinity) {
          for (const [end, cost] of (matches ??= matcher.matchesAt(token, offset))) {
            const splits = (isBoundary ? 0 : splitStart) + (matcher.isBoundary(end) ? 0 : splitEnd);
            this.relax(from, this.state(index + 1, end, 0), cost + splits);
          }
        }
        if (!isBoundary) continue;
        const opening = inHunk ? 0 : TOKEN.hunk;
        this.relax(from, this.state(index + 1, offset, 1), opening + loss);
        if (offset === text.length) continue;
        this.insert(from, index, offset, inHunk);
        this.relax(from, this.state(index + 1, this.tokenEnds[offset]!, 1), opening + substitution(offset));
      }
    }
  }

  private pricesOf(index: number, token: PatternToken): Prices {
    const { text, tokens, classes } = this;
    const { kind, source } = token;
    const ownClass = kind === 'text' ? classOf(token.items[0] as Bytes) : 'name';
    const near = tokens.slice(Math.max(0, index - REGEX_REACH), index + REGEX_REACH + 1);
    const isByWildcard = near.some((other) => other?.kind === 'wildcard');
    const weight = this.weightOf(index, ownClass, near);
    const opcodeCost = source === this.opcode ? TOKEN.loseOpcode : 0;
    const isStillThere = text.includes(source);
    // A last word that is replaced, although it comes further on, would cut the pattern short.
    const comesAfter = (offset: number): boolean =>
      !tokens[index + 1] && ownClass === 'word' && text.includes(` ${source}`, offset);
    const isTerm = (each: TokenClass): boolean => each !== 'blank' && each !== 'punctuation';

    // A pattern may start or end inside a word, but `1` is not the start of `16`. Next to a regex, any token may.
    const splitCost = (neighbour: PatternToken | undefined): number => {
      if (kind === 'wildcard' || (neighbour && neighbour.kind !== 'text')) return TOKEN.splitByRegex;
      return neighbour || ownClass === 'number' ? Infinity : TOKEN.splitToken * weight;
    };
    const substitution = (offset: number): number => {
      const otherClass = classes[offset]!;
      if (!isTerm(ownClass) || !isTerm(otherClass)) return Infinity;
      // What a wildcard covers has not taken the place of a word that is unlike it.
      const startsAlike = foldCase(text.slice(offset, offset + 2)) === foldCase(source.slice(0, 2));
      const isAlike = otherClass === ownClass && (ownClass !== 'word' || startsAlike);
      if (isByWildcard && !isAlike) return Infinity;
      const isSwap = isStillThere && this.sources.has(text.slice(offset, this.tokenEnds[offset]));
      const share = TOKEN.share[isSwap ? 'swap' : ownClass === otherClass ? 'substitute' : 'substituteOtherClass'];
      return opcodeCost + weight * share * (comesAfter(offset) ? TOKEN.stillThere ** 2 : 1);
    };
    // To lose a name that the line still has would cut the pattern short, and beside a wildcard so would a word.
    const isNeeded =
      isStillThere &&
      (comesAfter(0) || ownClass === 'name' || (isByWildcard && (ownClass === 'word' || source === '=')));
    return {
      splitStart: splitCost(tokens[index - 1]),
      splitEnd: splitCost(tokens[index + 1]),
      loss: opcodeCost + weight * (isNeeded ? TOKEN.stillThere : 1),
      substitution,
    };
  }

  private weightOf(index: number, ownClass: TokenClass, near: (PatternToken | undefined)[]): number {
    const { kind, source, items } = this.tokens[index]!;
    if (kind !== 'text') return TOKEN.weight.placeholder;
    if (source === ',' && this.tokens[index - 1]?.source.endsWith('}}')) return TOKEN.delimiterByRegex;
    if (!/^[([{<>}\])]$/.test(items[0] as Bytes)) return TOKEN.weight[ownClass];
    const [before = '', after = ''] = [this.tokens[index - 2]?.source, this.tokens[index + 2]?.source];
    const holdsOneToken = isBalanced(source + after) || isBalanced(before + source);
    const isByRegex = near.some((other) => other?.source.includes('{{'));
    return isByRegex && !holdsOneToken ? TOKEN.delimiterByRegex : TOKEN.weight.bracket;
  }

  private runsTo(last: number): TokenRun[][] {
    const width = this.text.length + 1;
    const path: number[] = [];
    for (let state = last; state !== 0; state = this.previous[state]!) path.push(state);
    const all: TokenRun[][] = [];
    let [index, start] = [0, 0];
    for (const state of path.reverse()) {
      const [nextIndex, end, inHunk] = [Math.floor(state / 2 / width), (state >> 1) % width, state & 1];
      const token = this.tokens[index];
      const runs = all.at(-1)!;
      if (inHunk) {
        if (runs.at(-1)?.isSame !== false) runs.push({ tokens: [], start, end, isSame: false });
        runs.at(-1)!.end = end;
        if (nextIndex > index) runs.at(-1)!.tokens.push(token!);
      } else if (token) {
        const taken = token.kind === 'text' ? undefined : this.matcher.takenBy(token, start, end);
        runs.push({ tokens: [token], start, end, isSame: true, taken });
      } else if (nextIndex > index && all.length < this.patterns.length) all.push([]);
      [index, start] = [nextIndex, end];
    }
    return all;
  }
}
