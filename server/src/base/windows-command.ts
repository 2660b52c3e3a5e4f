// Windows hands a program one command line and not a list of arguments, so the quoting is ours to do.
import path from 'node:path';
import { UserError } from './errors';

/** What `spawn` needs, with `windowsVerbatimArguments`. */
export interface WindowsCommand {
  file: string;
  argv0: string;
  args: string[];
}

/** Windows ignores dots and spaces at the end of a name. */
export function isBatchFile(file: string): boolean {
  return /\.(bat|cmd)[.\s]*$/i.test(file);
}

/** `words` has the program's name first, as its caller wrote it. */
export function windowsCommand(file: string, words: string[]): WindowsCommand {
  const [name = file, ...args] = words;
  if (isBatchFile(file)) return batchCommand(file, args);
  // Node adds `.exe` to a path with no extension. It takes ". " for one, and Windows then drops that.
  const exact = path.win32.isAbsolute(file) && !path.win32.basename(file).includes('.') ? `${file}. ` : file;
  return { file: exact, argv0: quoteForProgram(name), args: args.map(quoteForProgram) };
}

export function systemProgram(name: string): string {
  return path.win32.join(process.env.SystemRoot ?? 'C:\\Windows', 'System32', name);
}

/** The C runtime's rule. As in lit, `[` and `;` are quoted too, for MSYS tools. */
function quoteForProgram(word: string): string {
  return word === '' || /[ \t"[;]/.test(word) ? quote(word, '\\"') : word;
}

function quote(word: string, innerQuote: string): string {
  return `"${word.replace(/(\\*)("|$)/g, (_, slashes: string, end: string) => slashes + slashes + (end && innerQuote))}"`;
}

/**
 * Only cmd.exe can run a batch file, and it reads the arguments as commands unless they are quoted.
 * Plain ones stay bare, because `%1` keeps its quotes and lit adds none.
 */
function batchCommand(file: string, args: string[]): WindowsCommand {
  if (args.some((arg) => /[\r\n]/.test(arg))) {
    throw new UserError(`An argument of ${file} holds a line break, which a batch file cannot be given`);
  }
  // A doubled quote keeps cmd.exe's count of quotes even.
  const quoted = args.map((arg) => (arg === '' || /[ \t"[;&|<>^]/.test(arg) ? quote(arg, '""') : arg));
  const line = [`"${path.win32.normalize(file)}"`, ...quoted].join(' ');
  // Quotes do not stop `%NAME%`. An empty slice of the variable `cd` after each `%` does.
  const literal = /%.*%/.test(line) ? line.replaceAll('%', '%%cd:~,%') : line;
  return {
    file: systemProgram('cmd.exe'),
    argv0: 'cmd.exe',
    args: ['/d', '/e:on', '/v:off', '/s', '/c', `"${literal}"`],
  };
}
