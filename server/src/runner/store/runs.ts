// Which runs are stored, and what a stored one is still good for.
import path from 'node:path';
import { outputIsStale } from '../../diagnosis/record/edits';
import { type Command, prefixesOf, type RunRecord, sizeOf } from '../../diagnosis/record/record';
import { fileOf, type Test } from '../../suite/config';
import { invocationOf } from '../../tools/invocation';
import { readSource } from '../record';
import { isFailure, type TestResult } from '../result';
import type { Identity, StoredRun } from './entry';
import { areSameStamps, fingerprintOf } from './fingerprint';
import type { Store } from './store';

/** Packing a larger run would hold up the tests that follow it. */
const MAX_RUN_BYTES = 32 * 2 ** 20;

export function identityOf(test: Test): Identity {
  return { test: path.resolve(fileOf(test)), execRoot: path.resolve(test.suite.execRoot) };
}

/** `record` is of a whole test, which started at `startedAt`. */
export function storeRun(store: Store, test: Test, { code }: TestResult, record: RunRecord, startedAt: number): void {
  const identity = identityOf(test);
  const shelf = isFailure(code) ? 'failed' : code === 'PASS' ? 'passed' : undefined;
  const fits = sizeOf(record) <= MAX_RUN_BYTES && !record.calls.some(({ spilled }) => spilled);
  if (shelf !== 'failed' || !fits) store.remove('failed', identity);
  if (!shelf || !fits) return;
  const fingerprint = fingerprintOf(test, record.commands, startedAt);
  store.put(shelf, { ...identity, time: startedAt, fingerprint, record });
}

/** The latest run, if it has failed. It is marked if the test would now be run on something else. */
export function storedFailure(store: Store, test: Test): StoredRun | undefined {
  const run = store.get('failed', identityOf(test));
  return run && { ...run, record: { ...run.record, outdatedBy: whatChangedSince(run, test) } };
}

/** With this, the review of a stored failure needs no tool. */
export function storeScriptResult(store: Store, test: Test, scripted: StoredRun['scripted']): void {
  const run = store.get('failed', identityOf(test));
  if (run && !whatChangedSince(run, test)) store.put('failed', { ...run, scripted });
}

function whatChangedSince({ record, fingerprint }: StoredRun, test: Test): RunRecord['outdatedBy'] {
  const now = fingerprintOf(test, record.commands);
  const isEdited = outputIsStale(record.text, readSource(record.test) ?? '', record.calls.flatMap(prefixesOf));
  if (isEdited || !areSameStamps(fingerprint.inputs, now.inputs)) return 'test';
  return fingerprint.config === now.config && areSameStamps(fingerprint.tools, now.tools) ? undefined : 'tools';
}

/** The last passing run, if it gave the same input to the same commands as this failed one. Its checks may differ. */
export function storedPass(store: Store, test: Test, failed: RunRecord): RunRecord | undefined {
  const run = store.get('passed', identityOf(test));
  if (!run) return undefined;
  const { text, commands, calls } = run.record;
  const isSame =
    !outputIsStale(text, failed.text, calls.flatMap(prefixesOf)) &&
    failed.commands.every((command, index) => commands[index] && wordsOf(command) === wordsOf(commands[index])) &&
    areSameStamps(run.fingerprint.inputs, fingerprintOf(test, commands).inputs);
  return isSame ? run.record : undefined;
}

/** The tools are what has changed, and may have moved too. */
function wordsOf({ args }: Command): string {
  const { name, args: own } = invocationOf(args);
  const variables = args.slice(0, args.length - own.length).filter((word) => /^\w+=/.test(word));
  return JSON.stringify([variables, name, own]);
}
