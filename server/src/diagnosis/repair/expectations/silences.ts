// Clang wants each command to read either an expectation or `expected-no-diagnostics`, and never both.
import type { Unrepaired } from '../repair';
import { disagreement, type Edit, groupOf } from './edit';
import type { Layout } from './layout';
import { prefixesFor, type Run } from './runs';

/** Returns copies of the edits, with those comments added and removed. Edits for which no prefix serves are refused. */
export function settleSilences(
  chosen: Edit[],
  layout: Layout,
  runs: Run[],
): { edits: Edit[]; refused: Map<Edit, Unrepaired> } {
  const edits = chosen.map((edit) => ({ ...edit }));
  const refused = new Map<Edit, Unrepaired>();
  if (layout.dialect !== 'clang') return { edits, refused };
  const refuse = (culprits: Edit[], affected: Run[]): void => {
    for (const edit of culprits) refused.set(chosen[edits.indexOf(edit)] ?? edit, disagreement(edit, affected));
  };
  const attach = (owner: Edit, silence: NonNullable<Edit['silences']>[number]): void => {
    owner.silences = [...(owner.silences ?? []), silence];
  };
  const addsFor = ({ wanted, old, beside, at }: Edit, run: Run): boolean =>
    wanted.some(({ prefix }) => run.mayRead({ prefix, span: (old ?? beside)?.span ?? { start: at, end: at } }));
  const rewritten = new Set(edits.map(({ old }) => old));
  const isSilent = (run: Run): boolean =>
    !layout.expectations.some((each) => !rewritten.has(each) && run.mayRead(each)) &&
    !edits.some((edit) => addsFor(edit, run));
  const silent = runs.filter(isSilent);

  for (const old of layout.noDiagnostics) {
    // A run that had expectations has not read this comment, or it would have complained.
    const readers = runs.filter(
      (run) =>
        run.mayRead(old) && !layout.expectations.some((each) => run.mayRead(each) && run.compiles(each.span.start)),
    );
    const speaking = readers.filter((run) => !silent.includes(run));
    const [owner, ...others] = edits.filter((edit) => speaking.some((run) => addsFor(edit, run)));
    if (!owner) continue;
    const staying = readers.filter((run) => silent.includes(run) && run.compiles(old.span.start));
    const prefixes = staying.length > 0 ? prefixesFor(staying, runs, old.span.start, layout.prefixes) : [];
    if (!prefixes) refuse([owner, ...others], speaking);
    else attach(owner, { old, prefixes });
    for (const other of others) other.needs = [...(other.needs ?? []), owner];
  }

  const bare = silent.filter((run) => !layout.noDiagnostics.some((each) => run.mayRead(each)));
  const removals = edits.filter(({ old }) => old && bare.some((run) => run.mayRead(old)));
  const complaints = bare.flatMap(({ mismatches }) => mismatches.filter(({ kind }) => kind === 'empty'));
  if (removals.length + complaints.length === 0) return { edits, refused };
  const [complaint] = complaints;
  const own = complaint && {
    at: layout.header,
    sentence: complaint.sentence,
    group: groupOf(complaint),
    mismatches: complaints,
    wanted: [],
  };
  const owner: Edit = removals.at(-1) ?? own!;
  // Runs that have such a comment already may read a second one.
  const prefixes = prefixesFor(
    bare,
    runs.filter((run) => !silent.includes(run)),
    layout.header,
    layout.prefixes,
  );
  if (!prefixes) refuse(removals.length > 0 ? removals : [owner], bare);
  else {
    attach(owner, { prefixes });
    owner.needs = [...(owner.needs ?? []), ...removals.slice(0, -1)];
    if (owner === own) edits.push(owner);
  }
  return { edits, refused };
}
