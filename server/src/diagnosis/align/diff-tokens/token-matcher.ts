// Where in a line a token of a pattern can match, and at what cost.
import { foldCase } from '../../../filecheck/canonical';
import { endsOf, inOrder } from '../../../filecheck/regex/ends';
import type { Bytes } from '../../../text/bytes';
import { isBalanced, isOneOperand } from '../../output/tokens';
import { TOKEN } from '../weights';
import {
  isName,
  isUse,
  type PatternToken,
  type Placeholder,
  stepsOfPlaceholder,
  type TokenRun,
} from './pattern-tokens';

export interface DiffOptions {
  ignoreCase?: boolean;
  /** The patterns must cover the whole line, or are meant to cover most of it. */
  coverage?: 'whole' | 'most';
  /** The text that a use is expected to be, if that is known. */
  textOfUse?: (use: Placeholder) => Bytes | undefined;
  /** The operand that a definition is likely to be for. */
  guessOf?: (definition: Placeholder) => Bytes | undefined;
}

export type TokenMatch = [end: number, cost: number];

const OPERAND = /^(?:[%@!]?"[^"]*"|[%@!#^$]?-?[\w.$]+(?:-[A-Za-z_][\w.$]*)*(?:#\d+)?)/;
const MAX_OPERAND_BYTES = 500;

export class TokenMatcher {
  /** `tokenEnds` has, for each offset of the text, where its token ends. */
  constructor(
    private readonly text: Bytes,
    private readonly tokenEnds: number[],
    private readonly options: DiffOptions,
  ) {}

  isBoundary(offset: number): boolean {
    return offset === 0 || this.tokenEnds[offset - 1] === offset;
  }

  /** The matches of a token that start at an offset. */
  matchesAt(token: PatternToken, start: number): TokenMatch[] {
    const { kind, items } = token;
    const [first] = items;
    if (typeof first === 'string') {
      const wanted = this.options.ignoreCase ? foldCase(first) : first;
      if (!this.text.startsWith(wanted, start)) return [];
      if (kind === 'text') return [[start + wanted.length, 0]];
    }
    const ends = this.endsOf(items, start, true);
    if (kind === 'wildcard') return ends.map((end) => [end, (end - start) * TOKEN.takesByte]);
    const placeholders = items.filter((item) => typeof item !== 'string');
    if (!placeholders.some(isUse)) return this.matchesOfOperand(token, placeholders, start, ends);
    // A use may also stand on another operand than its own.
    const others = this.endsOf(items, start, false).filter((end) => isOneOperand(this.text.slice(start, end)));
    return [
      ...ends.map((end): TokenMatch => [end, 0]),
      ...others.map((end): TokenMatch => [end, TOKEN.otherValue + this.operandCost(placeholders, start, end)]),
    ];
  }

  /** Gives each placeholder of a match, in turn, the most that still lets the others finish. */
  takenBy({ items }: PatternToken, start: number, end: number): TokenRun['taken'] {
    const byValue = this.endsOf(items, start, true).includes(end);
    const taken: TokenRun['taken'] = [];
    for (const [index, item] of items.entries()) {
      const rest = items.slice(index + 1);
      const stop = this.endsOf([item], start, byValue).findLast((at) => this.endsOf(rest, at, byValue).includes(end))!;
      if (typeof item !== 'string') taken.push({ placeholder: item, start, end: stop });
      start = stop;
    }
    return taken;
  }

  /** However greedy its regex, the capture of a name stands for one operand. */
  private matchesOfOperand(
    token: PatternToken,
    placeholders: Placeholder[],
    start: number,
    ends: number[],
  ): TokenMatch[] {
    const isCapture = placeholders.some(({ kind }) => kind !== 'regex');
    const matches: TokenMatch[] = [];
    for (const end of ends) {
      if (!this.isBoundary(end) && end !== ends.at(-1)) continue;
      const text = this.text.slice(start, end);
      if (isOneOperand(text)) matches.push([end, this.operandCost(placeholders, start, end)]);
      else if (!isCapture || (!isName(token) && isBalanced(text)))
        matches.push([end, TOKEN.takesOperands + (end - start) * TOKEN.takesByte]);
      else if (isName(token) && !text.includes('"') && text.includes(' ')) break;
    }
    return matches;
  }

  private operandCost(placeholders: Placeholder[], start: number, end: number): number {
    const guess = placeholders.map((each) => this.options.guessOf?.(each)).find(Boolean);
    const missesGuess = guess && this.text.slice(start, end) !== guess && this.text.includes(guess);
    return (end > this.tokenEnds[start]! ? TOKEN.takesTokens : 0) + (missesGuess ? TOKEN.otherValue : 0);
  }

  /** Unless `byValue`, a use stands for any operand. */
  private endsOf(items: PatternToken['items'], start: number, byValue: boolean): number[] {
    const { text, options } = this;
    let offsets = [start];
    for (const item of items) {
      if (typeof item === 'string' || (byValue && isUse(item))) {
        const value = typeof item === 'string' ? item : options.textOfUse?.(item);
        offsets = value === undefined ? [] : endsOf([{ kind: 'text', text: value }], text, offsets, options.ignoreCase);
      } else if (item.kind === 'string-use') offsets = inOrder(offsets.flatMap((at) => this.endsInOperand(at)));
      else offsets = endsOf(stepsOfPlaceholder(item), text, offsets, options.ignoreCase);
      if (offsets.length === 0) break;
    }
    return offsets;
  }

  private endsInOperand(start: number): number[] {
    const length = OPERAND.exec(this.text.slice(start, start + MAX_OPERAND_BYTES))?.[0].length ?? 0;
    return Array.from({ length }, (_, index) => start + index + 1);
  }
}
