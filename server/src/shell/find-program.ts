import path from 'node:path';
import { exists, isFile, peekFile } from '../base/files';
import { realPath } from '../base/paths';
import { findExecutable } from '../base/processes';
import { echo } from './builtins/coreutils';
import { fileCheck } from './builtins/filecheck';
import { count, not, splitFile } from './builtins/llvm-utilities';
import { isFileCheck } from './filecheck-call';
import { baseNameOf, type Environment, fromFolder, ON_WINDOWS, withoutDevNull } from './platform';
import { type Program, toolAt } from './program';
import type { Session } from './session';

/** LLVM's small test tools, for suites that lack them. */
export const LLVM_UTILITIES = new Map<string, Program>([
  ['not', not],
  ['count', count],
  ['split-file', splitFile],
]);

/**
 * The program that a command's name stands for: the real tool, or a builtin that does just the same.
 * Only on Windows does the `searcher` matter: lit never finds `node.exe`, as other programs do.
 */
export function findProgram(
  name: string,
  cwd: string,
  env: Environment,
  session: Session,
  searcher: 'lit' | 'other' = 'other',
): Program | undefined {
  const bareName = ON_WINDOWS && searcher === 'other' ? name.replace(/\.(exe|com|bat|cmd)$/i, '') : name;
  const file =
    findFile(name, cwd, env, session) ?? (bareName === name ? undefined : findFile(bareName, cwd, env, session));
  if (!file) {
    // A RUN line that takes a tool off PATH must not find ours in its place.
    const { environment } = session.settings;
    return findTool(bareName, environment, environment) ? undefined : standInFor(bareName);
  }
  const tool = toolAt(file);
  const baseName = baseNameOf(name);
  // Configs on Windows spell every path in lower case, so only the disk tells FileCheck from filecheck.
  if (isFileCheck(name) || (ON_WINDOWS && /^filecheck/i.test(baseName) && isFileCheck(realPath(file)))) {
    return likeTool(fileCheck(file, tool));
  }
  if (name === 'echo' && isGnuUtility(file)) return echo(tool);
  return (baseName === 'not' || baseName === 'count') && isLlvmUtility(file) ? LLVM_UTILITIES.get(baseName) : tool;
}

/** What runs in place of a tool that the suite lacks. */
function standInFor(name: string): Program | undefined {
  if (name === 'echo') return likeTool(echo());
  const baseName = path.isAbsolute(name) ? baseNameOf(name) : path.basename(name);
  if (baseName === 'FileCheck') return likeTool(fileCheck(undefined, undefined));
  return path.isAbsolute(name) || name === baseName ? LLVM_UTILITIES.get(baseName) : undefined;
}

/** Gives a builtin the arguments that the real tool would get. */
function likeTool(builtin: Program): Program {
  return ON_WINDOWS ? (call) => withoutDevNull(call.args, (args) => builtin({ ...call, args })) : builtin;
}

function findFile(name: string, cwd: string, env: Environment, session: Session): string | undefined {
  if (name.startsWith('.') && isFile(fromFolder(cwd, name))) return fromFolder(cwd, name);
  const { environment } = session.settings;
  return findTool(name, 'PATH' in env ? env : environment, environment);
}

function isGnuUtility(file: string): boolean {
  return process.platform === 'linux' && /^(\/usr)?\/bin\/[^/]+$/.test(file);
}

/** Some projects have a script of their own called `not`. LLVM's is a binary, and lies beside FileCheck. */
function isLlvmUtility(file: string): boolean {
  const { dir, ext } = path.parse(file);
  return exists(fromFolder(dir, `FileCheck${ext}`)) && peekFile(file, 64).includes(0);
}

/** Short, because a build may add a tool that hides the one that we found. */
const CACHE_MILLISECONDS = 1000;

interface Lookups {
  expires: number;
  files: Map<string, string>;
}

const byEnvironment = new WeakMap<Environment, Lookups>();

/** The file that a command's name stands for. Answers are shared for as long as PATH is that of `suiteEnv`. */
export function findTool(name: string, env: Environment, suiteEnv: Environment): string | undefined {
  const files = env.PATH === suiteEnv.PATH && !path.isAbsolute(name) ? cacheFor(suiteEnv) : undefined;
  const file = files?.get(name) ?? findExecutable(name, env.PATH ?? '');
  if (file) files?.set(name, file);
  return file;
}

function cacheFor(suiteEnv: Environment): Map<string, string> {
  const now = Date.now();
  let lookups = byEnvironment.get(suiteEnv);
  if (!lookups || lookups.expires < now) {
    lookups = { expires: now + CACHE_MILLISECONDS, files: new Map() };
    byEnvironment.set(suiteEnv, lookups);
  }
  return lookups.files;
}
