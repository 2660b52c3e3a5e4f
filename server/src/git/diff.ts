// What changed between two commits, or between a commit and the working tree.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { MAX_TEST_BYTES } from '../analysis/recognize';
import { UserError } from '../base/errors';
import { type Bytes, decodeUtf8, encodeUtf8, fromBuffer, toBuffer } from '../text/bytes';
import { type ChangedFile, type ChangedFiles, withLineFeeds } from './changed-files';
import { type Blob, PARTIAL_CLONE, type Repository } from './repository';
import type { Comparison } from './revisions';

/** One side of a row of git's raw format. */
interface Side {
  /** From the root. It need not be UTF-8. */
  name: Bytes;
  /** Absent if the file must be read from the working tree. */
  id?: string;
}

interface Entry {
  old?: Side;
  new?: Side;
}

const ROW = /:(\d+) (\d+) (\w+) (\w+) (?:R\d*\0([^\0]*)|[A-Z])\0([^\0]*)\0/g;
/** Links and submodules have other modes. */
const REGULAR_FILE = /^100/;
const NO_ID = /^0+$/;
const SHA1_DIGITS = 40;
/** Git's search for renames takes the square of this. */
const RENAME_CANDIDATES = 3000;
const BATCH_BYTES = 8 * 2 ** 20;

export function changesBetween(repository: Repository, comparison: Comparison): ChangedFiles {
  const { from, to, paths } = comparison;
  const command = [to ? 'diff-tree' : 'diff-index', '-r', '-z', '--ignore-submodules=all', from, ...(to ? [to] : [])];
  const rows = repository.ask([...command, '--raw', '--no-abbrev', '-M', `-l${RENAME_CANDIDATES}`, '--']);
  const entries = [...rows.matchAll(ROW)].map(entryOf).filter((entry) => hasChanged(repository, entry));

  // The paths are applied afterwards, or a test that moved into them would pass for a new one.
  const chosen = paths.length > 0 && new Set(repository.ask([...command, '--name-only', '--', ...paths]).split('\0'));
  const isChosen = (side?: Side): boolean => side !== undefined && (!chosen || chosen.has(side.name));
  return {
    root: repository.root,
    all: entries.map((entry) => ({ file: fileOf(repository, entry.new ?? entry.old!), isNew: !entry.old })),
    files: read(
      repository,
      entries.filter((entry) => isChosen(entry.old) || isChosen(entry.new)),
    ),
  };
}

function entryOf([, oldMode, newMode, oldId, newId, oldName, name]: string[]): Entry {
  return {
    old: REGULAR_FILE.test(oldMode!) ? { name: oldName ?? name!, id: oldId } : undefined,
    new: REGULAR_FILE.test(newMode!) ? { name: name!, id: NO_ID.test(newId!) ? undefined : newId } : undefined,
  };
}

/** Git lists every file whose time stamp has changed: to look closer, it would write to its index. */
function hasChanged(repository: Repository, { old, new: fresh }: Entry): boolean {
  if (!old || !fresh) return old !== fresh;
  if (old.name !== fresh.name) return true;
  if (fresh.id) return fresh.id !== old.id;
  const content = readWorkingFile(repository, fresh);
  return !content || !isBlob(old.id!, content);
}

/** Whether an id, which may be abbreviated, is that of this content. */
export function isBlob(id: string, content: Buffer): boolean {
  const hash = createHash(id.length > SHA1_DIGITS ? 'sha256' : 'sha1');
  return hash.update(`blob ${content.length}\0`).update(content).digest('hex').startsWith(id);
}

function* read(repository: Repository, entries: Entry[]): Iterable<ChangedFile> {
  const idsOf = (entry: Entry): string[] => [entry.old?.id, entry.new?.id].flatMap((id) => id ?? []);
  const blobs = repository.findBlobs(entries.flatMap(idsOf));
  const blobsOf = (entry: Entry): Blob[] =>
    idsOf(entry).flatMap((id) => {
      const blob = blobs.get(id);
      if (blob) return blob.size > MAX_TEST_BYTES ? [] : blob;
      throw new UserError(`git lacks a version of ${fileOf(repository, entry.new ?? entry.old!)}. ${PARTIAL_CLONE}`);
    });

  for (let next = 0; next < entries.length;) {
    const batch: Entry[] = [];
    for (let bytes = 0; bytes < BATCH_BYTES && next < entries.length; next++) {
      batch.push(entries[next]!);
      for (const { size } of blobsOf(entries[next]!)) bytes += size;
    }
    const contents = repository.readBlobs(batch.flatMap(blobsOf));
    for (const { old, new: fresh } of batch) {
      const changed: ChangedFile = {
        file: fileOf(repository, fresh ?? old!),
        oldFile: fileOf(repository, old ?? fresh!),
      };
      const textOf = (side: Side): Bytes => {
        const content = side.id ? contents.get(side.id) : readWorkingFile(repository, side);
        if (!content) changed.lack = 'too-large';
        return content ? withLineFeeds(fromBuffer(content)) : '';
      };
      changed.before = old && textOf(old);
      changed.after = fresh && textOf(fresh);
      yield changed;
    }
  }
}

function fileOf({ root }: Repository, { name }: Side): string {
  return path.join(root, decodeUtf8(name));
}

/** Nothing if it is too large to be a test. What is not a regular file, such as a pipe, counts as empty. */
function readWorkingFile({ root }: Repository, { name }: Side): Buffer | undefined {
  const file = toBuffer(`${encodeUtf8(root)}/${name}`);
  const stats = fs.lstatSync(file);
  if (stats.size > MAX_TEST_BYTES) return undefined;
  return stats.isFile() ? fs.readFileSync(file) : Buffer.alloc(0);
}
