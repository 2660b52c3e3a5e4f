// Reads a log away from the server's loop, since it may be tens of megabytes.
import fs from 'node:fs';
import { plannedCalls } from './planned-calls';
import { UserError } from '../../base/errors';
import { peekFile } from '../../base/files';
import type { Cause } from '../../diagnosis/causes/cause';
import { readLog } from '../../diagnosis/record/log';
import { placesIn } from '../../diagnosis/record/logged-paths';
import type { RunRecord } from '../../diagnosis/record/record';
import type { Place } from '../../diagnosis/render/places';
import { RunView } from '../../diagnosis/render/run-view';
import { RunReview } from '../../diagnosis/run-review';
import { type Bytes, encodeUtf8, fromBuffer } from '../../text/bytes';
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
  causes: (Cause & Place)[];
}

function explainLog({ log, folders, open, fallback }: LogRequest): ExplainedFailure[] {
  const logged = readLog(bytesOf(log), { ...placesIn(folders, open), plannedCalls, fallback });
  if (logged.length === 0) throw new UserError('it has no failed test and no FileCheck failure in it');
  return logged.map((test) => ({ ...test, causes: new RunView(new RunReview(test.record)).describe(MAX_CAUSES) }));
}

function bytesOf(log: LogRequest['log']): Bytes {
  const size = 'text' in log ? log.text.length : fs.statSync(log.file).size;
  if (size > MAX_LOG_BYTES) throw new UserError(`it is larger than ${MAX_LOG_BYTES / 2 ** 20} MB`);
  return 'text' in log ? encodeUtf8(log.text) : fromBuffer(peekFile(log.file, MAX_LOG_BYTES));
}

answerMessages(explainLog);
