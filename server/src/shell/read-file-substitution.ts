// `%{readfile:PATH}` is expanded when its command is reached, so that it sees what earlier commands wrote.
import { isUtf8 } from 'node:buffer';
import fs from 'node:fs';
import { codeOf, UserError } from '../base/errors';
import { statOf } from '../base/files';
import { quoteWord } from '../base/words';
import { MAX_KEPT_BYTES } from './io/streams';
import { fromFolder } from './platform';
import { Refusal } from './shell';
import { describeErrno } from './system-error';

const READ_FILE = /%\{readfile:([^}]*)\}/g;

export function withFilesRead(text: string, cwd: string): string {
  if (!text.includes('%{readfile:')) return text;
  return text.replace(READ_FILE, (_, name: string) => contentToSubstitute(fromFolder(cwd, name)));
}

/** The same for a line that bash will run. */
export function withFilesReadByBash(command: string): string {
  // A failure inside `$(...)` would go unnoticed.
  const checks = [...command.matchAll(READ_FILE)].map(([, name]) => ` && test -e ${name}`);
  return command.replace(READ_FILE, (_, name: string) => `$(cat ${quoteWord(name)})`) + checks.join('');
}

function contentToSubstitute(file: string): string {
  const stats = statOf(file);
  if (stats && !stats.isDirectory() && file !== '/dev/null' && !(stats.isFile() && stats.size <= MAX_KEPT_BYTES)) {
    throw new UserError(`%{readfile:} takes a regular file of at most ${MAX_KEPT_BYTES / 2 ** 20} MB: ${file}`);
  }
  let data: Buffer;
  try {
    data = fs.readFileSync(file);
  } catch (error) {
    if (codeOf(error) === 'ENOENT')
      throw new Refusal(`File specified in readfile substitution does not exist: ${file}`);
    throw new UserError(`%{readfile:} failed: ${describeErrno(error, file)}`);
  }
  if (!isUtf8(data)) throw new UserError(`%{readfile:} takes only UTF-8 text: ${file}`);
  return data.toString().replace(/\r\n?/g, '\n');
}
