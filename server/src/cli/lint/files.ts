import fs from 'node:fs';
import path from 'node:path';
import { HEAD_BYTES, MAX_TEST_BYTES } from '../../analysis/recognize';
import { UserError } from '../../base/errors';
import { type Bytes, fromBuffer } from '../../text/bytes';

const SKIPPED_FOLDER = /^(?:\..*|node_modules|Output)$/;

/** The files that paths stand for, in order. Each comes once, however many links lead to it. */
export function filesIn(paths: string[], onError: (file: string, error: unknown) => void): string[] {
  const seen = new Set<string>();
  const visit = (file: string, isNamed: boolean): string[] => {
    try {
      const stats = fs.statSync(file, { bigint: true, throwIfNoEntry: isNamed });
      if (!stats || seen.has(`${stats.dev} ${stats.ino}`)) return [];
      if (stats.isDirectory() && !isNamed && SKIPPED_FOLDER.test(path.basename(file))) return [];
      seen.add(`${stats.dev} ${stats.ino}`);
      if (stats.isFile()) return [file];
      if (stats.isDirectory())
        return fs
          .readdirSync(file)
          .sort()
          .flatMap((name) => visit(path.join(file, name), false));
      if (isNamed) throw new UserError('it is neither a file nor a folder');
    } catch (error) {
      onError(file, error);
    }
    return [];
  };
  return paths.flatMap((file) => visit(file, true));
}

/** A file's bytes. Of one that is too large to analyse, `bytes` is only the start. */
export function readTest(file: string): { bytes: Bytes; isWhole: boolean } {
  const descriptor = fs.openSync(file, 'r');
  try {
    if (fs.fstatSync(descriptor).size <= MAX_TEST_BYTES)
      return { bytes: fromBuffer(fs.readFileSync(descriptor)), isWhole: true };
    const head = Buffer.alloc(HEAD_BYTES);
    return { bytes: fromBuffer(head.subarray(0, fs.readSync(descriptor, head))), isWhole: false };
  } finally {
    fs.closeSync(descriptor);
  }
}
