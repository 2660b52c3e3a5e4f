import { isDeepStrictEqual } from 'node:util';
import { activePrefixes, type CheckOptions, checkOptions } from '../../filecheck/options';
import { parseCheckFile } from '../../filecheck/syntax/check-file';
import { editedLines, reparse } from '../../filecheck/syntax/reparse';
import { SharedSearch } from '../../filecheck/syntax/search';
import type { CheckFile } from '../../filecheck/syntax/tree';
import type { SourceText } from '../../text/source-text';
import type { Span } from '../../text/span';
import type { FileCheckCall, Reading, TestModel } from './model';
import { PrefixExtents } from './prefix-extents';

/** Hundreds of RUN lines can share thousands of directives. This many are read, or two for each line if that is more. */
const DIRECTIVE_BUDGET = 100_000;
/** Searching this much text costs about as much as reading one directive. */
const BYTES_PER_DIRECTIVE = 2000;
/** With more calls than this, it pays to find out first where each prefix is. */
const FEW_CALLS = 24;

type Read = (region: Span, options: CheckOptions) => CheckFile;

/**
 * Reads the checks once for each set of options, as far as the budget goes.
 * It takes what it can from the model of an earlier text, and so spoils that model.
 */
export function readChecks(source: SourceText, calls: FileCheckCall[], earlier?: TestModel): Reading[] {
  const readings = new Map<string, Reading>();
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
    if (!readings.has(key) && budget > 0) {
      // The first reading of a region is whole, so that it has all the comments.
      const part = (visited.has(region) && extents?.within(region, options)) || region;
      const checks = follow?.(region, options) ?? parse(part, options);
      visited.add(region);
      budget -= checks.directives.length + (part.end - part.start) / BYTES_PER_DIRECTIVE;
      readings.set(key, { options, region, checks, calls: [] });
    }
    const group = readings.get(key)?.calls ?? leftOver.get(region);
    if (group) group.push(call);
    else leftOver.set(region, [call]);
  }
  return [...readings.values(), ...[...leftOver].map(([region, group]) => readTogether(parse, region, group))];
}

/** Brings the earlier readings of the whole file up to date, as they are asked for. */
function follower(
  earlier: TestModel,
  source: SourceText,
): (region: Span, options: CheckOptions) => CheckFile | undefined {
  const edit = editedLines(earlier.source.bytes, source.bytes);
  const isWhole = ({ start, end }: Span, { bytes }: SourceText): boolean => start === 0 && end === bytes.length;
  const candidates = earlier.readings.filter(({ region, merged }) => !merged && isWhole(region, earlier.source));
  return (region, options) => {
    const same = isWhole(region, source) && candidates.find((each) => isDeepStrictEqual(each.options, options));
    return edit && same && reparse(same.checks, edit, options) ? same.checks : undefined;
  };
}

function readTogether(read: Read, region: Span, calls: FileCheckCall[]): Reading {
  const checkPrefixes = [...new Set(calls.flatMap(({ parsed }) => activePrefixes(parsed.options).check))];
  const options = checkOptions({ checkPrefixes, allowUnusedPrefixes: true });
  return { options, region, checks: read(region, options), calls, merged: true };
}

/** Calls that differ only in these values read the checks alike. */
function withoutStringValues(options: CheckOptions): CheckOptions {
  return { ...options, defines: options.defines.map((define) => define.replace(/^([^#=][^=]*=)[^]*/, '$1')) };
}
