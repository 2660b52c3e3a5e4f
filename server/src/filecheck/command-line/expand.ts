import fs from 'node:fs';
import { codeOf } from '../../base/errors';
import { describeFileError, pathFrom, readFile } from '../files';

/** A response file that cannot be read. Its message is FileCheck's. */
export class ResponseFileError extends Error {}

const WORD = /(?:\\[^]|"(?:\\[^]|[^"])*"?|'(?:\\[^]|[^'])*'?|[^ \t\r\n])+/g;
const QUOTING = /\\([^])|"((?:\\[^]|[^"])*)"?|'((?:\\[^]|[^'])*)'?/g;

/** Splits FILECHECK_OPTS or a response file. Unlike in a shell, a backslash also works inside single quotes. */
function splitLlvmArguments(text: string): string[] {
  const unquote = (_all: string, escaped?: string, double?: string, single?: string): string =>
    escaped ?? (double ?? single)!.replace(/\\([^])/g, '$1');
  return (text.match(WORD) ?? []).map((word) => word.replace(QUOTING, unquote)).filter(Boolean);
}

/** Puts the words of FILECHECK_OPTS in front, and replaces each `@file` that exists with its words. */
export function expandArguments(args: readonly string[], optionsVariable: string | undefined, cwd: string): string[] {
  const words = optionsVariable ? [...splitLlvmArguments(optionsVariable), ...args] : args.slice();
  return words.some((word) => word.startsWith('@')) ? expandFiles(words, cwd, []) : words;
}

function expandFiles(words: string[], cwd: string, enclosing: string[]): string[] {
  return words.flatMap((word) => {
    if (!word.startsWith('@')) return word;
    const file = word === '@' ? cwd : pathFrom(cwd, word.slice(1));
    const text = readResponseFile(file);
    if (text === undefined) return word;
    const identity = fs.realpathSync(file);
    if (enclosing.includes(identity)) throw new ResponseFileError(`recursive expansion of: '${file}'`);
    return expandFiles(splitLlvmArguments(text), cwd, [...enclosing, identity]);
  });
}

function readResponseFile(file: string): string | undefined {
  try {
    const data = readFile(file);
    if (data[0] === 0xfe && data[1] === 0xff) data.subarray(0, data.length & ~1).swap16();
    return data.toString(data[0] === 0xff && data[1] === 0xfe ? 'utf16le' : 'utf8').replace(/^\ufeff/, '');
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return undefined;
    throw new ResponseFileError(`cannot not open file '${file}': ${describeFileError(error)}`);
  }
}
