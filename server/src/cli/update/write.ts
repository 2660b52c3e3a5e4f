// Writes the repairs, and runs the tests that read those files again.
import type { FileEdit } from '../../diagnosis/review/select';
import { tally } from '../../diagnosis/wording';
import { writeEdit } from '../../runner/write-edit';
import { fullNameOf } from '../../suite/config';
import { runAndRecord } from '../diagnosis/session';
import type { Session } from '../lit/session';
import type { Survey } from './survey';

export async function writeAndRerun(
  edits: FileEdit[],
  { failed, readers }: Survey,
  session: Session,
): Promise<{ report: string; isGreen: boolean }> {
  const written = edits.filter((edit) => {
    const problem = writeEdit(edit);
    if (problem) process.stderr.write(`checklight: error: ${problem}\n`);
    return !problem;
  });
  const again = [...new Set(written.flatMap(({ file }) => readers.get(file) ?? []))];
  for (const test of again) failed.delete(test);
  const unrun = await runAndRecord(again, session, ({ test, hasFailed }) => hasFailed && failed.add(test));
  const rest = [...failed].map((test) => `\n  ${fullNameOf(test)}`).sort();
  const verdict = failed.size > 0 ? `Still failing:${rest.join('')}` : unrun > 0 ? '' : 'All pass now.';
  return { report: `Wrote ${tally(written.length, 'file')}. ${verdict}`, isGreen: failed.size === 0 && unrun === 0 };
}
