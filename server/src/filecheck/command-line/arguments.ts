import { encodeUtf8 } from '../../text/bytes';
import { type CheckOptions, DUMP_FILTERS, DUMP_MODES, type ReportOptions } from '../options';
import { readInteger } from '../syntax/integer';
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

/**
 * Reads FileCheck's arguments, without the program name. It reads no file and no environment: `expandArguments`
 * deals with `@file` and FILECHECK_OPTS.
 */
export function parseArguments(args: readonly string[], programName = 'FileCheck'): ParsedArguments {
  const { uses, positional, errors } = splitArguments(args, programName);
  const [first, extra] = positional;
  if (extra !== undefined) {
    const advice = `Can specify at most 1 positional arguments: See: ${programName} --help`;
    errors.push({
      kind: 'extra-argument',
      index: extra,
      message: `Too many positional arguments specified!\n${advice}`,
    });
  }
  const request = uses.find(({ name }) => isRequest(name));
  return {
    options: checkOptionsOf(uses),
    report: reportOptionsOf(uses),
    checkFile: first === undefined ? undefined : args[first],
    inputFile: valuesOf(uses, 'input-file').at(-1) ?? '-',
    request: request && (request.name === 'version' ? 'version' : 'help'),
    uses,
    errors,
  };
}

function valuesOf(uses: OptionUse[], name: string): string[] {
  return uses.filter((use) => use.name === name).map((use) => use.value ?? '');
}

/** The last use of a flag decides. */
function flagOf(uses: OptionUse[], name: string): boolean | undefined {
  const use = uses.findLast((each) => each.name === name);
  return use && !/^[0fF]/.test(use.value ?? '');
}

function checkOptionsOf(uses: OptionUse[]): CheckOptions {
  const prefixes = uses.flatMap(({ name, value = '' }) =>
    name === 'check-prefixes' ? value.split(',') : name === 'check-prefix' ? [value] : [],
  );
  const commentPrefixes = valuesOf(uses, 'comment-prefixes').flatMap((value) => value.split(','));
  return {
    checkPrefixes: prefixes.map(encodeUtf8),
    commentPrefixes: commentPrefixes.map(encodeUtf8),
    defines: valuesOf(uses, 'D').map(encodeUtf8),
    implicitCheckNot: valuesOf(uses, 'implicit-check-not').map(encodeUtf8),
    allowEmpty: flagOf(uses, 'allow-empty') ?? false,
    allowUnusedPrefixes: flagOf(uses, 'allow-unused-prefixes') ?? false,
    allowDagOverlap: flagOf(uses, 'allow-deprecated-dag-overlap') ?? false,
    enableVarScope: flagOf(uses, 'enable-var-scope') ?? false,
    ignoreCase: flagOf(uses, 'ignore-case') ?? false,
    matchFullLines: flagOf(uses, 'match-full-lines') ?? false,
    strictWhitespace: flagOf(uses, 'strict-whitespace') ?? false,
  };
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
