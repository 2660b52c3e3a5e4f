import fs from 'node:fs';
import { beforeEach } from 'vitest';
import { CORPUS, locate, TRUNK } from './locate';

export { CORPUS, locate, TRUNK, TRUNK_RELEASE } from './locate';

/**
 * Skips the tests of the enclosing file or `describe`, with a reason, unless these programs or absolute paths exist.
 * Under CHECKLIGHT_NO_SKIPS they fail instead, unless all that they lack is the corpus or LLVM 24, which not every machine can get.
 * Returns whether all exist, for `beforeAll` hooks.
 */
export function needs(...names: string[]) {
  const missing = names.filter((name) => !locate(name));
  const isOptional = (name: string) => [CORPUS, TRUNK].some((folder) => name.startsWith(folder) && !locate(folder));
  if (missing.length === 0 || !missing.every(isOptional)) return needsThat(missing.join(', '), missing.length === 0);
  const reason = `needs ${missing.some((name) => name.startsWith(TRUNK)) ? 'LLVM 24' : 'the corpus'}`;
  beforeEach(({ skip, task }) => {
    const list = process.env.CHECKLIGHT_LEFT_OUT;
    if (list) fs.appendFileSync(list, `${reason}: ${task.file.name}: ${task.name}\n`);
    skip(reason);
  });
  return false;
}

/** The same for what is not a file, such as a privilege. */
export function needsThat(what: string, isThere: boolean) {
  if (isThere) return true;
  const reason = `needs ${what}`;
  beforeEach(({ skip }) => {
    if (process.env.CHECKLIGHT_NO_SKIPS) throw new Error(reason);
    skip(reason);
  });
  return false;
}
