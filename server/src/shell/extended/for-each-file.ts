// `%{for-each-file PATH}` repeats its RUN line for each file that PATH matches when the line is reached.
import { UserError } from '../../base/errors';
import { statOf } from '../../base/files';
import { escapeGlob, glob } from '../glob';
import { fromFolder } from '../platform';
import { quoteWord } from '../../base/words';

const FOR_EACH_FILE = /%\{for-each-file(?:\s+([^}]*))?\}/g;
/** A quoted stretch that may be unfinished, or an escaped character. */
const QUOTING = /'[^']*'?|"(?:\\[^]|[^"\\])*"?|\\[^]/g;

export function hasForEachFile(command: string): boolean {
  return command.search(FOR_EACH_FILE) >= 0;
}

/** The line once for each match, in order. A folder that is named without wildcards stands for the files in it. */
export function repeatForEachFile(command: string, cwd: string): string[] {
  const [use, another] = command.matchAll(FOR_EACH_FILE);
  if (!use) return [command];
  if (another) throw new UserError('A RUN line can have only one %{for-each-file}');
  const pattern = (use[1] ?? '').trim().replace(/^(['"])(.*)\1$/s, '$2');
  if (pattern === '') throw new UserError('%{for-each-file} needs a path');

  const named = statOf(fromFolder(cwd, pattern));
  const search = named?.isDirectory() ? fromFolder(escapeGlob(pattern), '*') : named ? escapeGlob(pattern) : pattern;
  const files = glob(search, cwd).filter((file) => !statOf(fromFolder(cwd, file))?.isDirectory());
  const [before, after] = [command.slice(0, use.index), command.slice(use.index + use[0].length)];
  // A name stays text, whatever quotes the line has open at that place.
  const open = [...`${before} `.matchAll(QUOTING)].find((match) => match.index + match[0].length > before.length);
  const quote = /^['"]/.exec(open?.[0] ?? '')?.[0] ?? '';
  const insert = (file: string): string => (quoteWord(file) === file ? file : quote + quoteWord(file) + quote);
  return files.map((file) => before + insert(file) + after);
}
