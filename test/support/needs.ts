import fs from 'node:fs';
import { beforeEach } from 'vitest';
import { CORPUS, locate } from './locate';

export { CORPUS, locate } from './locate';

/**
 * Skips the tests of the enclosing file or `describe`, with a reason, unless these programs or absolute paths exist.
 * Under CHECKLIGHT_NO_SKIPS they fail instead, unless all that they lack is the corpus, which a clone does not have.
 * Returns whether all exist, for `beforeAll` hooks.
 */
export function needs(...names: string[]) {
  const missing = names.filter((name) => !locate(name));
  const lacksOnlyCorpus = missing.length > 0 && !locate(CORPUS) && missing.every((name) => name.startsWith(CORPUS));
  if (!lacksOnlyCorpus) return needsThat(missing.join(', '), missing.length === 0);
  beforeEach(({ skip, task }) => {
    const list = process.env.CHECKLIGHT_LEFT_OUT;
    if (list) fs.appendFileSync(list, `${task.file.name}: ${task.name}\n`);
    skip('needs the corpus');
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
