import fs from 'node:fs';
import path from 'node:path';
import { codeOf } from './errors';
import { entriesOf } from './files';
import { realPath } from './paths';

const DRAFT = /^\.checklight-(\d+)-[a-z\d]*\.tmp$/;
const sweptFolders = new Set<string>();

/**
 * Replaces a file whole or not at all. It keeps its symlink and its mode, and its owner and group where we may give them.
 * Devices and pipes are written in place.
 */
export function writeFileAtomically(file: string, data: string | Uint8Array): void {
  const existing = fs.statSync(file, { throwIfNoEntry: false });
  if (existing && (!existing.isFile() || /^\/dev\/(std(out|err)$|fd\/)/.test(file))) {
    fs.appendFileSync(file, data);
    return;
  }
  // A rename would replace a file that the user has made read-only.
  if (existing) fs.accessSync(file, fs.constants.W_OK);
  const target = realPath(file);
  removeOrphanedDrafts(path.dirname(target));
  const unique = `${process.pid}-${Math.random().toString(36).slice(2)}`;
  const draft = path.join(path.dirname(target), `.checklight-${unique}.tmp`);
  // The draft of a private file must not be readable for a moment.
  const descriptor = fs.openSync(draft, 'wx', existing ? 0o600 : 0o666);
  try {
    try {
      fs.writeFileSync(descriptor, data);
      if (existing) copyPermissions(existing, descriptor);
      // Some file systems report a full disk only now, and after a power cut the new name could lead to an empty file.
      if (existing) fs.fsyncSync(descriptor);
    } finally {
      fs.closeSync(descriptor);
    }
    fs.renameSync(draft, target);
  } catch (error) {
    fs.rmSync(draft, { force: true });
    throw error;
  }
}

/** A process that is killed while it writes leaves its draft behind. */
function removeOrphanedDrafts(folder: string): void {
  if (sweptFolders.has(folder)) return;
  sweptFolders.add(folder);
  for (const entry of entriesOf(folder)) {
    const writer = DRAFT.exec(entry.name)?.[1];
    try {
      if (writer && entry.isFile() && !isRunning(Number(writer))) fs.unlinkSync(path.join(folder, entry.name));
    } catch {
      // It may be another user's.
    }
  }
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) !== 'ESRCH';
  }
}

function copyPermissions({ uid, gid, mode }: fs.Stats, descriptor: number): void {
  // Only root may give a file away, but a member of its group may still keep that.
  for (const owner of [uid, -1]) {
    try {
      fs.fchownSync(descriptor, owner, gid);
      break;
    } catch {
      continue;
    }
  }
  // A change of owner clears the set-id bits, so the mode comes last.
  fs.fchmodSync(descriptor, mode);
}
