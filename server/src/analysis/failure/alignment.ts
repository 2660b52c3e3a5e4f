// Lays a pattern along a line that it does not match, keeping as much of it as can be kept.
import { canonicalize } from '../../filecheck/canonical';
import { editDistance } from '../../filecheck/edit-distance';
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

/** Words that share less than this of their letters are unrelated. */
const SIMILAR = 0.55;

/** A piece that matches `actual`, or else a stretch where the pattern has `dropped` and the line has `actual`. */
export type Step = { kept: Piece; actual: Bytes } | { dropped: Piece[]; actual: Bytes };

export interface Alignment {
  steps: Step[];
  /** The share of the pattern's fixed text that the line has, from 0 to 1. */
  likeness: number;
}

interface Move {
  kind: 'keep' | 'change';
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
  const { steps, found } = new Aligner(tokens, line, options).run();
  const total = tokens.filter(isFixed).reduce((sum, token) => sum + weightOf(token), 0);
  return { steps: options.matchFullLines ? steps : withoutSpareEnds(steps), likeness: found / (total || 1) };
}

function split({ written }: Piece, { strictWhitespace }: CheckOptions): Piece[] {
  return tokensOf(written).map((token) => ({
    role: 'text',
    written: token,
    value: canonicalize(token, strictWhitespace),
  }));
}

const isFixed = ({ role }: Piece): boolean => role === 'text' || role === 'use';

function weightOf({ role, written }: Piece): number {
  // Later checks depend on a definition, so it outweighs all else.
  if (role !== 'text') return { definition: 100, use: 2, regex: 0.6 }[role];
  return WORD_BYTE.test(written) ? 1 + written.length / 8 : written.trim() === '' ? 0.1 : 0.4;
}

/** A pattern need not cover the ends of its line: there, it takes only as many tokens as it loses. */
function withoutSpareEnds(steps: Step[]): Step[] {
  return steps.flatMap((step, index): Step | [] => {
    if ('kept' in step || (index > 0 && index < steps.length - 1)) return step;
    const { dropped } = step;
    if (dropped.length === 0) return [];
    const tokens = tokensOf(step.actual);
    const alike = tokens.findIndex((token) => similarity(dropped[0]!, token) > 0);
    if (steps.length === 1 && alike < 0) return step;
    const start = steps.length === 1 ? alike : index === 0 ? Math.max(0, tokens.length - dropped.length) : 0;
    let end = Math.max(start, alike) + dropped.length;
    // A word gives way to a whole path or operand, not to its first punctuation mark.
    const isCutShort = WORD_BYTE.test(dropped.at(-1)!.written) && !WORD_BYTE.test(tokens[end - 1] ?? '');
    while (isCutShort && tokens[end]?.trim()) end++;
    return { dropped, actual: tokens.slice(start, end).join('') };
  });
}

class Aligner {
  private readonly best = new Map<number, Move>();
  /** Where each token of the line ends, by where it starts. */
  private readonly tokenEnds = new Map<number, number>();
  private readonly tests = new Map<Piece, (start: number, end: number) => boolean>();
  private triesLeft = MAX_REGEX_TRIES;

  constructor(
    private readonly tokens: Piece[],
    private readonly line: Bytes,
    private readonly options: CheckOptions,
  ) {
    for (const { index, 0: token } of line.matchAll(TOKEN)) this.tokenEnds.set(index, index + token.length);
  }

  /** `found` is the weight of the fixed text that the line has, or nearly has. */
  run(): { steps: Step[]; found: number } {
    const { tokens, line } = this;
    const steps: Step[] = [];
    const differ = (dropped: Piece[], actual: Bytes): void => {
      const last = steps.at(-1);
      if (!last || 'kept' in last) steps.push({ dropped, actual });
      else steps[steps.length - 1] = { dropped: [...last.dropped, ...dropped], actual: last.actual + actual };
    };
    let [index, offset, found] = [0, 0, 0];
    while (index < tokens.length) {
      const token = tokens[index]!;
      const move = this.moveFrom(index, offset);
      const actual = line.slice(offset, move.offset);
      if (move.kind === 'keep') steps.push({ kept: token, actual });
      else differ(tokens.slice(index, move.index), actual);
      if (move.index > index && isFixed(token))
        found += weightOf(token) * (move.kind === 'keep' ? 1 : similarity(token, actual));
      ({ index, offset } = move);
    }
    if (offset < line.length) differ([], line.slice(offset));
    return { steps, found };
  }

  private moveFrom(index: number, offset: number): Move {
    const key = index * (this.line.length + 1) + offset;
    let move = this.best.get(key);
    if (!move) this.best.set(key, (move = this.choose(index, offset)));
    return move;
  }

  private choose(index: number, offset: number): Move {
    const token = this.tokens[index];
    let best: Move = { kind: 'change', score: token ? -Infinity : 0, index: index + 1, offset };
    if (!token) return best;
    const consider = (kind: Move['kind'], gain: number, next: number, end: number): void => {
      const score = gain + this.moveFrom(next, end).score;
      const isBetter = score > best.score && (kind === 'change' || this.keeps(token, offset, end));
      if (isBetter) best = { kind, score, index: next, offset: end };
    };
    for (const end of this.endsFor(index, offset)) consider('keep', weightOf(token), index + 1, end);
    // Only whole words are changed, put in or left out.
    const end = this.tokenEnds.get(offset);
    if (end === undefined && offset < this.line.length) return best;
    const likeness = end === undefined ? 0 : similarity(token, this.line.slice(offset, end));
    if (likeness > 0) consider('change', 0.9 * likeness * weightOf(token), index + 1, end!);
    consider('change', 0, index + 1, offset);
    if (end !== undefined) consider('change', index === 0 ? 0 : -INSERTION_COST, index, end);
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
      if (continues || this.tokenEnds.has(end) || end === line.length) ends.push(end);
    }
    return ends;
  }

  private keeps(token: Piece, start: number, end: number): boolean {
    if (token.value !== undefined) return true;
    if (!this.tests.has(token)) this.tests.set(token, this.testFor(token));
    return this.triesLeft-- > 0 && this.tests.get(token)!(start, end);
  }

  private testFor(token: Piece): (start: number, end: number) => boolean {
    // A use without a value repeats a definition on the same line: it can hold what that one can.
    const definition = this.tokens.find(({ written }) => written.startsWith(`[[${token.name}:`));
    const compiled = compile([token.role === 'use' && definition ? definition : token]);
    if (!compiled) return () => false;
    const options = { ...this.options, matchFullLines: true, strictWhitespace: true };
    const matcher = new Matcher(CanonicalInput.of(this.line, true), options, {
      strings: new Map(),
      numbers: new Map(),
    });
    return (start, end) => !Array.isArray(matcher.find(compiled.directive, start, end));
  }
}

/** How nearly a word of the pattern is this one, as after a typo or a renaming: from 0 to 1. */
function similarity({ role, written }: Piece, word: Bytes): number {
  const length = Math.max(written.length, word.length);
  if (role !== 'text' || length < 3 || length > MAX_TOKENS) return 0;
  const share = 1 - editDistance(written, word, Math.floor(length * (1 - SIMILAR))) / length;
  return share >= SIMILAR ? share : 0;
}
