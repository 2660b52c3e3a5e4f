import { type Bytes, encodeUtf8 } from '../../text/bytes';
import { type CheckOptions, checkOptions, DUMP_FILTERS, DUMP_MODES, type ReportOptions } from '../options';
import { readInteger } from '../syntax/integer';
import { isRequest, OUR_RELEASE, PREFIX_LIST_RELEASE } from './option-table';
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
    options: checkOptions(),
    report: DEFAULT_REPORT,
    checkFile: first === undefined ? undefined : args[first],
    inputFile: '-',
    request: undefined,
    uses,
    errors,
  };
  const others = uses.filter((use) => !applyCheckOption(parsed.options, use, release));
  if (others.length === 0) return parsed;
  const request = others.find(({ name }) => isRequest(name));
  parsed.request = request && (request.name === 'version' ? 'version' : 'help');
  parsed.report = reportOptionsOf(others);
  parsed.inputFile = valuesOf(others, 'input-file').at(-1) ?? '-';
  return parsed;
}

/** False for an option that has no part in `CheckOptions`. */
function applyCheckOption(options: CheckOptions, { name, value = '' }: OptionUse, release: number): boolean {
  const flag = FLAGS.get(name);
  const list = LISTS.get(name);
  const isList = name.endsWith('prefixes') || (name === 'check-prefix' && release >= PREFIX_LIST_RELEASE);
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
