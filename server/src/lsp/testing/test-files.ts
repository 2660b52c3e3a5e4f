import fs from 'node:fs';
import { fromBuffer } from '../../text/bytes';
import { SourceText } from '../../text/source-text';

/** Stricter than lit, which takes `RUN:` anywhere: only a comment's opening may stand before it. */
const RUN_LINE = /^(?:[^\w\n'"`]|\b(?:[cC]|REM|rem|dnl) ){0,40}RUN:/m;
/** These quote tests more often than they are tests. */
const PROSE = /\.(?:md|rst|log|diff|patch)$/i;
const MAX_SCRIPT_BYTES = 64 * 2 ** 20;

/** Whether a file is a test, as far as that can be told without a config. */
export function looksLikeTest(file: string, text: string): boolean {
  return !PROSE.test(file) && text.includes('RUN:') && RUN_LINE.test(text);
}

/** A test as it is on disk: empty if it cannot be read, which a run of it will explain. */
export function readTest(file: string): SourceText {
  try {
    const stats = fs.statSync(file);
    return new SourceText(stats.isFile() && stats.size <= MAX_SCRIPT_BYTES ? fromBuffer(fs.readFileSync(file)) : '');
  } catch {
    return new SourceText('');
  }
}
