import { beforeEach } from 'vitest';
import { locate } from './locate';

export { CORPUS, locate } from './locate';

/**
 * Skips the tests of the enclosing file or `describe`, with a reason, unless these programs or absolute paths exist.
 * Under CHECKLIGHT_NO_SKIPS they fail instead. Returns whether all exist, for `beforeAll` hooks.
 */
export function needs(...names: string[]) {
  const missing = names.filter((name) => !locate(name));
  return needsThat(missing.join(', '), missing.length === 0);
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
