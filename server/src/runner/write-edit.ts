// The one way in which a repair reaches the disk.
import { writeFileAtomically } from '../base/atomic-write';
import { reasonOf } from '../base/errors';
import type { FileEdit } from '../diagnosis/review/select';
import { applyReplacements } from '../diagnosis/repair/repair';
import { type Bytes, toBuffer } from '../text/bytes';
import { readSource } from './record';

type Edit = Pick<FileEdit, 'file' | 'before' | 'replacements'>;

/** Nothing if the file is still as the run found it. */
export function whyChanged({ file, before }: Pick<FileEdit, 'file' | 'before'>): string | undefined {
  return readSource(file) === before
    ? undefined
    : `${file} has changed since its test ran, and is left as it is. Run the test again.`;
}

/** Says why, if the file was not written. It is then as it was. */
export function writeEdit(edit: Edit): string | undefined {
  return whyChanged(edit) ?? write(edit.file, applyReplacements(edit.before, edit.replacements), 'written');
}

/** Undoes `writeEdit`, unless the file has been edited since. Says why, if it does not. */
export function putBack({ file, before, replacements }: Edit): string | undefined {
  if (readSource(file) === applyReplacements(before, replacements)) return write(file, before, 'put back');
  return `${file} has changed since it was written, and is not put back.`;
}

function write(file: string, text: Bytes, purpose: string): string | undefined {
  try {
    writeFileAtomically(file, toBuffer(text));
    return undefined;
  } catch (error) {
    return `${file} cannot be ${purpose}, and is left as it was: ${reasonOf(error)}`;
  }
}
