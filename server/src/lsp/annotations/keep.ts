import { randomBytes } from 'node:crypto';
import { originOf } from '../../analysis/failure/check-source';
import { isFailedCall, type KeptCall, type KeptRun } from '../../analysis/failure/kept-run';
import { MAX_TEST_BYTES } from '../../analysis/recognize';
import { readHead } from '../../analysis/surroundings';
import type { FileCheckCall } from '../../shell/filecheck-call';
import { type Bytes, fromBuffer } from '../../text/bytes';
import type { Entry } from './kept-runs';

export function entryOf(test: string, text: Bytes, calls: KeptCall[]): Entry {
  const run: KeptRun = { id: randomBytes(6).toString('hex'), test, text, calls };
  const files = new Set([test, ...calls.map((call) => originOf(run, call).file)]);
  return { run, files: [...files], selected: Math.max(0, calls.findLastIndex(isFailedCall)) };
}

/** Copies what it needs: the arrays of a result are views that would keep the worker's whole message alive. */
export function entryOfRun(test: string, calls: FileCheckCall[]): Entry {
  const own = calls.find(({ checkFile }) => checkFile === test);
  const text = own ? fromBuffer(own.checks) : readHead(test, MAX_TEST_BYTES);
  const kept = calls.map(({ runLine, args, checkFile, input, exitCode, negated, ...call }): KeptCall => {
    const checks = fromBuffer(call.checks);
    return {
      runLine,
      args,
      checkFile,
      checks: checks === text ? text : checks,
      input: input && fromBuffer(input),
      report: call.decidedBy === 'real' || !input ? fromBuffer(call.report) : undefined,
      passed: exitCode === 0,
      negated,
    };
  });
  return entryOf(test, text, kept);
}
