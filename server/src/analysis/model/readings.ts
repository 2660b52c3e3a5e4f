import { activePrefixes, type CheckOptions, checkOptions } from '../../filecheck/options';
import { parseCheckFile } from '../../filecheck/syntax/check-file';
import { SharedSearch } from '../../filecheck/syntax/search';
import type { SourceText } from '../../text/source-text';
import type { Span } from '../../text/span';
import type { FileCheckCall, Reading } from './model';
import { PrefixExtents } from './prefix-extents';

/** Hundreds of RUN lines can share thousands of directives. This many are read, or two for each line if that is more. */
const DIRECTIVE_BUDGET = 100_000;
/** Searching this much text costs about as much as reading one directive. */
const BYTES_PER_DIRECTIVE = 2000;
/** With more calls than this, it pays to find out first where each prefix is. */
const FEW_CALLS = 24;

type Read = (region: Span, options: CheckOptions) => Reading;

/** Reads the checks once for each set of options, as far as the budget goes. */
export function readChecks(source: SourceText, calls: FileCheckCall[]): Reading[] {
  const readings = new Map<string, Reading>();
  const leftOver = new Map<Span, FileCheckCall[]>();
  let budget = Math.max(DIRECTIVE_BUDGET, 2 * source.lineCount);
  const extents = calls.length > FEW_CALLS ? new PrefixExtents(source, calls) : undefined;
  const search = calls.length > 1 ? new SharedSearch(source.bytes) : undefined;
  const read: Read = (region, options) => {
    const checks = parseCheckFile(source.bytes.slice(0, region.end), options, region.start, search);
    return { options, region, checks, calls: [] };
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
      const reading = { ...read(part, options), region };
      visited.add(region);
      budget -= reading.checks.directives.length + (part.end - part.start) / BYTES_PER_DIRECTIVE;
      readings.set(key, reading);
    }
    const group = readings.get(key)?.calls ?? leftOver.get(region);
    if (group) group.push(call);
    else leftOver.set(region, [call]);
  }
  return [...readings.values(), ...[...leftOver].map(([region, group]) => readTogether(read, region, group))];
}

function readTogether(read: Read, region: Span, calls: FileCheckCall[]): Reading {
  const checkPrefixes = [...new Set(calls.flatMap(({ parsed }) => activePrefixes(parsed.options).check))];
  return { ...read(region, checkOptions({ checkPrefixes, allowUnusedPrefixes: true })), calls, merged: true };
}

/** Calls that differ only in these values read the checks alike. */
function withoutStringValues(options: CheckOptions): CheckOptions {
  return { ...options, defines: options.defines.map((define) => define.replace(/^([^#=][^=]*=)[^]*/, '$1')) };
}
