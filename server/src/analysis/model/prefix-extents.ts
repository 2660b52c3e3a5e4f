import { activePrefixes, type CheckOptions } from '../../filecheck/options';
import type { Bytes } from '../../text/bytes';
import type { SourceText } from '../../text/source-text';
import type { Span } from '../../text/span';
import type { FileCheckCall } from './model';

/** Every directive starts so, also one with a malformed count. */
const KEYWORD = /(?<![\w-])[\w-]+(?=[:{]|COUNT-)/g;

/** Where each prefix may have directives. A test with hundreds of RUN lines has a few lines for each. */
export class PrefixExtents {
  /** From the first such word to the last. */
  private readonly extents = new Map<Bytes, Span>();

  constructor(
    private readonly source: SourceText,
    calls: FileCheckCall[],
  ) {
    const prefixes = new Set(calls.flatMap(({ parsed }) => activePrefixes(parsed.options).check));
    const lengths = [...new Set([...prefixes].map(({ length }) => length))];
    for (const { 0: word, index } of source.bytes.matchAll(KEYWORD)) {
      for (const length of lengths) {
        const isBoundary = length === word.length || word[length] === '-' || word[length] === '_';
        const prefix = isBoundary ? word.slice(0, length) : '';
        if (prefixes.has(prefix))
          this.extents.set(prefix, { start: this.extents.get(prefix)?.start ?? index, end: index });
      }
    }
  }

  /** The whole lines of a region that hold all the directives of a call, if it has any. */
  within(region: Span, options: CheckOptions): Span | undefined {
    const { source } = this;
    const extents = activePrefixes(options).check.flatMap((prefix) => this.extents.get(prefix) ?? []);
    const first = extents.reduce((least, { start }) => Math.min(least, start), region.end);
    const last = extents.reduce((most, { end }) => Math.max(most, end), region.start);
    const start = Math.max(region.start, source.lineSpan(source.lineAt(first)).start);
    const end = Math.min(region.end, source.lineSpan(source.lineAt(last) + 1).start);
    return start < end ? { start, end } : undefined;
  }
}
