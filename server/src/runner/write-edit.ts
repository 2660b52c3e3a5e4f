// The one way in which a repair reaches the disk.
import { writeFileAtomically } from '../base/atomic-write';
import { reasonOf } from '../base/errors';
import type { FileEdit } from '../diagnosis/review/select';
import { applyReplacements } from '../diagnosis/repair/repair';
import { toBuffer } from '../text/bytes';
import { readSource } from './record';

/** Nothing if the file is still as the run found it. */
export function whyChanged({ file, before }: Pick<FileEdit, 'file' | 'before'>): string | undefined {
  return readSource(file) === before
    ? undefined
    : `${file} has changed since its test ran, and is left as it is. Run the test again.`;
}

/** Says why, if the file was not written. It is then as it was. */
export function writeEdit(edit: Pick<FileEdit, 'file' | 'before' | 'replacements'>): string | undefined {
  const problem = whyChanged(edit);
  if (problem) return problem;
  try {
    writeFileAtomically(edit.file, toBuffer(applyReplacements(edit.before, edit.replacements)));
    return undefined;
  } catch (error) {
    return `${edit.file} cannot be written, and is left as it was: ${reasonOf(error)}`;
  }
}
