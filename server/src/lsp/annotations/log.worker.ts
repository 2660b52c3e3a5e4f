// Reads a log away from the server's loop, since it may be tens of megabytes.
import fs from 'node:fs';
import { keepLoggedCall } from '../../analysis/failure/logged-call';
import { MAX_TEST_BYTES } from '../../analysis/recognize';
import { readHead } from '../../analysis/surroundings';
import { UserError } from '../../base/errors';
import { isFailure } from '../../filecheck/events';
import { type LoggedCall, readFileCheckLog } from '../../filecheck/log/read-log';
import { type Bytes, encodeUtf8 } from '../../text/bytes';
import { type Entry, entryOf } from './entry';
import { answerMessages } from './killable-worker';
import { findLoggedFile, type Places } from './logged-paths';
import { plannedCalls } from './planned-calls';

const MAX_LOG_BYTES = 128 * 2 ** 20;
const MAX_CALLS = 1000;

export interface LogRequest {
  log: { text: string } | { file: string };
  places: Places;
  /** The test for a dump that names none. */
  fallback?: string;
}

export interface LogReading {
  entries: Entry[];
  /** Why other failures were left out. */
  problems: string[];
}

function readLog({ log, places, fallback }: LogRequest): LogReading {
  const failed = readFileCheckLog(bytesOf(log)).filter(({ events }) => events.some(isFailure));
  if (failed.length === 0) throw new UserError('it has no FileCheck failure in it');
  const problems = new Set<string>();
  const byTest = new Map<string, LoggedCall[]>();
  for (const call of failed.slice(0, MAX_CALLS)) {
    const test = call.checkFile ? findLoggedFile(call.checkFile, places) : fallback;
    if (test) byTest.set(test, [...(byTest.get(test) ?? []), call]);
    else if (call.checkFile) problems.add(`${call.checkFile.slice(-200)} is not in the workspace`);
    else problems.add('it names no check file, so open the test first');
  }
  const entries = [...byTest].flatMap(([test, logged]) => {
    const text = readHead(test, MAX_TEST_BYTES);
    const planned = plannedCalls(test, text);
    const calls = logged.flatMap((call) => keepLoggedCall(call, { test, text, planned }) ?? []);
    if (calls.length === 0) problems.add(`the check that failed is no longer in ${test}`);
    // CI services often print a failure twice: as it happens, and in a summary.
    const distinct = new Map(calls.map((call) => [JSON.stringify([call.args, call.logged!.events]), call]));
    return calls.length > 0 ? entryOf({ test, text, calls: [...distinct.values()] }) : [];
  });
  return { entries, problems: [...problems] };
}

function bytesOf(log: LogRequest['log']): Bytes {
  const size = 'text' in log ? log.text.length : fs.statSync(log.file).size;
  if (size > MAX_LOG_BYTES) throw new UserError(`it is larger than ${MAX_LOG_BYTES / 2 ** 20} MB`);
  return 'text' in log ? encodeUtf8(log.text) : readHead(log.file, MAX_LOG_BYTES);
}

answerMessages(readLog);
