import { firstIndexWhere } from '../../base/sorted';
import { activePrefixes } from '../../filecheck/options';
import type { Directive } from '../../filecheck/syntax/tree';
import type { Bytes } from '../../text/bytes';
import { memoized } from '../memo';
import type { FileCheckCall, Reading, TestModel } from './model';

/** The directive that an offset is in, from its prefix to the end of its pattern. */
export function directiveAt({ checks: { directives } }: Reading, offset: number): Directive | undefined {
  const directive = directives[firstIndexWhere(directives.length, (at) => directives[at]!.keyword.start > offset) - 1];
  return directive && offset <= Math.max(directive.pattern.end, directive.keyword.end) ? directive : undefined;
}

export function hasPrefix({ parsed }: FileCheckCall, prefix: Bytes): boolean {
  return activePrefixes(parsed.options).check.includes(prefix);
}

/** Whether the test fails if FileCheck rejects this call as we have read it. */
export function mustPass({ certain, mayFail }: FileCheckCall): boolean {
  return certain && !mayFail;
}

/** The check prefixes with which some RUN line reads this file. */
export const livePrefixesOf = memoized(({ readings }: TestModel): Bytes[] => {
  const prefixes = new Set(readings.flatMap(({ options }) => activePrefixes(options).check));
  return [...prefixes].filter((prefix) => /^[\w-]+$/.test(prefix));
});

/** The prefixes that a RUN line enables, and that FileCheck rejects because no directive has them. */
export const unusedPrefixesOf = memoized(
  ({ readings }: TestModel) =>
    new Set(readings.flatMap(({ checks }) => checks.errors.flatMap(({ prefixes = [] }) => prefixes))),
);
