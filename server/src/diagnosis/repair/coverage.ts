// Which functions of an output a test's checks already cover, and where checks for another would have to stand.
import { check } from '../../filecheck/check';
import type { CheckOptions } from '../../filecheck/options';
import type { Bytes } from '../../text/bytes';
import { lineStartAt, nextLineStart } from '../../text/lines';
import { escapeRegex } from '../../text/plain-text';
import type { Span } from '../../text/span';

/** A function of the output. */
interface Named {
  name: Bytes;
  span: Span;
}

/** Of one FileCheck call. */
export class Coverage {
  /** The prefixes that have a check. */
  readonly usedPrefixes: Set<Bytes>;
  private readonly matches: { keyword: number; input: Span }[];
  /** The lines of the checks that matched nothing, which may be meant for any function. */
  private readonly unmatched: Bytes;

  constructor(
    private readonly text: Bytes,
    { input, options }: { input: Bytes; options: CheckOptions },
  ) {
    const { file, events } = check(text, input, options);
    const found = events.filter(({ kind, source }) => kind === 'match' && source && !source.origin);
    const matched = new Set(found.map(({ source }) => source));
    this.usedPrefixes = new Set(file.directives.map(({ prefix }) => prefix));
    this.matches = found.map(({ source, input: span }) => ({ keyword: source!.keyword.start, input: span }));
    this.unmatched = file.directives
      .flatMap((each) =>
        matched.has(each) ? [] : text.slice(each.keyword.start, nextLineStart(text, each.keyword.start)),
      )
      .join('');
  }

  get isBare(): boolean {
    return this.usedPrefixes.size === 0;
  }

  /** A test whose checks all say what must not appear is about its whole output. */
  covers({ name, span }: Named): boolean {
    if (this.isBare) return false;
    if (name === '' || this.matches.length === 0) return true;
    const isInside = ({ input }: { input: Span }): boolean => input.start < span.end && input.end > span.start;
    return (
      this.matches.some(isInside) || new RegExp(`(?<![\\w.$])${escapeRegex(name)}(?![\\w.$])`).test(this.unmatched)
    );
  }

  /** The nearest offset to `wanted` at which checks for a function keep the order of the output. */
  placeFor({ span }: Named, wanted: number): number {
    const previous = this.matches.findLast(({ input }) => input.start < span.start);
    const next = this.matches.find(({ input }) => input.start >= span.end);
    const earliest = previous ? nextLineStart(this.text, previous.keyword) : 0;
    const latest = next ? lineStartAt(this.text, next.keyword) : this.text.length;
    return Math.max(earliest, Math.min(wanted, latest));
  }
}
