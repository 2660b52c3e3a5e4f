// The latest and the last passing run of each test, on disk. It is evidence and never a verdict: no test is skipped for it.
import { createHash, randomBytes } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { codeOf, messageOf, reasonOf } from '../../base/errors';
import { entriesOf, makeFolders, peekFile, statOf } from '../../base/files';
import { pathKey } from '../../base/paths';
import { decodeEntry, encodeEntry, FORMAT_VERSION, type Identity, identityIn, type StoredRun } from './entry';

/** A test's latest run is its failed one, if it has that. */
export type Shelf = 'passed' | 'failed';

const SIZE_LIMIT = 512 * 2 ** 20;
/** Measuring the store takes long, so it is done each time that this part of the limit has been written. */
const PART_BETWEEN_TRIMS = 1 / 16;
/** What the smallest file takes on disk. */
const BLOCK_BYTES = 4096;
const IDENTITY_BYTES = 16_384;
/** A draft of this age has lost its writer. */
const DRAFT_LIFE_MS = 3_600_000;

/** Where the user's system keeps caches, unless CHECKLIGHT_STORE names a folder, or is `off`. */
export function storeFolder(env = process.env, system = process.platform): string | undefined {
  if (env.CHECKLIGHT_STORE) return env.CHECKLIGHT_STORE === 'off' ? undefined : path.resolve(env.CHECKLIGHT_STORE);
  const usual = { win32: 'AppData/Local', darwin: 'Library/Caches' }[system as string] ?? '.cache';
  const named = system === 'win32' ? env.LOCALAPPDATA : env.XDG_CACHE_HOME;
  return path.join(named && path.isAbsolute(named) ? named : path.join(os.homedir(), usual), 'checklight', 'runs');
}

/** Any number of processes may use one folder. No method throws: trouble with the disk costs only what is stored. */
export class Store {
  private readonly folder: string;
  private hasFolders = false;
  private hasComplained = false;

  constructor(
    root: string,
    private readonly onNote: (note: string) => void,
    private readonly limit = SIZE_LIMIT,
  ) {
    this.folder = path.join(root, `v${FORMAT_VERSION}`);
  }

  put(shelf: Shelf, run: StoredRun): void {
    const file = this.fileOf(shelf, run);
    const draft = `${file}.${randomBytes(4).toString('hex')}`;
    try {
      const data = encodeEntry(run);
      this.makeFolders();
      fs.writeFileSync(draft, data);
      // A rename over a file makes ext4 write it out at once. Without that, the checksum tells of a power cut.
      remove(file);
      fs.renameSync(draft, file);
      this.noteGrowth(data.length);
    } catch (error) {
      // An older run must not pass for the latest.
      for (const each of shelf === 'failed' ? [draft, file] : [draft]) remove(each);
      this.hasFolders = false;
      if (!this.hasComplained) this.onNote(`runs are not being stored in ${this.folder}: ${reasonOf(error)}`);
      this.hasComplained = true;
    }
  }

  get(shelf: Shelf, identity: Identity): StoredRun | undefined {
    const file = this.fileOf(shelf, identity);
    try {
      const run = decodeEntry(fs.readFileSync(file));
      if (keyOf(run) !== keyOf(identity)) throw new Error(`it is of another test, ${run.test}`);
      return run;
    } catch (error) {
      if (!['ENOENT', 'ENOTDIR'].includes(codeOf(error) ?? '')) this.drop(file, identity.test, error);
      return undefined;
    }
  }

  remove(shelf: Shelf, identity: Identity): void {
    remove(this.fileOf(shelf, identity));
  }

  /** The tests whose latest run has failed, of every project. */
  failures(): Identity[] {
    return this.filesOn('failed').flatMap((file) => {
      const start = path.extname(file) ? undefined : peekFile(file, IDENTITY_BYTES);
      try {
        return start && statOf(file) ? identityIn(start) : [];
      } catch (error) {
        this.drop(file, 'a test', error);
        return [];
      }
    });
  }

  /** Passes go first, the oldest first. Failures go last, together with the passing runs that they are compared with. */
  private trim(): void {
    const failed = new Set(this.filesOn('failed').map((file) => path.basename(file)));
    const tests = new Map<string, { files: string[]; bytes: number; time: number }>();
    for (const file of [...this.filesOn('passed'), ...this.filesOn('failed')]) {
      const { size = 0, mtimeMs = 0 } = statOf(file) ?? {};
      if (path.extname(file)) {
        if (mtimeMs < Date.now() - DRAFT_LIFE_MS) remove(file);
        continue;
      }
      const { files = [], bytes = 0, time = 0 } = tests.get(path.basename(file)) ?? {};
      const sum = {
        files: [file, ...files],
        bytes: bytes + blocksOf(size) * BLOCK_BYTES,
        time: Math.max(time, mtimeMs),
      };
      tests.set(path.basename(file), sum);
    }
    const ordered = [...tests].sort(
      ([one, { time: first }], [other, { time: second }]) =>
        Number(failed.has(one)) - Number(failed.has(other)) || first - second,
    );
    let total = ordered.reduce((sum, [, { bytes }]) => sum + bytes, 0);
    for (const [, { files, bytes }] of ordered) {
      if (total <= this.limit * (1 - PART_BETWEEN_TRIMS)) break;
      files.forEach(remove);
      total -= bytes;
    }
  }

  /** All processes count what they write in one file, as a byte for each block. */
  private noteGrowth(bytes: number): void {
    const counter = path.join(this.folder, 'growth');
    fs.appendFileSync(counter, Buffer.alloc(blocksOf(bytes)));
    if ((statOf(counter)?.size ?? 0) * BLOCK_BYTES < this.limit * PART_BETWEEN_TRIMS) return;
    remove(counter);
    this.trim();
  }

  private makeFolders(): void {
    if (this.hasFolders) return;
    makeFolders(this.folder);
    // Tests and their outputs may be private.
    fs.chmodSync(this.folder, 0o700);
    for (const shelf of ['passed', 'failed']) makeFolders(path.join(this.folder, shelf));
    this.hasFolders = true;
  }

  private drop(file: string, test: string, error: unknown): void {
    remove(file);
    this.onNote(`the stored run of ${test} is damaged, and was dropped: ${messageOf(error)}`);
  }

  private filesOn(shelf: Shelf): string[] {
    const folder = path.join(this.folder, shelf);
    return entriesOf(folder).map(({ name }) => path.join(folder, name));
  }

  private fileOf(shelf: Shelf, identity: Identity): string {
    return path.join(this.folder, shelf, keyOf(identity));
  }
}

const blocksOf = (bytes: number): number => Math.ceil(bytes / BLOCK_BYTES);

export function keyOf({ test, execRoot }: Identity): string {
  return createHash('sha1')
    .update(`${pathKey(test)}\n${pathKey(execRoot)}`)
    .digest('hex');
}

/** Another process may have been quicker. */
function remove(file: string): void {
  try {
    if (statOf(file)) fs.unlinkSync(file);
  } catch {
    return;
  }
}
