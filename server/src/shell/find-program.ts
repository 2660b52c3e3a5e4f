import { peekFile } from '../base/peek';
import { statOf } from '../base/stat';
import { count } from './builtins/count';
import { echo } from './builtins/echo';
import { fileCheck } from './builtins/filecheck';
import { not } from './builtins/not';
import { splitFile } from './builtins/split-file';
import { type Environment, fromFolder, platform } from './platform';
import { findTool } from './process/find-tool';
import type { Program } from './program';
import type { Session } from './session';

/** LLVM's small test tools, for suites that lack them. */
export const LLVM_UTILITIES = new Map<string, Program>([
  ['not', not],
  ['count', count],
  ['split-file', splitFile],
]);

/** The program that a command's name stands for: the real tool, or a builtin that does just the same. */
export function findProgram(name: string, cwd: string, env: Environment, session: Session): Program | undefined {
  const file = findFile(name, cwd, env, session);
  const tool = file === undefined ? undefined : toolAt(file);
  const baseName = baseNameOf(name);
  if (isFileCheck(name) && (file || baseName === 'FileCheck')) return fileCheck(file, tool);
  if (name === 'echo' && (!file || isGnuUtility(file))) return echo(tool);
  if (!file) return platform.paths.isAbsolute(name) || name === baseName ? LLVM_UTILITIES.get(baseName) : undefined;
  return (baseName === 'not' || baseName === 'count') && isLlvmUtility(file) ? LLVM_UTILITIES.get(baseName) : tool;
}

/** Configs rewrite the name to a path, and Debian adds a version. Lower-case `filecheck` is another program. */
export function isFileCheck(name: string): boolean {
  return /^FileCheck(-\d+)?$/.test(baseNameOf(name));
}

export function toolAt(file: string): Program {
  return ({ args, cwd, env, limits, session, stdin, stdout, stderr }) =>
    session.startTool({ file, args, cwd, env, limits }, { stdin, stdout, stderr });
}

function baseNameOf(name: string): string {
  return platform.paths.basename(name).replace(/\.exe$/i, '');
}

function findFile(name: string, cwd: string, env: Environment, session: Session): string | undefined {
  if (name.startsWith('.') && statOf(fromFolder(cwd, name))?.isFile()) return fromFolder(cwd, name);
  const { environment } = session.settings;
  return findTool(name, 'PATH' in env ? env : environment, environment);
}

function isGnuUtility(file: string): boolean {
  return process.platform === 'linux' && /^(\/usr)?\/bin\/[^/]+$/.test(file);
}

/** Some projects have a script of their own called `not`. LLVM's is a binary, and lies beside FileCheck. */
function isLlvmUtility(file: string): boolean {
  const { dir, ext } = platform.paths.parse(file);
  return statOf(fromFolder(dir, `FileCheck${ext}`)) !== undefined && peekFile(file, 64).includes(0);
}
