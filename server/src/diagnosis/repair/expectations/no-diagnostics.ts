// Clang wants each command to read either an expectation or `expected-no-diagnostics`, and never both.
import type { Directive } from '../../../verify/expectation';
import type { Unrepaired } from '../repair';
import type { CommentedFile } from './commented-file';
import { disagreement, type ExpectationEdit } from './edit';
import { prefixesFor, type Run } from './runs';

/** A `no-diagnostics` comment that goes, comes, or gets other prefixes. It is part of the repair of `owner`. */
export interface NoDiagnosticsEdit {
  owner: ExpectationEdit;
  old?: Directive;
  prefixes: string[];
  /** Those that are right only together with it. */
  neededBy: ExpectationEdit[];
  /** Those without which it is wrong. */
  needs: ExpectationEdit[];
}

/** What must happen to those comments once the edits are made, or why no prefix serves. */
export function planNoDiagnostics(
  edits: ExpectationEdit[],
  file: CommentedFile,
  runs: Run[],
): NoDiagnosticsEdit[] | Unrepaired {
  if (file.dialect !== 'clang') return [];
  const reads = (run: Run, { prefix, span }: Directive): boolean => run.mayRead(prefix, span.start);
  const addsFor = (run: Run, { wanted, at }: ExpectationEdit): boolean =>
    wanted.some(({ prefix }) => run.mayRead(prefix, at));
  const rewritten = new Set(edits.map(({ old }) => old));
  const kept = file.expectations.filter((each) => !rewritten.has(each));
  const loud = runs.filter((run) => kept.some((each) => reads(run, each)) || edits.some((edit) => addsFor(run, edit)));
  const silent = runs.filter((run) => !loud.includes(run));

  const planned: NoDiagnosticsEdit[] = [];
  // A run that had expectations has read no such comment, or it would have complained.
  const hadNone = (run: Run): boolean =>
    !file.expectations.some((each) => reads(run, each) && run.compiles(each.span.start));
  for (const old of file.noDiagnostics) {
    const leaving = loud.filter((run) => reads(run, old) && hadNone(run));
    const [owner, ...neededBy] = edits.filter((edit) => leaving.some((run) => addsFor(run, edit)));
    if (!owner) continue;
    const staying = silent.filter((run) => reads(run, old) && run.compiles(old.span.start));
    const prefixes = staying.length > 0 ? prefixesFor(staying, runs, old.span.start) : [];
    if (!prefixes) return disagreement(owner, leaving);
    planned.push({ owner, old, prefixes, neededBy, needs: [] });
  }

  const lacking = silent.filter((run) => !file.noDiagnostics.some((each) => reads(run, each)));
  const needs = edits.filter(({ old, wanted }) => (old ? lacking.some((run) => reads(run, old)) : wanted.length === 0));
  const owner = needs.pop();
  if (!owner) return planned;
  // A silent run that has such a comment already may read a second one.
  const prefixes = prefixesFor(lacking, loud, file.header);
  return prefixes ? [...planned, { owner, prefixes, neededBy: [], needs }] : disagreement(owner, lacking);
}
