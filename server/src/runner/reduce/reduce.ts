// Shrinks the input of a test's crash, and makes a new test of it.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { UserError } from '../../base/errors';
import { isFile, statOf } from '../../base/files';
import { type Bytes, fromBuffer, toBuffer } from '../../text/bytes';
import { type Rerun, recordOfRun } from '../rerun';
import { type CrashingCommand, crashingCommandOf } from './crashing-command';
import { reducedTest } from './reduced-test';
import { findReducer, type Language, runReducer } from './reducers';
import { runTrial } from './trial';

export interface Progress {
  /** How many smaller inputs have been tried. */
  tries: number;
  originalBytes: number;
  bytes: number;
}

export interface Reduction extends Progress {
  /** A whole test, with its RUN line. */
  text: Bytes;
  language: Language;
  /** Why it may not be as small as it could be, other than a cancel. */
  problem?: string;
}

const PROGRESS_MS = 250;

/** After a cancel it gives the best so far, or nothing if no smaller input has been found yet. */
export async function reduceCrash(
  rerun: Rerun,
  signal: AbortSignal,
  onProgress: (progress: Progress) => void,
): Promise<Reduction | undefined> {
  const record = await recordOfRun(rerun);
  if (!record) return undefined;
  const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'checklight-reduce-'));
  const removeScratch = (): void => fs.rmSync(scratch, { recursive: true, force: true, maxRetries: 3 });
  process.once('exit', removeScratch);
  try {
    const command = await crashingCommandOf(rerun, record, scratch, signal);
    const shrunk = command && (await shrink(command, scratch, signal, onProgress));
    if (!shrunk) return undefined;
    const { input, ...reduction } = shrunk;
    const text = reducedTest(rerun.test, record.text, command, input);
    // The promise is about the file that is written, with its comments and without the reducer's names.
    fs.writeFileSync(command.input, toBuffer(text));
    if ((await runTrial(command.trial, command.input)).signature !== command.signature)
      throw new UserError('the reduced test does not crash in the same way: the crash may differ from run to run');
    return { ...reduction, text, language: command.language };
  } catch (error) {
    if (signal.aborted && error instanceof UserError) return undefined;
    throw error;
  } finally {
    process.off('exit', removeScratch);
    removeScratch();
  }
}

async function shrink(
  { trial, signature, language, input }: CrashingCommand,
  scratch: string,
  signal: AbortSignal,
  onProgress: (progress: Progress) => void,
): Promise<(Progress & { input: Bytes; problem?: string }) | undefined> {
  const reducer = findReducer(language, trial);
  const [best, tries] = [path.join(scratch, 'best'), path.join(scratch, 'tries')];
  const originalBytes = fs.statSync(input).size;
  const progress = (): Progress => ({
    tries: statOf(tries)?.size ?? 0,
    originalBytes,
    bytes: statOf(best)?.size ?? originalBytes,
  });
  const timer = setInterval(() => onProgress(progress()), PROGRESS_MS);
  const complaint = await runReducer(reducer, language, input, { trial, signature, best, tries }, signal).finally(() =>
    clearInterval(timer),
  );
  const problem = complaint && `${path.basename(reducer)} failed: ${complaint.replaceAll(input, 'the input')}`;
  if (isFile(best)) return { ...progress(), input: fromBuffer(fs.readFileSync(best)), problem };
  if (signal.aborted) return undefined;
  throw new UserError(
    problem ?? `the crash is gone once ${path.basename(reducer)} has read the input and written it again`,
  );
}

export function progressText({ tries, originalBytes, bytes }: Progress): string {
  const count = (number: number): string => number.toLocaleString('en');
  // The reducer's way of printing may make less code longer.
  const size =
    bytes < originalBytes ? `${count(originalBytes)} bytes down to ${count(bytes)}` : `${count(bytes)} bytes`;
  return `${size}, after ${count(tries)} ${tries === 1 ? 'try' : 'tries'}`;
}
