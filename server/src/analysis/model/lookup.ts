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

/** Whether the test fails if FileCheck rejects this call as we have read it. */
export function mustPass({ certain, mayFail }: FileCheckCall): boolean {
  return certain && !mayFail;
}

/** The check prefixes with which some RUN line reads this file. */
export const livePrefixesOf = memoized(({ readings }: TestModel): Bytes[] => {
  const prefixes = new Set(readings.flatMap(({ options }) => activePrefixes(options).check));
  return [...prefixes].filter((prefix) => /^[\w-]+$/.test(prefix));
});
