// Reads a log away from the server's loop, since it may be tens of megabytes.
import fs from 'node:fs';
import { plannedCalls } from './planned-calls';
import { UserError } from '../../base/errors';
import { readLog } from '../../diagnosis/record/log';
import { logTooLarge, readLogFile } from '../../diagnosis/record/log-file';
import { placesIn } from '../../diagnosis/record/logged-paths';
import type { RunRecord } from '../../diagnosis/record/record';
import type { PlacedCause } from '../../diagnosis/render/places';
import { RunView } from '../../diagnosis/render/run-view';
import { RunReview } from '../../diagnosis/run-review';
import { type Bytes, encodeUtf8 } from '../../text/bytes';
import { answerMessages } from './killable-worker';

const MAX_LOG_BYTES = 128 * 2 ** 20;
const MAX_CAUSES = 100;

export interface LogRequest {
  log: { text: string } | { file: string };
  folders: string[];
  open: string[];
  /** The test for a dump that names none. */
  fallback?: string;
}

export interface ExplainedFailure {
  record: RunRecord;
  file?: string;
  problem?: string;
  causes: PlacedCause[];
}

export interface ExplainedLog {
  failures: ExplainedFailure[];
  /** Why these may not be all that failed. */
  gaps: string[];
}

function explainLog({ log, folders, open, fallback }: LogRequest): ExplainedLog {
  const places = { ...placesIn(folders, open), where: 'in the workspace', plannedCalls, fallback };
  const { tests, gaps } = readLog(bytesOf(log), places);
  if (tests.length === 0) throw new UserError(['it shows no failed test', ...gaps].join('; '));
  const causesOf = (record: RunRecord): PlacedCause[] => new RunView(new RunReview(record)).describe(MAX_CAUSES);
  return { failures: tests.map((test) => ({ ...test, causes: causesOf(test.record) })), gaps };
}

function bytesOf(log: LogRequest['log']): Bytes {
  if ('text' in log) {
    if (log.text.length > MAX_LOG_BYTES) throw logTooLarge(MAX_LOG_BYTES);
    return encodeUtf8(log.text);
  }
  // Opening a named pipe would block this thread for good.
  if (!fs.statSync(log.file).isFile()) throw new UserError('it is not a regular file');
  const descriptor = fs.openSync(log.file, 'r');
  try {
    return readLogFile(descriptor, MAX_LOG_BYTES);
  } finally {
    fs.closeSync(descriptor);
  }
}

answerMessages(explainLog);
