import path from 'node:path';
import { firstIndexWhere } from '../../base/sorted';
import { activePrefixes } from '../../filecheck/options';
import { replacedIn } from '../../filecheck/syntax/reparse';
import type { CheckFile, Directive } from '../../filecheck/syntax/tree';
import type { Bytes } from '../../text/bytes';
import type { Span } from '../../text/span';
import { type CheckSet, type FileCheckCall, memoized, type TestModel } from './model';
import { isFileCheck } from './programs';
import { FOLLOWED_RELEASE } from './suite-info';

/** The directive that an offset is in, from its prefix to the end of its pattern. */
export function directiveAt({ checks: { directives } }: CheckSet, offset: number): Directive | undefined {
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
export const livePrefixesOf = memoized(({ checkSets }: TestModel): Bytes[] => {
  const prefixes = new Set(checkSets.flatMap(({ options }) => activePrefixes(options).check));
  return [...prefixes].filter((prefix) => /^[\w-]+$/.test(prefix));
});

/** The prefixes that a RUN line enables, and that FileCheck rejects because no directive has them. */
export const unusedPrefixesOf = memoized(
  ({ checkSets }: TestModel) =>
    new Set(checkSets.flatMap(({ checks }) => checks.errors.flatMap(({ prefixes = [] }) => prefixes))),
);

/**
 * Makes a filter that looks at each directive once. A keystroke replaces only the edited directives of a parse, so in a
 * large file this spares each rule a pass over all of them. `test` must not depend on where the directive is.
 */
export function directiveFilter(test: (directive: Directive) => boolean): (checks: CheckFile) => Directive[] {
  const stateOf = memoized((checks: CheckFile) => {
    const passed = new Set<number>();
    checks.directives.forEach((directive, index) => test(directive) && passed.add(index));
    return { passed, followed: replacedIn(checks).length };
  });
  return (checks) => {
    const { directives } = checks;
    const state = stateOf(checks);
    const { passed } = state;
    for (const index of replacedIn(checks).slice(state.followed)) {
      if (test(directives[index]!)) passed.add(index);
      else passed.delete(index);
      state.followed++;
    }
    return [...passed].sort((one, other) => one - other).map((index) => directives[index]!);
  };
}

/** The -NOT directives. */
export const exclusionsIn = directiveFilter(({ kind }) => kind === 'not');

/** Where this file has the arguments that hold an --implicit-check-not's pattern. */
export function implicitNotsOf({ calls }: TestModel): Span[] {
  return calls.flatMap(({ parsed, words, line, test }) =>
    parsed.uses.flatMap(({ name, index }) =>
      name === 'implicit-check-not' && !test && words[index] ? line.text.sourceOf(words[index].span) : [],
    ),
  );
}

/** Where a call has its nth --implicit-check-not, counted from 0. One from FILECHECK_OPTS is marked on the program. */
export function implicitNotSpan({ parsed, words, line, span }: FileCheckCall, index: number): Span {
  const use = parsed.uses.filter(({ name }) => name === 'implicit-check-not')[index];
  const word = use && words[use.index];
  return word ? line.text.sourceOf(word.span) : span;
}
