// The commands that lit runs in the shell itself. None can be part of a pipeline.
import path from 'node:path';
import { UserError } from '../../base/errors';
import { resolvedPath } from '../../base/paths';
import { litHas } from '../../script/dialect';
import { CONTROL_ESCAPES, parseInteger, repr } from '../../script/python-text';
import { encodeUtf8 } from '../../text/bytes';
import { mkdir, rm } from '../builtins/coreutils';
import { fromFolder, ON_WINDOWS } from '../platform';
import { ULIMIT_OPTIONS } from '../process/limits';
import { print } from '../program';
import { type Builtin, type BuiltinCall, Refusal, type ShellState } from '../shell';
import { changeEnvironment } from './prefixes';

const BUILTINS = new Map<string, Builtin>([
  [':', () => 0],
  ['cd', cd],
  ['echo', echo],
  ['@echo', echo],
  ['export', exportVariable],
  ['mkdir', mkdir],
  ['popd', popd],
  ['pushd', pushd],
  ['rm', rm],
  ['ulimit', ulimit],
  ['umask', umask],
]);

export function findBuiltin(name: string, litVersion: number): Builtin | undefined {
  if ((name === 'pushd' || name === 'popd') && !litHas(litVersion, 'directoryStack')) return undefined;
  if ((name === 'umask' || name === 'ulimit') && !litHas(litVersion, 'limitBuiltins')) return undefined;
  return BUILTINS.get(name);
}

function onlyArgument(name: string, args: string[]): string {
  if (args.length !== 1) throw new Refusal(`'${name}' supports only one argument`);
  return args[0]!;
}

/** Never fails: if the folder is missing, the next command does. */
function enter(state: ShellState, folder: string): number {
  state.cwd = path.isAbsolute(folder) ? fromFolder(state.cwd, folder) : resolvedPath(fromFolder(state.cwd, folder));
  return 0;
}

function cd({ args, state }: BuiltinCall): number {
  return enter(state, onlyArgument('cd', args));
}

function pushd({ args, state }: BuiltinCall): number {
  const folder = onlyArgument('pushd', args);
  state.folderStack = [...state.folderStack, state.cwd];
  return enter(state, folder);
}

function popd({ args, state }: BuiltinCall): number {
  if (args.length > 0) throw new Refusal("'popd' does not support arguments");
  const folder = state.folderStack.at(-1);
  if (folder === undefined) throw new Refusal('popd: directory stack empty');
  state.folderStack = state.folderStack.slice(0, -1);
  return enter(state, folder);
}

function exportVariable({ args, state, litVersion }: BuiltinCall): number {
  state.env = changeEnvironment(state.env, [{ text: onlyArgument('export', args), isGlob: false }], litVersion).env;
  return 0;
}

function numberFor(name: string, text: string, base: 8 | 10): number {
  const value = parseInteger(text, base);
  if (value === undefined)
    throw new Refusal(`Error: '${name}': invalid literal for int() with base ${base}: ${repr(text)}`);
  return value;
}

function umask({ args, state }: BuiltinCall): number {
  if (ON_WINDOWS) throw new Refusal("'umask' not supported on this system");
  state.limits = { ...state.limits, umask: numberFor('umask', onlyArgument('umask', args), 8) };
  return 0;
}

function ulimit({ args, state }: BuiltinCall): number {
  if (ON_WINDOWS) throw new Refusal("'ulimit' not supported on this system");
  if (args.length !== 2) throw new Refusal("'ulimit' requires two arguments");
  const [option, amount] = args as [string, string];
  const value = amount === 'unlimited' || amount === '-1' ? Infinity : numberFor('ulimit', amount, 10);
  const resource = ULIMIT_OPTIONS.get(option);
  if (!resource || resource === 'core') throw new Refusal(`'ulimit' does not support option: ${option}`);
  const unit = resource === 'as' || resource === 'stack' ? 1024 : 1;
  state.limits = { ...state.limits, resources: { ...state.limits.resources, [resource]: value * unit } };
  return 0;
}

/** Takes -e and -n, but not -en. */
async function echo({ args, stdout }: BuiltinCall): Promise<number> {
  const firstWord = args.findIndex((arg) => arg !== '-e' && arg !== '-n');
  const flags = firstWord < 0 ? args : args.slice(0, firstWord);
  const words = args.slice(flags.length).map((word) => (flags.includes('-e') ? unescape(word) : word));
  await print(stdout, words.join(' ') + (flags.includes('-n') ? '' : '\n'));
  return 0;
}

const ESCAPE = /\\(?:([0-7]{1,3})|(x[\da-fA-F]{2}|u[\da-fA-F]{4}|U[\da-fA-F]{8})|([^]|$))/g;

/** Python's escapes. As in lit, each byte of UTF-8 becomes a character of its own. */
function unescape(word: string): string {
  return encodeUtf8(word).replace(ESCAPE, (escape, octal?: string, hex?: string, other = '') => {
    const code = octal ? parseInt(octal, 8) : hex ? parseInt(hex.slice(1), 16) : undefined;
    if (code !== undefined && code <= 0x10ffff) return String.fromCodePoint(code);
    if (/^[xuUN]?$/.test(other)) throw new UserError(`'echo -e' cannot read the escape ${escape} in ${word}`);
    return other === '\n' ? '' : /['"]/.test(other) ? other : (CONTROL_ESCAPES[other] ?? escape);
  });
}
