// Where in a line an atom can match. Unlike FileCheck's matcher, it gives every possible end, and not only the longest.
import { foldCase } from '../../filecheck/canonical';
import { anchorHolds, type Step } from '../../filecheck/regex/steps';
import type { Bytes } from '../../text/bytes';
import { type Atom, type FitOptions, hasSigil, isUse, type Piece, stepsOfHole } from './atoms';
import { isBalanced, isOneOperand } from './tokens';

/** Of a variable on another value than its own, and of each byte that a regex takes. */
const [OTHER_VALUE_COST, SWALLOW_COST] = [0.5, 0.002];
const NONE: never[] = [];

export class AtomMatcher {
  /** `tokenEnds` has, for each offset of the text, where its token ends. */
  constructor(
    private readonly text: Bytes,
    private readonly tokenEnds: number[],
    private readonly options: FitOptions,
  ) {}

  isBoundary(offset: number): boolean {
    return offset === 0 || this.tokenEnds[offset - 1] === offset;
  }

  /** For an offset, where an atom can end and at what cost. A capture of a name stands for one operand. */
  matcherOf(atom: Atom): (start: number) => [end: number, cost: number][] {
    const { text } = this;
    const { items } = atom;
    if (atom.kind === 'text') {
      const token = this.folded(items[0] as Bytes);
      return (start) => (text.startsWith(token, start) ? [[start + token.length, 0]] : NONE);
    }
    const endsFrom = (start: number, byValue = true): number[] => this.endsOfItems(items, [start], byValue);
    if (atom.kind === 'wildcard') return (start) => endsFrom(start).map((end) => [end, (end - start) * SWALLOW_COST]);
    const holes = items.filter((item) => typeof item !== 'string');
    const isVariable = holes.some(({ kind }) => kind !== 'regex');
    const isName = hasSigil(atom);
    const sigil = typeof items[0] === 'string' ? this.folded(items[0])[0] : undefined;
    const favourite = holes.map((hole) => this.options.favouriteOf?.(hole)).find(Boolean);
    const operandCost = (start: number, end: number): number =>
      (end > this.tokenEnds[start]! ? 0.05 : 0) +
      (favourite && text.slice(start, end) !== favourite && text.includes(favourite) ? OTHER_VALUE_COST : 0);
    return (start) => {
      const matches: [number, number][] = [];
      if (sigil && text[start] !== sigil) return matches;
      if (holes.some(isUse)) {
        for (const end of endsFrom(start)) matches.push([end, 0]);
        for (const end of endsFrom(start, false))
          if (isOneOperand(text.slice(start, end))) matches.push([end, OTHER_VALUE_COST + operandCost(start, end)]);
        return matches;
      }
      const ends = endsFrom(start);
      for (const end of ends) {
        if (!this.isBoundary(end) && end !== ends.at(-1)) continue;
        const taken = text.slice(start, end);
        if (isOneOperand(taken)) matches.push([end, operandCost(start, end)]);
        else if (!isVariable || (!isName && isBalanced(taken))) matches.push([end, 0.3 + (end - start) * SWALLOW_COST]);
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
  holesOf({ items }: Atom, start: number, end: number): Piece['holes'] {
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
}

/** All offsets at which a regex can end, from any of `starts`. Both are in order. It never backtracks. */
export function endsOf(steps: Step[], text: Bytes, starts: number[], ignoreCase = false): number[] {
  let offsets = starts;
  for (const step of steps) if (offsets.length > 0) offsets = endsOfStep(step, text, offsets, ignoreCase);
  return offsets;
}

function endsOfStep(step: Step, text: Bytes, starts: number[], ignoreCase: boolean): number[] {
  switch (step.kind) {
    case 'text': {
      const wanted = ignoreCase ? foldCase(step.text) : step.text;
      return starts.filter((at) => text.startsWith(wanted, at)).map((at) => at + wanted.length);
    }
    case 'run': {
      const takes = (byte: number): boolean =>
        step.set[byte] === 1 || (ignoreCase && byte > 96 && step.set[byte - 32] === 1);
      const ends: number[] = [];
      let reach = 0;
      for (const start of starts) {
        reach = Math.max(reach, start);
        while (reach < text.length && reach - start < step.max && takes(text.charCodeAt(reach))) reach++;
        for (let end = Math.max(start + step.min, (ends.at(-1) ?? -1) + 1); end <= reach; end++) ends.push(end);
      }
      return ends;
    }
    case 'anchor':
      return starts.filter((at) => anchorHolds(step.anchor, text, at));
    case 'choice':
      return inOrder(step.branches.flatMap((branch) => endsOf(branch, text, starts, ignoreCase)));
    case 'loop': {
      const ends = new Set<number>();
      for (let fresh = starts; fresh.length > 0;) {
        fresh = endsOf(step.body, text, fresh, ignoreCase).filter((end) => !ends.has(end));
        for (const end of fresh) ends.add(end);
      }
      return inOrder(ends);
    }
    case 'back-reference':
      return endsOf(step.shape, text, starts, ignoreCase);
    case 'save':
      return starts;
  }
}

function inOrder(offsets: Iterable<number>): number[] {
  return [...new Set(offsets)].sort((one, other) => one - other);
}
