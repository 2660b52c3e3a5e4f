// A log comes from another machine and from anyone, so its paths only ever choose among the workspace's own files.
import path from 'node:path';
import { entriesOf, isFile, peekFile, statOf } from '../../base/files';
import { isWithin, realPath } from '../../base/paths';
import { fromBuffer } from '../../text/bytes';
import type { LogPlaces } from './log';

const MAX_FILE_BYTES = 64 * 2 ** 20;
const MAX_SEGMENTS = 40;
const MAX_SUBFOLDERS = 200;

/** `DIR/Output/NAME.tmp/PART` is where lit tests put what split-file makes of `DIR/NAME`. */
const SPLIT_FILE_PART = /^(.*\/)?Output\/([^/]+?)\.tmp[^/]*\/.+$/;

/** `open` are the files that the user has open, which may lie deeper than the search goes. */
export function placesIn(folders: string[], open: string[]): Pick<LogPlaces, 'find' | 'read'> {
  const bases = [...folders, ...folders.flatMap(subfoldersOf)];
  const roots = folders.map((folder) => realPath(folder));
  const isOurs = (file: string): boolean => isFile(file) && roots.some((root) => isWithin(root, realPath(file)));
  return {
    find: (logged) => findLoggedFile(logged, bases, open, isOurs),
    read: (file) =>
      isOurs(file) && statOf(file)!.size <= MAX_FILE_BYTES ? fromBuffer(peekFile(file, MAX_FILE_BYTES)) : undefined,
  };
}

/** The workspace's file whose path shares the longest ending with a logged one: for a split-file part, its test. */
function findLoggedFile(
  logged: string,
  bases: string[],
  open: string[],
  isOurs: (file: string) => boolean,
): string | undefined {
  const normal = path.posix.normalize(logged.replaceAll('\\', '/')).replace(SPLIT_FILE_PART, '$1$2');
  const segments = normal.split('/').filter((segment) => !/^\.{0,2}$|[:\0]/.test(segment));
  for (let length = Math.min(segments.length, MAX_SEGMENTS); length > 0; length--) {
    const ending = path.join(...segments.slice(-length));
    const candidates = [
      ...open.filter((file) => file.endsWith(path.sep + ending)),
      ...bases.map((base) => path.join(base, ending)),
    ];
    const found = candidates.find(isOurs);
    if (found) return found;
  }
  return undefined;
}

function subfoldersOf(folder: string): string[] {
  const entries = entriesOf(folder).filter((entry) => entry.isDirectory());
  return entries.slice(0, MAX_SUBFOLDERS).map(({ name }) => path.join(folder, name));
}
