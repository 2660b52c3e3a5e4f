import path from 'node:path';
import { firstIndexWhere } from '../../base/sorted';
import { activePrefixes } from '../../filecheck/options';
import type { Directive } from '../../filecheck/syntax/tree';
import type { Bytes } from '../../text/bytes';
import type { SourceText } from '../../text/source-text';
import { memoized } from '../memo';
import type { FileCheckCall, Reading, TestModel } from './model';
import { isFileCheck } from './programs';
import { FOLLOWED_RELEASE } from './setting';

/** The directive that an offset is in, from its prefix to the end of its pattern. */
export function directiveAt({ checks: { directives } }: Reading, offset: number): Directive | undefined {
  const directive = directives[firstIndexWhere(directives.length, (at) => directives[at]!.keyword.start > offset) - 1];
  return directive && offset <= Math.max(directive.pattern.end, directive.keyword.end) ? directive : undefined;
}

export function hasPrefix({ parsed }: FileCheckCall, prefix: Bytes): boolean {
  return activePrefixes(parsed.options).check.includes(prefix);
}

/** Whether the test fails if FileCheck rejects this call as we have read it. */
export function mustPass(call: FileCheckCall): boolean {
  return call.certain && mustAcceptPatterns(call);
}

/** Whether the test fails on a pattern that LLVM's FileCheck rejects. That does not depend on the options. */
export function mustAcceptPatterns({ mayFail, dialect }: FileCheckCall): boolean {
  return !mayFail && dialect === 'llvm';
}

/** As `line 3`, or `line 3 of a.ll` for a call in another file. */
export function whereIs({ run, test }: FileCheckCall, { source }: TestModel): string {
  const line = (test?.source ?? source).lineAt(run.span.start) + 1;
  return test ? `line ${line} of ${path.basename(test.path)}` : `line ${line}`;
}

/** Whether the suite is known to have a FileCheck that may accept more than ours. */
export function isNewerFileCheck({ command }: FileCheckCall, { test, releaseOf }: TestModel): boolean {
  if (test.suite.configFile === undefined || !isFileCheck(command.name)) return false;
  return (releaseOf(command.program.text) ?? Infinity) > FOLLOWED_RELEASE;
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

/** A quick test that spares most large files a pass over their directives. */
export const hasExclusions = memoized(({ bytes }: SourceText) => bytes.includes('NOT'));
