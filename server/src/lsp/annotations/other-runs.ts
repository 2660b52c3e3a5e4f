// What the other kept runs did with the files that one run's repairs may change.
import { realPath } from '../../base/paths';
import { joinUses, usesOf } from '../../diagnosis/record/shared-files';
import type { OtherRuns } from '../../diagnosis/fixes';
import { type KeptRun, type KeptRuns, unpack } from './kept-runs';

/** The editor asks for fixes at each move of the cursor. */
const known = new WeakMap<KeptRun, OtherRuns>();

export function otherRunsOf(runs: KeptRuns, run: KeptRun): OtherRuns {
  const others = runs.sharing([...run.files, ...run.comparedFiles].map((file) => realPath(file)));
  const sharers = others.filter((other) => other !== run);
  const key = sharers.map(({ id }) => id).join();
  if (known.get(run)?.key !== key)
    known.set(run, { key, ...joinUses(sharers.map(({ content }) => usesOf(unpack(content)))) });
  return known.get(run)!;
}
