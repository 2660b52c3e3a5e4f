import { firstIndexWhere } from '../../base/sorted';
import type { Bytes } from '../../text/bytes';

/** What the parser asks of its text. */
export interface Search {
  /** -1 when there is none. */
  indexOf(word: Bytes, from: number): number;
  /** One-based, counting only line feeds. */
  lineAt(offset: number): number;
}

/** For one pass over a text: it keeps nothing, and offsets must not go back. */
export class ForwardSearch implements Search {
  private nextNewline: number;

  /** It may start in the middle of the text, at a known line. */
  constructor(
    private readonly text: Bytes,
    from = 0,
    private line = 1,
  ) {
    this.nextNewline = text.indexOf('\n', from);
  }

  indexOf(word: Bytes, from: number): number {
    return this.text.indexOf(word, from);
  }

  lineAt(offset: number): number {
    for (; this.nextNewline >= 0 && this.nextNewline < offset; this.line++) {
      this.nextNewline = this.text.indexOf('\n', this.nextNewline + 1);
    }
    return this.line;
  }
}

/** For many passes over a text, each with its own prefixes. What they all look for is searched once. */
export class SharedSearch implements Search {
  private readonly newlines: number[];
  private readonly shared: Map<Bytes, number[]>;

  constructor(private readonly text: Bytes) {
    this.newlines = this.offsetsOf('\n');
    this.shared = new Map(['\r', 'COM', 'RUN'].map((word) => [word, this.offsetsOf(word)]));
  }

  indexOf(word: Bytes, from: number): number {
    const offsets = this.shared.get(word);
    return offsets ? (offsets[countBelow(offsets, from)] ?? -1) : this.text.indexOf(word, from);
  }

  lineAt(offset: number): number {
    return countBelow(this.newlines, offset) + 1;
  }

  private offsetsOf(word: Bytes): number[] {
    const offsets = [];
    for (let at = this.text.indexOf(word); at >= 0; at = this.text.indexOf(word, at + 1)) offsets.push(at);
    return offsets;
  }
}

function countBelow(offsets: number[], limit: number): number {
  return firstIndexWhere(offsets.length, (index) => offsets[index]! >= limit);
}

/** Finds the next of several words, and the longest where two start together. Offsets must not go back. */
export class WordFinder {
  /** The word that `find` last found. */
  word: Bytes = '';
  private readonly words: Bytes[];
  private readonly next: number[];

  constructor(
    private readonly search: Search,
    private readonly end: number,
    words: Bytes[],
  ) {
    this.words = words.toSorted((one, other) => other.length - one.length);
    this.next = words.map(() => -1);
  }

  /** Returns `end` when there is none. */
  find(from: number): number {
    const { search, end, words, next } = this;
    let first = end;
    for (let index = 0; index < words.length; index++) {
      if (next[index]! < from) {
        const found = search.indexOf(words[index]!, from);
        next[index] = found < 0 || found + words[index]!.length > end ? end : found;
      }
      if (next[index]! < first) {
        first = next[index]!;
        this.word = words[index]!;
      }
    }
    return first;
  }
}
