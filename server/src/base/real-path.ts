import fs from 'node:fs';
import path from 'node:path';

const MAX_LINKS = 40;

/** Resolves symlinks and `..` in an absolute path as far as it exists, and keeps the rest. */
export function realPath(file: string, linksFollowed = 0): string {
  try {
    return fs.realpathSync.native(file);
  } catch {
    if (path.dirname(file) === file) return file;
  }
  const folder = realPath(path.dirname(file), linksFollowed);
  const resolved = path.join(folder, path.basename(file));
  try {
    const isLink = fs.lstatSync(resolved, { throwIfNoEntry: false })?.isSymbolicLink();
    if (!isLink || linksFollowed >= MAX_LINKS) return resolved;
    return realPath(path.resolve(folder, fs.readlinkSync(resolved)), linksFollowed + 1);
  } catch {
    return resolved;
  }
}
