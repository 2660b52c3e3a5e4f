// One stored run as bytes. docs/baseline.md describes the format: a change that an older reader would misread needs a new version.
import { createHash } from 'node:crypto';
import zlib from 'node:zlib';
import type { Call, RunRecord } from '../../diagnosis/record/record';
import type { ScriptResult } from '../../diagnosis/review/plan-script';
import type { Bytes } from '../../text/bytes';
import type { Fingerprint } from './fingerprint';

export const FORMAT_VERSION = 1;

/** What tells one test from all others, and the same test in another build folder. */
export interface Identity {
  test: string;
  execRoot: string;
}

export interface StoredRun extends Identity {
  /** Milliseconds since 1970. */
  time: number;
  fingerprint: Fingerprint;
  record: RunRecord;
  /** What the project's update script made of the test, once the editor has asked it. */
  scripted?: ScriptResult;
}

type PackedRecord = Omit<RunRecord, 'calls' | 'files'> & {
  calls: (Omit<Call, 'checks'> & { checks?: Bytes })[];
  files?: [string, Bytes][];
};

const MAGIC = `checklight-run ${FORMAT_VERSION} `;
const NEWLINE = 10;
/** The quickest setting. It still shrinks a compiler's output about five times. */
const COMPRESSION = { params: { [zlib.constants.BROTLI_PARAM_QUALITY]: 0 } };

const checksumOf = (data: Uint8Array): string => createHash('sha1').update(data).digest('hex');

export function encodeEntry({ test, execRoot, record, ...rest }: StoredRun): Buffer {
  // Calls that read the test itself do not repeat its text.
  const calls = record.calls.map((call) => (call.checks === record.text ? { ...call, checks: undefined } : call));
  const packed: PackedRecord = { ...record, calls, files: record.files && [...record.files] };
  const body = zlib.brotliCompressSync(JSON.stringify({ ...rest, record: packed }), COMPRESSION);
  const content = Buffer.concat([Buffer.from(`${JSON.stringify({ test, execRoot })}\n`), body]);
  return Buffer.concat([Buffer.from(`${MAGIC}${checksumOf(content)}\n`), content]);
}

/** It needs only the start of an entry. Throws if that is damaged. */
export function identityIn(data: Buffer): Identity {
  const [first, second = ''] = data.toString('utf8', 0, data.indexOf(NEWLINE, data.indexOf(NEWLINE) + 1)).split('\n');
  if (!first!.startsWith(MAGIC)) throw new Error('it is no stored run');
  const { test, execRoot } = JSON.parse(second) as Partial<Identity>;
  if (typeof test !== 'string' || typeof execRoot !== 'string') throw new Error('it names no test');
  return { test, execRoot };
}

/** Throws if the entry is damaged. */
export function decodeEntry(data: Buffer): StoredRun {
  const identity = identityIn(data);
  const content = data.subarray(data.indexOf(NEWLINE) + 1);
  if (!data.toString('latin1', MAGIC.length, data.length - content.length).startsWith(checksumOf(content)))
    throw new Error('its checksum is wrong');
  const body = zlib.brotliDecompressSync(content.subarray(content.indexOf(NEWLINE) + 1)).toString();
  const { record, ...rest } = JSON.parse(body) as Omit<StoredRun, 'record'> & { record: PackedRecord };
  const calls = record.calls.map((call) => ({ ...call, checks: call.checks ?? record.text }));
  return { ...rest, ...identity, record: { ...record, calls, files: record.files && new Map(record.files) } };
}
