// What happens after each recorded run: a failure is compared with its baseline, and the run is stored.
import fs from 'node:fs';
import path from 'node:path';
import { messageOf, UserError } from '../../base/errors';
import { entriesOf } from '../../base/files';
import type { RunRecord } from '../../diagnosis/record/record';
import { pathsOf } from '../../script/context';
import type { Test } from '../../suite/config';
import { recordOf, withBaseline } from '../record';
import { RECORDING, type Rerun } from '../rerun';
import { type Baseline, codeName, isFailure, type TestResult } from '../result';
import { storedPass, storeRun } from '../store/runs';
import { Store, storeFolder } from '../store/store';
import { whyNoBaseline } from './old-tools';

/** What a shell gives for a program that it cannot start, as when a library is missing. */
const NOT_STARTED = [126, 127];

export class History {
  readonly store: Store | undefined;

  /** `oldTools` is the folder of the tools from before the change. Without it, the stored passing run is the baseline. */
  constructor(
    private readonly onNote: (note: string) => void,
    private readonly oldTools?: string,
  ) {
    const folder = storeFolder();
    this.store = folder === undefined ? undefined : new Store(folder, onNote);
  }

  /** Fills in the result's `baseline`. Trouble costs a note, and never the result. */
  async add(rerun: Rerun, result: TestResult, startedAt: number): Promise<void> {
    const { store, oldTools } = this;
    const { test } = rerun;
    const hasFailed = isFailure(result.code);
    if (result.part || test.origin || result.code === 'SKIPPED' || !(store || (hasFailed && oldTools))) return;
    const record = recordOf(test, result);
    try {
      if (hasFailed && oldTools) result.baseline = await runOldTools(rerun, record, oldTools);
      else if (hasFailed && store) result.baseline = fromStore(store, test, record);
    } catch (error) {
      this.onNote(`${record.name} has no baseline: ${messageOf(error)}`);
    }
    if (store) storeRun(store, test, result, withBaseline(record, result.baseline), startedAt);
  }
}

/** Throws if their verdict would say nothing of the time before the change. Gives nothing if it is cancelled. */
async function runOldTools({ test, run }: Rerun, now: RunRecord, oldTools: string): Promise<Baseline | undefined> {
  if (test.config.format.kind !== 'shtest') throw new UserError('it is not a script of RUN lines');
  const problem = whyNoBaseline(now, oldTools);
  if (problem) throw new UserError(problem);
  // Going on would only cost time: one failure settles the verdict.
  const options = { ...RECORDING, goOn: false, spillFolder: undefined, oldTools };
  const result = await withTemporariesAside(test, () => run(options));
  if (!result) return undefined;
  const old = recordOf(test, result);
  const broken = old.commands.find(({ isInFailure, status }) => isInFailure && NOT_STARTED.includes(status));
  const isBrokenNow = now.commands.some(({ isInFailure, status }) => isInFailure && NOT_STARTED.includes(status));
  if (result.code === 'UNRESOLVED' && now.verdict !== 'UNRESOLVED')
    throw new UserError(result.output.split('\n', 1)[0]!);
  if (broken && !isBrokenNow) throw new UserError(`its tools do not start: ${broken.stderr.trim().split('\n', 1)[0]}`);
  const inputs = result.code === 'PASS' ? inputsOf(old, now) : [];
  return { verdict: codeName(result.code), hasFailed: isFailure(result.code), inputs };
}

/** With other checks than it had then, its old output is known, and its old verdict is not. */
function fromStore(store: Store, test: Test, now: RunRecord): Baseline | undefined {
  const old = storedPass(store, test, now);
  if (!old) return undefined;
  const isUnedited =
    old.text === now.text && now.calls.every(({ checks }, index) => checks === old.calls[index]?.checks);
  const inputs = inputsOf(old, now);
  // After an update was undone, the last pass already has the new output, and so is not from before the change.
  if (!isUnedited && now.calls.every(({ input }, index) => input === inputs[index])) return undefined;
  return { verdict: isUnedited ? old.verdict : undefined, hasFailed: false, inputs };
}

/** For each call of the new run, what the same call read in the old one. */
function inputsOf(old: RunRecord, now: RunRecord): Baseline['inputs'] {
  const argumentsOf = ({ args }: { args: string[] }): string => JSON.stringify(args);
  return now.calls.map((call, index) => {
    const same = old.calls[index];
    return same && argumentsOf(same) === argumentsOf(call) ? same.input : undefined;
  });
}

/** Both runs have the same `%t`. The old tools must not find what the new ones left there, nor replace it. */
async function withTemporariesAside<T>(test: Test, work: () => Promise<T>): Promise<T> {
  const { tempBase } = pathsOf(test);
  const { dir, base } = path.parse(`${tempBase}.tmp`);
  const aside = `${tempBase}.aside`;
  const temporariesIn = (folder: string): string[] =>
    entriesOf(folder).flatMap(({ name }) => (name.startsWith(base) ? name : []));
  const move = (from: string, to: string): void => {
    for (const name of temporariesIn(to)) fs.rmSync(path.join(to, name), { recursive: true, force: true });
    for (const name of temporariesIn(from)) fs.renameSync(path.join(from, name), path.join(to, name));
  };
  fs.mkdirSync(aside, { recursive: true });
  move(dir, aside);
  try {
    return await work();
  } finally {
    move(aside, dir);
    fs.rmSync(aside, { recursive: true, force: true });
  }
}
