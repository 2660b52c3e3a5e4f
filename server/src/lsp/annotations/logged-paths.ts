// A log comes from another machine and from anyone, so its paths only ever choose among the workspace's own files.
import fs from 'node:fs';
import path from 'node:path';
import { realPath } from '../../base/real-path';
import { isWithin } from '../../base/within';

const MAX_SEGMENTS = 40;
const MAX_SUBFOLDERS = 200;

/** `DIR/Output/NAME.tmp/PART` is where lit tests put what split-file makes of `DIR/NAME`. */
const SPLIT_FILE_PART = /^(.*\/)?Output\/([^/]+?)\.tmp[^/]*\/.+$/;

export interface Places {
  folders: string[];
  /** The files that the user has open, which may lie deeper than the search goes. */
  open: string[];
}

/** The workspace's file whose path shares the longest ending with a logged one: for a split-file part, its test. */
export function findLoggedFile(logged: string, { folders, open }: Places): string | undefined {
  const normal = path.posix.normalize(logged.replaceAll('\\', '/')).replace(SPLIT_FILE_PART, '$1$2');
  const segments = normal.split('/').filter((segment) => !/^\.{0,2}$|[:\0]/.test(segment));
  const bases = [...folders, ...folders.flatMap(subfoldersOf)];
  const roots = folders.map((folder) => realPath(folder));
  for (let length = Math.min(segments.length, MAX_SEGMENTS); length > 0; length--) {
    const ending = path.join(...segments.slice(-length));
    const candidates = [
      ...open.filter((file) => file.endsWith(path.sep + ending)),
      ...bases.map((base) => path.join(base, ending)),
    ];
    const found = candidates.find((file) => isFile(file) && roots.some((root) => isWithin(root, realPath(file))));
    if (found) return found;
  }
  return undefined;
}

function subfoldersOf(folder: string): string[] {
  try {
    const entries = fs.readdirSync(folder, { withFileTypes: true }).filter((entry) => entry.isDirectory());
    return entries.slice(0, MAX_SUBFOLDERS).map(({ name }) => path.join(folder, name));
  } catch {
    return [];
  }
}

function isFile(file: string): boolean {
  try {
    return fs.statSync(file).isFile();
  } catch {
    return false;
  }
}
