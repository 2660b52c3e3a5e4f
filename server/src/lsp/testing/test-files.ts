import fs from 'node:fs';
import { isTest, MAX_TEST_BYTES } from '../../analysis/recognize';
import { loneFileTest } from '../../suite/lone-file';
import { type Bytes, fromBuffer } from '../../text/bytes';
import { SourceText } from '../../text/source-text';

/** Whether a file is a test that can be run, as far as that can be told without a config. */
export function looksLikeTest(file: string, bytes: Bytes): boolean {
  return bytes.includes('RUN:') && isTest(bytes, loneFileTest(file));
}

/** A test as it is on disk: empty if it cannot be read, which a run of it will explain. */
export function readTest(file: string): SourceText {
  try {
    const stats = fs.statSync(file);
    return new SourceText(stats.isFile() && stats.size <= MAX_TEST_BYTES ? fromBuffer(fs.readFileSync(file)) : '');
  } catch {
    return new SourceText('');
  }
}
