// The last run of each test, as the server's loop holds it. Only the review worker looks inside.
import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { outputsOf } from '../../diagnosis/causes/outputs';
import { originOf } from '../../diagnosis/record/check-source';
import { type RunRecord, sizeOf } from '../../diagnosis/record/record';
import { comparedFilesOf, sharedFilesOf } from '../../diagnosis/record/shared-files';
import { updateScriptOf } from '../../runner/update-script';
import type { Test } from '../../suite/config';

/** Compressing more would delay a verdict. */
const MAX_COMPRESSED_BYTES = 256 * 1024;
const BUDGET_BYTES = 24 * 2 ** 20;
/** How many budgets the open tests may use. */
const OVERDRAFT = 6;
/** For the objects that hold a run's bytes. */
const OVERHEAD_BYTES = 1024;
/** A byte on disk counts for this part of one in memory, which leaves room for 1.5 GB there. */
const DISK_WEIGHT = 1 / 64;

export interface KeptRun {
  id: string;
  test: string;
  /** What was run. A run from a log does not know. */
  origin?: Test;
  hasFailed: boolean;
  outputs: { runLine?: number; title: string }[];
  /** The files in which it is drawn: the test, and any others that hold its checks. */
  files: string[];
  /** The real paths of the other files that it names, and the files of its failed comparisons. */
  sharedFiles: string[];
  comparedFiles: string[];
  updateScript?: string;
  /** The output that is shown. */
  selected: number;
  /** Unpacked, in bytes. */
  size: number;
  content: PackedRecord;
  /** What it has on disk. */
  spilled: string[];
}

/** The JavaScript heap takes several times the memory of the small strings in it, and a large record is put on disk. */
export type PackedRecord = Uint8Array | { file: string };

let knownSpillFolder: string | undefined;

export function keptRunOf(record: RunRecord): KeptRun {
  const { test, text, calls, message } = record;
  const { outputs, failures } = outputsOf(record);
  const id = randomBytes(6).toString('hex');
  const content = pack(record, sizeOf(record) > MAX_COMPRESSED_BYTES ? id : undefined);
  const spilled = calls.flatMap((call) => call.spilled ?? []);
  const titleOf = ({ runLine, blame }: (typeof outputs)[number]): string =>
    `${blame ? 'errors' : 'output'}${outputs.length > 1 && runLine ? ` of line ${runLine}` : ''}`;
  return {
    id,
    test,
    hasFailed: message !== undefined,
    outputs: outputs.map((output) => ({ runLine: output.runLine, title: titleOf(output) })),
    files: [...new Set([test, ...calls.map((call) => originOf(record, call).file), ...(record.files?.keys() ?? [])])],
    sharedFiles: sharedFilesOf(record),
    comparedFiles: comparedFilesOf(record),
    // A copy, since a slice would keep the whole text alive.
    updateScript: structuredClone(updateScriptOf(text)),
    selected: failures[0] ?? 0,
    size: spilled.reduce((sum, { size }) => sum + size, sizeOf(record)),
    content,
    spilled: [...spilled, ...('file' in content ? [content] : [])].map(({ file }) => file),
  };
}

/** Calls that read the test itself do not repeat its text. */
function pack(record: RunRecord, name: string | undefined): PackedRecord {
  const calls = record.calls.map((call) => (call.checks === record.text ? { ...call, checks: undefined } : call));
  const data = serialize({ ...record, calls });
  try {
    const folder = name && spillFolder();
    if (folder) {
      const file = path.join(folder, name);
      fs.writeFileSync(file, data);
      return { file };
    }
  } catch {
    // With no room on disk, it is kept in memory like a small one.
  }
  return new Uint8Array(deflateRawSync(data, { level: 1 }));
}

export function unpack(content: PackedRecord): RunRecord {
  const record: RunRecord = deserialize('file' in content ? fs.readFileSync(content.file) : inflateRawSync(content));
  for (const call of record.calls) call.checks ??= record.text;
  return record;
}

/** Only this user can read it, and it goes when the server does. Nothing if it cannot be made. */
export function spillFolder(): string | undefined {
  if (knownSpillFolder) return knownSpillFolder;
  try {
    const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'checklight-runs-'));
    process.once('exit', () => fs.rmSync(folder, { recursive: true, force: true }));
    return (knownSpillFolder = folder);
  } catch {
    return undefined;
  }
}

const costOf = ({ content, size, spilled }: KeptRun): number =>
  (spilled.length > 0 ? size * DISK_WEIGHT : 0) + ('file' in content ? 0 : content.length) + OVERHEAD_BYTES;

/** The last run of each test, within a budget. Passes go before failures, and open tests go last. */
export class KeptRuns {
  /** By test, the oldest first. */
  private readonly passes = new Map<string, KeptRun>();
  private readonly failures = new Map<string, KeptRun>();
  private cost = 0;

  constructor(
    private readonly isOpen: (file: string) => boolean,
    private readonly onDropped: (run: KeptRun) => void,
    private readonly budget = BUDGET_BYTES,
  ) {}

  add(run: KeptRun): void {
    this.remove(run.test);
    (run.hasFailed ? this.failures : this.passes).set(run.test, run);
    this.cost += costOf(run);
    // The newest run always stays, even if it is larger than the whole budget.
    this.dropWhileOver((other) => other !== run && !this.isOpen(other.test));
    this.dropWhileOver((other) => other !== run, OVERDRAFT * this.budget);
  }

  remove(test: string): void {
    const run = this.ofTest(test);
    if (!run) return;
    this.passes.delete(test);
    this.failures.delete(test);
    this.cost -= costOf(run);
    for (const file of run.spilled) fs.rmSync(file, { force: true });
  }

  clear(): void {
    for (const { test } of this.all()) this.remove(test);
  }

  ofTest(test: string): KeptRun | undefined {
    return this.failures.get(test) ?? this.passes.get(test);
  }

  /** A file's own run, or else the newest that read checks from it. */
  drawnIn(file: string): KeptRun | undefined {
    return this.ofTest(file) ?? this.reading(file).at(-1);
  }

  reading(file: string): KeptRun[] {
    return [...this.all()].filter(({ files }) => files.includes(file));
  }

  /** The runs that use any of these files, which are given by their real paths. */
  sharing(files: string[]): KeptRun[] {
    return [...this.all()].filter(({ test, sharedFiles }) =>
      files.some((file) => file === test || sharedFiles.includes(file)),
    );
  }

  failed(): KeptRun[] {
    return [...this.failures.values()];
  }

  private *all(): Iterable<KeptRun> {
    yield* this.passes.values();
    yield* this.failures.values();
  }

  private dropWhileOver(mayGo: (run: KeptRun) => boolean, limit = this.budget): void {
    for (const run of this.all()) {
      if (this.cost <= limit) return;
      if (!mayGo(run)) continue;
      this.remove(run.test);
      this.onDropped(run);
    }
  }
}
