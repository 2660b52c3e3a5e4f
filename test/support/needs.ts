import { beforeEach } from 'vitest';
import { locate } from './locate';

export { CORPUS, locate } from './locate';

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
