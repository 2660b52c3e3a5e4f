// What a pairing means for the lines between the rows: which of them are new, and which rows are gone.
import type { DirectiveKind } from '../../filecheck/syntax/tree';
import type { Output } from './output';
import { type Pair, type Pairing, type Row, type Scorer, spansLines } from './rows';
import type { Territory } from './territory';

/** A row on its line, a row that is gone, or a line that is new. They are in the order of the output. */
export interface Slot {
  row?: Row;
  pair?: Pair;
  /** For a row that is gone, the line that follows its place. */
  line: number;
  /** The kind of directive that belongs here. */
  keyword: DirectiveKind;
  /** For a row that is gone: nothing holds its place. */
  isUnpinned?: boolean;
}

interface Context {
  output: Output;
  scorer: Scorer;
  territory: Territory;
  /** A script wrote the checks, and so every line of a function has one. */
  isGenerated: boolean;
}

export function layOut(rows: Row[], pairs: Pairing, context: Context): Slot[] {
  return new Layout(rows, pairs, context).slots();
}

class Layout {
  private readonly laid: Slot[] = [];
  private readonly moved = new Map<number, Slot>();
  private readonly isDense: boolean;
  /** The last line that has a row. */
  private reached: number;
  /** In a generated test, where the function around `reached` ends. */
  private functionEnd = -1;

  constructor(
    private readonly rows: Row[],
    private readonly pairs: Pairing,
    private readonly context: Context,
  ) {
    this.reached = context.territory.first - 1;
    let [adjacent, all] = [0, 0];
    for (const [index, pair] of pairs.entries()) {
      const row = rows[index]!;
      if (pair?.isMoved) this.moved.set(pair.line, { row, pair, line: pair.line, keyword: row.head.kind });
      if (!pair || !pairs[index - 1] || row.isTied) continue;
      all++;
      if (pair.line - pairs[index - 1]!.line <= 1) adjacent++;
    }
    this.isDense = adjacent >= 2 && adjacent >= 0.7 * all;
  }

  slots(): Slot[] {
    const { rows, pairs, laid } = this;
    const { output, territory, isGenerated, scorer } = this.context;
    let absent: number[] = [];
    for (const [index, row] of rows.entries()) {
      const pair = pairs[index];
      if (!pair || pair.isMoved) {
        absent.push(index);
        continue;
      }
      const isChanged = this.fillGap(absent, row, pair.line);
      laid.push({ row, pair, line: pair.line, keyword: this.keywordOf(row, pair.line, isChanged) });
      const end = row.directives.some(spansLines) ? scorer.matchEnd(row, pair.line) : undefined;
      this.reached = Math.max(this.reached, end === undefined ? pair.line : output.lineAt(end));
      if (isGenerated) this.functionEnd = output.functionEnd(pair.line, territory.last) ?? this.functionEnd;
      absent = [];
    }
    this.fillGap(absent, undefined, territory.last);
    return laid;
  }

  private keywordOf({ head, isTied }: Row, line: number, followsChange: boolean): DirectiveKind {
    const distance = this.reached < this.context.territory.first ? Infinity : line - this.reached;
    if (isTied) return distance === 1 ? head.kind : distance === 0 ? 'same' : 'check';
    if (head.kind !== 'check' || distance !== 1 || !followsChange) return head.kind;
    const previous = this.laid.findLast((slot) => slot.pair ?? !slot.row);
    return line < this.functionEnd || (previous?.pair?.isMoved && previous.row!.isTied) ? 'next' : 'check';
  }

  /** Lays out what lies before a row that is in its place, or before the end. Returns whether there is anything. */
  private fillGap(absent: number[], next: Row | undefined, end: number): boolean {
    const { rows, pairs, laid, moved } = this;
    const { output } = this.context;
    const first = this.reached + 1;
    if (absent.length === 0 && end <= first) return false;
    const count = laid.length;
    const gone = absent.filter((index) => !pairs[index]).map((index) => rows[index]!);
    const chain = [...absent.map((index) => rows[index]!), next];
    const isPinned = this.reached >= this.context.territory.first && chain.every((row) => row?.isTied);
    // A script does not check what lies between a function's name and its first block.
    const isBody = first <= this.functionEnd && (chain[0]?.isTied || this.laid.at(-1)?.row?.head.kind !== 'label');
    const fresh = new Set(
      isPinned
        ? range(first, end)
        : isBody
          ? range(first, Math.min(end, this.functionEnd))
          : this.standIns(gone, chain, first, end),
    );
    const isHeld = isPinned || isBody || [...fresh].some((line) => !moved.has(line));
    for (const row of gone) laid.push({ row, line: first, keyword: row.head.kind, isUnpinned: !isHeld });
    const isRun = isPinned || isBody || chain.some((row) => row?.isTied);
    const loose = gone.length > 0 && gone.every((row) => row.head.kind === 'dag') ? 'dag' : 'check';
    const lines = moved.size > 0 ? range(first, end).filter((line) => fresh.has(line) || moved.has(line)) : fresh;
    for (const line of lines) {
      const slot = moved.get(line);
      const isAdjacent = line === this.reached + 1 && this.reached >= this.context.territory.first;
      const isTied =
        isAdjacent &&
        (slot && !fresh.has(line)
          ? slot.row!.isTied
          : isRun && (isPinned || isBody || chain[0]!.isTied || line > first));
      // The scripts leave out empty lines, and start a new run after each.
      if (!slot && output.line(line) === '' && (!isTied || (this.context.isGenerated && line < this.functionEnd)))
        continue;
      const keyword = isTied ? (output.line(line) === '' ? 'empty' : 'next') : slot?.keyword === 'dag' ? 'dag' : loose;
      laid.push({ ...slot, line, keyword });
      moved.delete(line);
      this.reached = line;
    }
    return laid.length > count;
  }

  /** Outside a -NEXT run, the lines that can be said to have taken the place of rows that are gone. */
  private standIns(gone: Row[], chain: (Row | undefined)[], first: number, end: number): number[] {
    const { output, territory } = this.context;
    if (gone.length === 0 || gone.some((row) => row.head.kind === 'label')) return [];
    const isBoundary = (line: number): boolean =>
      line >= territory.home || output.endsFunction(line) || output.startsFunction(line);
    const tail = this.reached < territory.first ? 0 : gone.findIndex((row) => !row.isTied) >>> 0;
    const head = chain.at(-1)?.isTied
      ? gone.length -
        Math.max(
          0,
          gone.findLastIndex((row) => !row.isTied),
        )
      : 0;
    const isCovered = chain.at(-1) && this.reached >= territory.first && (this.isDense || (tail > 0 && head > 0));
    if (isCovered && end - first <= 2 * gone.length + 2 && !range(first, end).some(isBoundary))
      return range(first, end);
    const lines: number[] = [];
    const isPlain = (line: number): boolean =>
      line >= first && line < end && !isBoundary(line) && !output.isBlank(line);
    for (let line = first; line < first + Math.min(tail, gone.length) && isPlain(line); line++) lines.push(line);
    let start = end;
    while (start > end - head && isPlain(start - 1)) start--;
    return [...lines, ...range(Math.max(start, first + lines.length), end)];
  }
}

function range(first: number, end: number): number[] {
  return Array.from({ length: Math.max(0, end - first) }, (_, index) => first + index);
}
