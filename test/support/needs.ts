import fs from 'node:fs';
import path from 'node:path';
import { beforeEach } from 'vitest';
import { ROOT } from './files';

/** Real LLVM tests, which the project does not keep. See docs/development.md. */
export const CORPUS = process.env.CHECKLIGHT_CORPUS ?? path.resolve(ROOT, '../shared/corpus');

/** Finds a program on PATH, or checks that an absolute path exists. */
export function locate(name: string) {
  const folders = (process.env.PATH ?? '').split(path.delimiter);
  return folders.map((folder) => path.resolve(folder, name)).find((file) => fs.existsSync(file));
}

/**
 * Skips the tests of the enclosing file or `describe`, with a reason, unless these programs or absolute paths exist.
 * Under CHECKLIGHT_NO_SKIPS they fail instead. Returns whether all exist, for `beforeAll` hooks.
 */
export function needs(...names: string[]) {
  const missing = names.filter((name) => !locate(name));
  if (missing.length === 0) return true;
  const reason = `needs ${missing.join(', ')}`;
  beforeEach(({ skip }) => {
    if (process.env.CHECKLIGHT_NO_SKIPS) throw new Error(reason);
    skip(reason);
  });
  return false;
}
