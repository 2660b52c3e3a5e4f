// Lays a pattern along a line that it does not match, keeping as much of it as can be kept.
import { canonicalize } from '../../filecheck/canonical';
import { CanonicalInput } from '../../filecheck/input';
import { Matcher } from '../../filecheck/match/matcher';
import type { CheckOptions } from '../../filecheck/options';
import type { Bytes } from '../../text/bytes';
import { compile, type Piece } from './pieces';

/** The work grows with the cube of the length. */
const MAX_TOKENS = 200;
const MAX_REGEX_TRIES = 20_000;

const TOKEN = /[\w.$%@\x80-\xff]+|[ \t]+|[^]/g;
const WORD_BYTE = /[\w.$%@\x80-\xff]/;

/** So that text goes to a `{{.*}}` that can take it. */
const INSERTION_COST = 0.05;

/** A piece that matches `actual`, or else a stretch where the pattern has `dropped` and the line has `actual`. */
export type Step = { kept: Piece; actual: Bytes } | { dropped: Piece[]; actual: Bytes };

export interface Alignment {
  steps: Step[];
  /** The share of the pattern's fixed text that the line has, from 0 to 1. */
  likeness: number;
}

interface Move {
  score: number;
  /** The next token of the pattern and offset in the line. */
  index: number;
  offset: number;
}

export function tokensOf(text: Bytes): Bytes[] {
  return text.match(TOKEN) ?? [];
}

export function align(pieces: Piece[], rawLine: Bytes, options: CheckOptions): Alignment | undefined {
  const line = canonicalize(rawLine.slice(0, 40 * MAX_TOKENS), options.strictWhitespace);
  const tokens = pieces.flatMap((piece) => (piece.role === 'text' ? split(piece, options) : [piece]));
  if (tokens.length > MAX_TOKENS || tokensOf(line).length > MAX_TOKENS) return undefined;
  const steps = new Aligner(tokens, line, options).steps();
  const kept = steps.flatMap((step) => ('kept' in step ? step.kept : []));
  return { steps, likeness: fixedWeight(kept) / (fixedWeight(tokens) || 1) };
}

function split({ written }: Piece, { strictWhitespace }: CheckOptions): Piece[] {
  return tokensOf(written).map((token) => ({
    role: 'text',
    written: token,
    value: canonicalize(token, strictWhitespace),
  }));
}

function weightOf({ role, written }: Piece): number {
  // Later checks depend on a definition, so it outweighs all else.
  if (role !== 'text') return { definition: 100, use: 1.5, regex: 0.6 }[role];
  return WORD_BYTE.test(written) ? 1 + written.length / 8 : written.trim() === '' ? 0.1 : 0.4;
}

function fixedWeight(pieces: Piece[]): number {
  return pieces.reduce((sum, piece) => sum + (piece.role === 'text' || piece.role === 'use' ? weightOf(piece) : 0), 0);
}

class Aligner {
  private readonly best = new Map<number, Move>();
  private readonly tests = new Map<Piece, (start: number, end: number) => boolean>();
  private triesLeft = MAX_REGEX_TRIES;

  constructor(
    private readonly tokens: Piece[],
    private readonly line: Bytes,
    private readonly options: CheckOptions,
  ) {}

  steps(): Step[] {
    const { tokens, line } = this;
    const steps: Step[] = [];
    const differ = (dropped: Piece[], actual: Bytes): void => {
      const last = steps.at(-1);
      if (last && 'dropped' in last)
        steps.splice(-1, 1, { dropped: [...last.dropped, ...dropped], actual: last.actual + actual });
      else steps.push({ dropped, actual });
    };
    let [index, offset] = [0, 0];
    while (index < tokens.length) {
      const move = this.moveFrom(index, offset);
      const actual = line.slice(offset, move.offset);
      if (move.index === index) differ([], actual);
      else if (this.keeps(index, offset, move.offset)) steps.push({ kept: tokens[index]!, actual });
      else differ([tokens[index]!], '');
      ({ index, offset } = move);
    }
    if (offset < line.length) differ([], line.slice(offset));
    if (this.options.matchFullLines) return steps;
    // A pattern need not cover the ends of its line.
    const isSpare = (step: Step, at: number): boolean =>
      (at === 0 || at === steps.length - 1) && 'dropped' in step && step.dropped.length === 0;
    return steps.filter((step, at) => !isSpare(step, at));
  }

  private moveFrom(index: number, offset: number): Move {
    const key = index * (this.line.length + 1) + offset;
    let move = this.best.get(key);
    if (!move) this.best.set(key, (move = this.choose(index, offset)));
    return move;
  }

  private choose(index: number, offset: number): Move {
    const token = this.tokens[index];
    if (!token) return { score: 0, index, offset };
    let best: Move = { score: -Infinity, index: index + 1, offset };
    const consider = (gain: number, next: number, end: number, isPossible = () => true): void => {
      const score = gain + this.moveFrom(next, end).score;
      if (score > best.score && isPossible()) best = { score, index: next, offset: end };
    };
    for (const end of this.endsFor(index, offset)) {
      consider(weightOf(token), index + 1, end, () => this.keeps(index, offset, end));
    }
    // Only whole words are put in or left out.
    if (!this.isInsideWord(offset)) {
      consider(0, index + 1, offset);
      const next = tokensOf(this.line.slice(offset, offset + MAX_TOKENS))[0];
      if (next) consider(index === 0 ? 0 : -INSERTION_COST, index, offset + next.length);
    }
    return best;
  }

  /** Where a token that starts here may end, the farthest first. */
  private endsFor(index: number, offset: number): number[] {
    const { line, tokens } = this;
    const { value } = tokens[index]!;
    if (value !== undefined) return line.startsWith(value, offset) ? [offset + value.length] : [];
    const following = tokens[index + 1];
    const ends: number[] = [];
    for (let end = line.length; end >= offset; end--) {
      const continues = following && (following.value === undefined || line.startsWith(following.value, end));
      if (continues || !this.isInsideWord(end)) ends.push(end);
    }
    return ends;
  }

  private keeps(index: number, start: number, end: number): boolean {
    const token = this.tokens[index]!;
    if (token.value !== undefined) return this.line.slice(start, end) === token.value;
    if (!this.tests.has(token)) this.tests.set(token, this.testFor(token));
    return this.tests.get(token)!(start, end);
  }

  private testFor(token: Piece): (start: number, end: number) => boolean {
    // A use without a value repeats a definition on the same line: it can hold what that one can.
    const definition = this.tokens.find(({ written }) => written.startsWith(`[[${token.name}:`));
    const compiled = compile([token.role === 'use' && definition ? definition : token]);
    if (!compiled) return () => false;
    const options = { ...this.options, matchFullLines: true, strictWhitespace: true };
    const matcher = new Matcher(new CanonicalInput(this.line, true), options, {
      strings: new Map(),
      numbers: new Map(),
    });
    const known = new Map<number, boolean>();
    return (start, end) => {
      const key = start * (this.line.length + 1) + end;
      if (!known.has(key))
        known.set(key, this.triesLeft-- > 0 && !Array.isArray(matcher.find(compiled.directive, start, end)));
      return known.get(key)!;
    };
  }

  private isInsideWord(offset: number): boolean {
    return WORD_BYTE.test(this.line[offset - 1] ?? '') && WORD_BYTE.test(this.line[offset] ?? '');
  }
}
