import { randomBytes } from 'node:crypto';
import { deserialize, serialize } from 'node:v8';
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { originOf } from '../../analysis/failure/check-source';
import { isFailedCall, type KeptCall, type KeptRun, sizeOf } from '../../analysis/failure/kept-run';
import { MAX_TEST_BYTES } from '../../analysis/recognize';
import { readHead } from '../../analysis/surroundings';
import type { FileCheckCall } from '../../shell/filecheck-call';
import { fromBuffer } from '../../text/bytes';
import { updateScriptOf } from './update-script';

/** Compressing more would delay a verdict. */
const MAX_COMPRESSED_BYTES = 256 * 1024;

/** A run as the server's loop holds it. Only the worker looks inside. */
export interface Entry {
  id: string;
  test: string;
  calls: { runLine?: number; failed: boolean }[];
  /** The files in which it is drawn: the test, and any others that hold its checks. */
  files: string[];
  updateScript?: string;
  /** The call whose output is shown. */
  selected: number;
  /** Unpacked, in bytes. */
  size: number;
  /** Packed unless it is large, because the JavaScript heap takes several times the memory of the small strings in it. */
  content: KeptRun | Uint8Array;
}

export function entryOf(run: KeptRun): Entry {
  const { test, text, calls } = run;
  const size = sizeOf(run);
  return {
    id: randomBytes(6).toString('hex'),
    test,
    calls: calls.map((call) => ({ runLine: call.runLine, failed: isFailedCall(call) })),
    files: [...new Set([test, ...calls.map((call) => originOf(run, call).file)])],
    // A copy, since a slice would keep the whole text alive.
    updateScript: structuredClone(updateScriptOf(text)),
    selected: Math.max(0, calls.findLastIndex(isFailedCall)),
    size,
    content: size > MAX_COMPRESSED_BYTES ? run : pack(run),
  };
}

/** Calls that read the test itself do not repeat its text. */
function pack(run: KeptRun): Uint8Array {
  const calls = run.calls.map((call) => (call.checks === run.text ? { ...call, checks: undefined } : call));
  return new Uint8Array(deflateRawSync(serialize({ ...run, calls }), { level: 1 }));
}

export function unpack({ content }: Entry): KeptRun {
  if (!(content instanceof Uint8Array)) return content;
  const run: KeptRun = deserialize(inflateRawSync(content));
  for (const call of run.calls) call.checks ??= run.text;
  return run;
}

export function entryOfRun(test: string, calls: FileCheckCall[]): Entry {
  const own = calls.find(({ checkFile }) => checkFile === test);
  const text = own ? fromBuffer(own.checks) : readHead(test, MAX_TEST_BYTES);
  const kept = calls.map(({ runLine, args, checkFile, input, exitCode, negated, ...call }): KeptCall => {
    const checks = fromBuffer(call.checks);
    return {
      runLine,
      args,
      checkFile,
      // One string for all calls that read the test.
      checks: checks === text ? text : checks,
      input: input && fromBuffer(input),
      report: call.decidedBy === 'real' || !input ? fromBuffer(call.report) : undefined,
      passed: exitCode === 0,
      negated,
    };
  });
  return entryOf({ test, text, calls: kept });
}
