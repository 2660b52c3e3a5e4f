import fs from 'node:fs';
import path from 'node:path';

/** Replaces a file whole or not at all. Symlinks and permissions are kept; devices and pipes are written in place. */
export function writeFileAtomically(file: string, data: string | Uint8Array): void {
  const existing = fs.statSync(file, { throwIfNoEntry: false });
  if (existing && (!existing.isFile() || /^\/dev\/(std(out|err)$|fd\/)/.test(file))) {
    fs.appendFileSync(file, data);
    return;
  }
  // A rename would replace a file that the user has made read-only.
  if (existing) fs.accessSync(file, fs.constants.W_OK);
  const target = existing ? fs.realpathSync(file) : file;
  const unique = `${process.pid}-${Math.random().toString(36).slice(2)}`;
  const draft = path.join(path.dirname(target), `.checklight-${unique}.tmp`);
  try {
    fs.writeFileSync(draft, data, { flag: 'wx' });
    if (existing) fs.chmodSync(draft, existing.mode);
    fs.renameSync(draft, target);
  } catch (error) {
    fs.rmSync(draft, { force: true });
    throw error;
  }
}
