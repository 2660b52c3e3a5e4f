import { isDeepStrictEqual } from 'node:util';
import { activePrefixes, type CheckOptions, checkOptions } from '../../filecheck/options';
import { parseCheckFile } from '../../filecheck/syntax/check-file';
import { editedLines, reparse } from '../../filecheck/syntax/reparse';
import { SharedSearch } from '../../filecheck/syntax/search';
import type { CheckFile } from '../../filecheck/syntax/tree';
import type { Bytes } from '../../text/bytes';
import type { SourceText } from '../../text/source-text';
import type { Span } from '../../text/span';
import type { CheckSet, FileCheckCall, TestModel } from './model';

/** Hundreds of RUN lines can share thousands of directives. This many are read, or two for each line if that is more. */
const DIRECTIVE_BUDGET = 100_000;
/** Searching this much text costs about as much as parsing one directive. */
const BYTES_PER_DIRECTIVE = 2000;
/** With more calls than this, it pays to find out first where each prefix is. */
const FEW_CALLS = 24;

type Read = (region: Span, options: CheckOptions) => CheckFile;

/**
 * Reads the checks once for each set of options, as far as the budget goes.
 * It updates the parses of `earlier` in place where it can, so that model must not be used again.
 */
export function readChecks(source: SourceText, calls: FileCheckCall[], earlier?: TestModel): CheckSet[] {
  const checkSets = new Map<string, CheckSet>();
  const leftOver = new Map<Span, FileCheckCall[]>();
  let budget = Math.max(DIRECTIVE_BUDGET, 2 * source.lineCount);
  const extents = calls.length > FEW_CALLS ? new PrefixExtents(source, calls) : undefined;
  const follow = earlier && !extents && earlier.calls.length <= FEW_CALLS ? follower(earlier, source) : undefined;
  let search: SharedSearch | undefined;
  const parse: Read = (region, options) => {
    if (calls.length > 1) search ??= new SharedSearch(source.bytes);
    return parseCheckFile(source.bytes.slice(0, region.end), options, region.start, search);
  };
  const visited = new Set<Span>();
  for (const call of calls) {
    const { region } = call;
    if (!region) continue;
    const options = withoutStringValues(call.parsed.options);
    const key = JSON.stringify([region, options]);
    if (!checkSets.has(key) && budget > 0) {
      // The first parse of a region is whole, so that it has all the comments.
      const part = (visited.has(region) && extents?.within(region, options)) || region;
      const checks = follow?.(region, options) ?? parse(part, options);
      visited.add(region);
      budget -= checks.directives.length + (part.end - part.start) / BYTES_PER_DIRECTIVE;
      checkSets.set(key, { options, region, checks, calls: [] });
    }
    const group = checkSets.get(key)?.calls ?? leftOver.get(region);
    if (group) group.push(call);
    else leftOver.set(region, [call]);
  }
  return [...checkSets.values(), ...[...leftOver].map(([region, group]) => readTogether(parse, region, group))];
}

/** Brings the earlier parses of the whole file up to date, as they are asked for. */
function follower(
  earlier: TestModel,
  source: SourceText,
): (region: Span, options: CheckOptions) => CheckFile | undefined {
  const edit = editedLines(earlier.source.bytes, source.bytes);
  const isWhole = ({ start, end }: Span, { bytes }: SourceText): boolean => start === 0 && end === bytes.length;
  const candidates = earlier.checkSets.filter(({ region, merged }) => !merged && isWhole(region, earlier.source));
  return (region, options) => {
    const same = isWhole(region, source) && candidates.find((each) => isDeepStrictEqual(each.options, options));
    return edit && same && reparse(same.checks, edit, options) ? same.checks : undefined;
  };
}

function readTogether(read: Read, region: Span, calls: FileCheckCall[]): CheckSet {
  const checkPrefixes = [...new Set(calls.flatMap(({ parsed }) => activePrefixes(parsed.options).check))];
  const options = checkOptions({ checkPrefixes, allowUnusedPrefixes: true, release: calls[0]!.parsed.options.release });
  return { options, region, checks: read(region, options), calls, merged: true };
}

/** Drops the values of `-DNAME=value`. They do not change the parse, so calls that differ only there can share it. */
function withoutStringValues(options: CheckOptions): CheckOptions {
  return { ...options, defines: options.defines.map((define) => define.replace(/^([^#=][^=]*=)[^]*/, '$1')) };
}

/** A word that could be a directive's keyword, even one with a malformed count. */
const KEYWORD = /(?<![\w-])[\w-]+(?=[:{]|COUNT-)/g;

/** Where each prefix may have directives. A test with hundreds of RUN lines has a few lines for each. */
class PrefixExtents {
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
