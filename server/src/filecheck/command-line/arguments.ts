import fs from 'node:fs';
import { codeOf } from '../../base/errors';
import { type Bytes, encodeUtf8 } from '../../text/bytes';
import { describeFileError, pathFrom, readFile } from '../files';
import { readInteger } from '../number-format';
import { type CheckOptions, checkOptions, DUMP_FILTERS, DUMP_MODES, type ReportOptions } from '../options';
import { fileCheckHas, OUR_RELEASE } from '../releases';
import { isRequest } from './option-table';
import { type ArgumentError, type OptionUse, splitArguments } from './option-uses';

export interface ParsedArguments {
  options: CheckOptions;
  report: ReportOptions;
  /** As written; `-` is standard input. */
  checkFile?: string;
  /** As written; `-`, the default, is standard input. */
  inputFile: string;
  /** Set when FileCheck would print this and check nothing. */
  request?: 'help' | 'version';
  /** Every valid option, in order, with where it stands. */
  uses: OptionUse[];
  /** Bad prefixes and -D values are not among these: `parseCheckFile` reports them. */
  errors: ArgumentError[];
}

type KeyFor<Value> = { [Key in keyof CheckOptions]: CheckOptions[Key] extends Value ? Key : never }[keyof CheckOptions];

const DEFAULT_REPORT = Object.freeze(reportOptionsOf([]));

const FLAGS = new Map<string, KeyFor<boolean>>([
  ['allow-empty', 'allowEmpty'],
  ['allow-unused-prefixes', 'allowUnusedPrefixes'],
  ['allow-deprecated-dag-overlap', 'allowDagOverlap'],
  ['enable-var-scope', 'enableVarScope'],
  ['ignore-case', 'ignoreCase'],
  ['match-full-lines', 'matchFullLines'],
  ['strict-whitespace', 'strictWhitespace'],
]);

const LISTS = new Map<string, KeyFor<Bytes[]>>([
  ['check-prefix', 'checkPrefixes'],
  ['check-prefixes', 'checkPrefixes'],
  ['comment-prefixes', 'commentPrefixes'],
  ['D', 'defines'],
  ['implicit-check-not', 'implicitCheckNot'],
]);

/**
 * Reads FileCheck's arguments, without the program name. It reads no file and no environment: `expandArguments`
 * deals with `@file` and FILECHECK_OPTS. A later `release` accepts what FileCheck has gained since ours.
 */
export function parseArguments(
  args: readonly string[],
  programName = 'FileCheck',
  release = OUR_RELEASE,
): ParsedArguments {
  const { uses, positional, errors } = splitArguments(args, programName, release);
  const [first, extra] = positional;
  if (extra !== undefined) {
    const advice = `Can specify at most 1 positional arguments: See: ${programName} --help`;
    errors.push({
      kind: 'extra-argument',
      index: extra,
      message: `Too many positional arguments specified!\n${advice}`,
    });
  }
  const parsed: ParsedArguments = {
    options: checkOptions({ release }),
    report: DEFAULT_REPORT,
    checkFile: first === undefined ? undefined : args[first],
    inputFile: '-',
    request: undefined,
    uses,
    errors,
  };
  const others = uses.filter((use) => !applyCheckOption(parsed.options, use));
  if (others.length === 0) return parsed;
  const request = others.find(({ name }) => isRequest(name));
  parsed.request = request && (request.name === 'version' ? 'version' : 'help');
  parsed.report = reportOptionsOf(others);
  parsed.inputFile = valuesOf(others, 'input-file').at(-1) ?? '-';
  return parsed;
}

/** False for an option that has no part in `CheckOptions`. */
function applyCheckOption(options: CheckOptions, { name, value = '' }: OptionUse): boolean {
  const flag = FLAGS.get(name);
  const list = LISTS.get(name);
  const isList = name.endsWith('prefixes') || (name === 'check-prefix' && fileCheckHas(options.release, 'prefixList'));
  if (flag) options[flag] = isOn(value);
  else if (!list) return false;
  else for (const each of isList ? value.split(',') : [value]) options[list].push(encodeUtf8(each));
  return true;
}

function isOn(value: string): boolean {
  return !/^[0fF]/.test(value);
}

function valuesOf(uses: OptionUse[], name: string): string[] {
  return uses.filter((use) => use.name === name).map((use) => use.value ?? '');
}

/** The last use of a flag decides. */
function flagOf(uses: OptionUse[], name: string): boolean | undefined {
  const use = uses.findLast((each) => each.name === name);
  return use && isOn(use.value ?? '');
}

function reportOptionsOf(uses: OptionUse[]): ReportOptions {
  const modes = valuesOf(uses, 'dump-input');
  const filters = valuesOf(uses, 'dump-input-filter');
  const contexts = valuesOf(uses, 'dump-input-context').map((value) => Number(readInteger(value)!.value));
  const dump = DUMP_MODES.find((mode) => modes.includes(mode)) ?? 'fail';
  return {
    verbosity: flagOf(uses, 'vv') ? 2 : flagOf(uses, 'v') ? 1 : 0,
    dump,
    dumpFilter: DUMP_FILTERS.find((filter) => filters.includes(filter)) ?? (dump === 'always' ? 'all' : 'error'),
    dumpContext: contexts.length > 0 ? Math.max(...contexts) : 5,
    color: flagOf(uses, 'color'),
  };
}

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
