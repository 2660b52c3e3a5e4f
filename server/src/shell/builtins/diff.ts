import { isUtf8 } from 'node:buffer';
import fs from 'node:fs';
import path from 'node:path';
import { UserError } from '../../base/errors';
import { statOf } from '../../base/files';
import { resolvedPath } from '../../base/paths';
import { litHas } from '../../script/dialect';
import { PythonRegex } from '../../script/python-regex';
import { escapeBadUtf8, parseInteger } from '../../script/python-text';
import { encodeUtf8, fromBuffer } from '../../text/bytes';
import { byCodePoint } from '../glob';
import { fromFolder, ON_WINDOWS, withSystemLineEnds } from '../platform';
import { type Call, fail, print, readOperand } from '../program';
import { describeErrno, isSystemError } from '../system-error';
import { parseOptions } from './coreutils';
import { formatDiff } from './diff-format';

type Pair<T> = [T, T];
/** The last value given for each option. */
type Flags = Map<string, string>;

const DEFAULT_CONTEXT = '3';
/** On Windows lit first reads a file in the system's code page, which we take to be this one. */
const NOT_WINDOWS_1252 = /[\x81\x8d\x8f\x90\x9d]/;
const SPACES = /[\t-\r\x1c-\x20\x85\p{Z}]+/u;

/** lit's `diff [-ubwr] [-U N] [-I REGEX] [--strip-trailing-cr] OLD NEW`. Any trouble gives status 1, as a difference does. */
export async function diff(call: Call): Promise<number> {
  const letters = litHas(call.session.settings.litVersion, 'diffIgnoresLines') ? 'wbuU:rI:' : 'wbuU:r';
  const { options, operands, error } = parseOptions(call.args.slice(1), letters, ['strip-trailing-cr']);
  if (error) return fail(call, `Unsupported: 'diff': ${error}\n`);
  const badContext = options.find(([name, value]) => name === '-U' && (parseInteger(value) ?? -1) < 0);
  if (badContext) return fail(call, `Error: invalid '-U' argument: ${badContext[1]}\n`);
  if (operands.length !== 2) return fail(call, 'Error: missing or extra operand\n');

  const flags: Flags = new Map(options);
  const absolute = (name: string): string =>
    name === '-' || path.isAbsolute(name) ? name : resolvedPath(fromFolder(call.cwd, name));
  const files = operands.map(absolute) as Pair<string>;
  if (flags.has('-r')) {
    if (files.includes('-')) return fail(call, "Error: cannot recursively compare '-'\n");
    const other = files.find((file) => !statOf(file)?.isDirectory());
    if (other) return crash(call, `lit's 'diff -r' compares only directories, and ${other} is not one`);
  }
  try {
    return (await (flags.has('-r') ? compareFolders : compareFiles)(call, flags, files)) ? 0 : 1;
  } catch (cause) {
    if (cause instanceof UserError) return crash(call, `invalid '-I' argument: ${cause.message}`);
    if (!isSystemError(cause)) throw cause;
    const file = cause.path ?? files.find((each) => statOf(each)?.isDirectory()) ?? '';
    return fail(call, `Error: 'diff' command failed, ${describeErrno(cause, file)}\n`);
  }
}

/** Where lit's `diff` raises an exception. Inside lit that leaves the test UNRESOLVED, also under `not`. */
function crash(call: Call, message: string): Promise<number> {
  if (call.isInProcess) throw new UserError(message);
  return fail(call, `Error: ${message}\n`);
}

/** Prints the differences, and gives true if there are none. */
async function compareFiles(call: Call, flags: Flags, names: Pair<string>): Promise<boolean> {
  const read = (name: string): Promise<Buffer> => (name === '-' ? call.stdin.readAll() : readOperand(call, name));
  const contents: Pair<Buffer> = [await read(names[0]), await read(names[1])];
  if (contents[0].equals(contents[1]) && !flags.has('-I')) return true;

  // lit compares binary files as they are, whatever the options.
  const isUnicode = contents.every((data) => isUtf8(data));
  const isText = isUnicode || (ON_WINDOWS && !contents.some((data) => NOT_WINDOWS_1252.test(fromBuffer(data))));
  const side = (index: 0 | 1): { name: string; lines: string[] } =>
    isText
      ? { name: names[index], lines: comparedLines(contents[index].toString(isUnicode ? 'utf8' : 'latin1'), flags) }
      : { name: encodeUtf8(names[index]), lines: linesOf(fromBuffer(contents[index])) };
  const style = !isText || flags.has('-u') || flags.has('-U') ? 'unified' : 'context';
  const contextLines = parseInteger(flags.get('-U') ?? DEFAULT_CONTEXT)!;
  const text = call.session.withinTime(() => formatDiff({ old: side(0), new: side(1) }, style, contextLines));
  await print(call.stdout, withSystemLineEnds(isText ? text : escapeBadUtf8(text)));
  return text === '';
}

function linesOf(text: string): string[] {
  return text.match(/[^\n]*\n|[^\n]+/g) ?? [];
}

function comparedLines(text: string, flags: Flags): string[] {
  let lines = linesOf(text);
  if (flags.has('-I')) {
    const ignored = new PythonRegex(flags.get('-I')!);
    lines = lines.filter((line) => !ignored.matchesAtStart(line));
  }
  if (flags.has('-w') || flags.has('-b')) {
    return lines.map(
      (line) =>
        `${line
          .split(SPACES)
          .filter(Boolean)
          .join(flags.has('-w') ? '' : ' ')}\n`,
    );
  }
  return flags.has('--strip-trailing-cr') ? lines.map((line) => line.replace('\r\n', '\n')) : lines;
}

async function compareFolders(call: Call, flags: Flags, folders: Pair<string>): Promise<boolean> {
  const listings = folders.map((folder) => new Set(fs.readdirSync(folder))) as Pair<Set<string>>;
  let areEqual = true;
  for (const name of [...new Set([...listings[0], ...listings[1]])].sort(byCodePoint)) {
    const files = folders.map((folder) => fromFolder(folder, name)) as Pair<string>;
    const [oldKind, newKind] = files.map(describeKind);
    const isInBoth = listings.every((listing) => listing.has(name));
    if (isInBoth && (oldKind === 'directory') === (newKind === 'directory')) {
      areEqual = (await (oldKind === 'directory' ? compareFolders : compareFiles)(call, flags, files)) && areEqual;
      continue;
    }
    const alone = `Only in ${folders[listings[0].has(name) ? 0 : 1]}: ${name}\n`;
    await print(
      call.stdout,
      withSystemLineEnds(
        isInBoth ? `File ${files[0]} is a ${oldKind} while file ${files[1]} is a ${newKind}\n` : alone,
      ),
    );
    areEqual = false;
  }
  return areEqual;
}

function describeKind(file: string): string {
  const stats = statOf(file);
  if (stats?.isDirectory()) return 'directory';
  return stats?.size === 0 ? 'regular empty file' : 'regular file';
}
