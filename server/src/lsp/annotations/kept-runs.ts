// The runs that are kept of each test, as the server's loop holds them. Only the review worker looks inside.
import { createHash, randomBytes } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { outputsOf } from '../../diagnosis/causes/outputs';
import { originOf } from '../../diagnosis/record/check-source';
import { type RunRecord, sizeOf } from '../../diagnosis/record/record';
import { comparedFilesOf, sharedFilesOf } from '../../diagnosis/record/shared-files';
import { type Parts, runLinesIn, unionOf } from '../../diagnosis/render/parts';
import type { ScriptResult } from '../../diagnosis/review/plan-script';
import { updateScriptOf } from '../../runner/update-script';
import type { Test } from '../../suite/config';
import type { Bytes } from '../../text/bytes';
import { comparedFiles, invocationOf } from '../../tools/invocation';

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
  /** What was run, if that was not the whole test. */
  part?: Parts;
  outputs: { runLine?: number; title: string }[];
  /** The files in which it is drawn: the test, and any others that hold its checks. */
  files: string[];
  /** The real paths of the other files that it names, and the files of its failed comparisons. */
  sharedFiles: string[];
  comparedFiles: string[];
  /** Each file of a failed comparison is mended once it has the `digest` of its counterpart. */
  compared?: { file: string; digest: string; runLine: number }[];
  updateScript?: string;
  /** What that script made of the test, if the run comes from the store and had that. */
  scripted?: ScriptResult;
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
    compared: comparedIn(record),
    // A copy, since a slice would keep the whole text alive.
    updateScript: structuredClone(updateScriptOf(text)),
    selected: failures[0] ?? 0,
    size: spilled.reduce((sum, { size }) => sum + size, sizeOf(record)),
    content,
    spilled: [...spilled, ...('file' in content ? [content] : [])].map(({ file }) => file),
  };
}

export function digestOf(text: Bytes): string {
  return createHash('sha256').update(text, 'latin1').digest('hex');
}

function comparedIn({ commands, text }: RunRecord): KeptRun['compared'] {
  return commands.flatMap(({ compared, args, cwd, runLine }) => {
    const names = (compared && comparedFiles(invocationOf(args))) ?? [];
    return names.map((name, side) => ({
      file: path.resolve(cwd, name),
      digest: digestOf(compared![1 - side]!),
      runLine: runLinesIn(text).indexOf(runLine),
    }));
  });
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

/**
 * The last whole run of each test and those of its parts since, within a budget. Passes go before failures, and open
 * tests go last.
 */
export class KeptRuns {
  /** By test, the oldest first. A test's own runs have the newest first. */
  private readonly passes = new Map<string, KeptRun[]>();
  private readonly failures = new Map<string, KeptRun[]>();
  private cost = 0;

  constructor(
    private readonly isOpen: (file: string) => boolean,
    private readonly onDropped: (run: KeptRun) => void,
    private readonly budget = BUDGET_BYTES,
  ) {}

  add(run: KeptRun): void {
    const { test } = run;
    const runs = [run];
    for (const older of this.allOf(test)) {
      if (run.part && !isCovered(older, runs)) runs.push(older);
      else this.release(older);
    }
    this.passes.delete(test);
    this.failures.delete(test);
    (runs.some(({ hasFailed }) => hasFailed) ? this.failures : this.passes).set(test, runs);
    this.cost += costOf(run);
    // The newest run always stays, even if it is larger than the whole budget.
    this.dropWhileOver((other) => other !== test && !this.isOpen(other));
    this.dropWhileOver((other) => other !== test, OVERDRAFT * this.budget);
  }

  remove(test: string): void {
    for (const run of this.allOf(test)) this.release(run);
    this.passes.delete(test);
    this.failures.delete(test);
  }

  clear(): void {
    for (const test of this.tests()) this.remove(test);
  }

  /** The newest first. */
  allOf(test: string): KeptRun[] {
    return this.failures.get(test) ?? this.passes.get(test) ?? [];
  }

  /** The newest. */
  ofTest(test: string): KeptRun | undefined {
    return this.allOf(test)[0];
  }

  /** The parts of a run's test that have run again since. */
  partsSince(run: KeptRun): Parts {
    const runs = this.allOf(run.test);
    return unionOf(runs.slice(0, Math.max(0, runs.indexOf(run))).flatMap(({ part }) => part ?? []));
  }

  /** A file's own run, or else the newest that read checks from it. */
  drawnIn(file: string): KeptRun | undefined {
    return this.ofTest(file) ?? this.reading(file).at(-1);
  }

  reading(file: string): KeptRun[] {
    return this.all().filter(({ files }) => files.includes(file));
  }

  /** The runs that use any of these files, which are given by their real paths. */
  sharing(files: string[]): KeptRun[] {
    return this.all().filter(({ test, sharedFiles }) =>
      files.some((file) => file === test || sharedFiles.includes(file)),
    );
  }

  /** Those that an edit of a file may answer. */
  dependingOn(file: string): KeptRun[] {
    return this.all().filter((run) => filesOf(run).includes(file));
  }

  files(): string[] {
    return this.all().flatMap(filesOf);
  }

  tests(): string[] {
    return [...this.passes.keys(), ...this.failures.keys()];
  }

  private all(): KeptRun[] {
    return [...this.passes.values(), ...this.failures.values()].flat();
  }

  private release(run: KeptRun): void {
    this.cost -= costOf(run);
    for (const file of run.spilled) fs.rmSync(file, { force: true });
  }

  private dropWhileOver(mayGo: (test: string) => boolean, limit = this.budget): void {
    for (const runs of [this.passes, this.failures]) {
      for (const [test, [newest]] of runs) {
        if (this.cost <= limit) return;
        if (!mayGo(test)) continue;
        this.remove(test);
        this.onDropped(newest!);
      }
    }
  }
}

export function filesOf({ files, compared = [] }: KeptRun): string[] {
  return [...files, ...compared.map(({ file }) => file)];
}

function isCovered({ part }: KeptRun, newer: KeptRun[]): boolean {
  const { runLines, chunks } = unionOf(newer.flatMap((run) => run.part ?? []));
  return (
    !!part &&
    part.runLines.every((index) => runLines.includes(index)) &&
    part.chunks.every((index) => chunks.includes(index))
  );
}
