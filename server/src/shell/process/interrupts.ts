// lit's workers ignore SIGINT, and all that they start inherits that. Node resets every signal in its children.
import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { exists, peekFile } from '../../base/files';
import { findExecutable } from '../../base/processes';
import { toolFor } from '../../tools/table';
import type { Environment } from '../platform';

/** `args` starts with the name that the test gave the program. */
interface Launch {
  file: string;
  args: string[];
  cwd: string;
  env: Environment;
}

/** GNU's `env` replaces itself with the program, so the status and the process are still the tool's own. */
const WRAPPER = ['/usr/bin/env', '--ignore-signal=INT'] as const;

/** A script names its interpreter in this much, and a binary its loader. */
const HEAD_BYTES = 4096;
const INTERPRETER = /^#![ \t]*([^ \t\n]+)|^\x7fELF[^]*?(\/[\w./-]*\/ld[\w.-]*\.so[\d.]*)\0/;

let hasWrapper: boolean | undefined;

/** Starts a program with SIGINT ignored, where the system allows. Known tools send none, and are spared the cost. */
export function ignoringInterrupts(launch: Launch): Launch {
  const { file, env } = launch;
  const [name, ...args] = launch.args as [string, ...string[]];
  if (process.platform !== 'linux' || toolFor(name, args)) return launch;
  hasWrapper ??= spawnSync(WRAPPER[0], [WRAPPER[1], WRAPPER[0]], { env: {}, stdio: 'ignore' }).status === 0;
  // A program keeps the name that the test gave it, if `env` finds the same file by that.
  const found = name.includes('/') ? path.resolve(launch.cwd, name) : findExecutable(name, env.PATH ?? '');
  const program = found === path.resolve(file) ? name : file;
  if (!hasWrapper || /^-|=/.test(program) || !canStart(file)) return launch;
  // As arguments, so that a variable such as LD_PRELOAD does not act on `env` too.
  const variables = Object.entries(env).map(([key, value]) => `${key}=${value}`);
  return { ...launch, file: WRAPPER[0], args: [...WRAPPER, '--', ...variables, program, ...args], env: {} };
}

/** Behind `env`, a program that cannot start would look like one that fails, which `not` would pass. */
function canStart(file: string): boolean {
  const [, script, binary] = INTERPRETER.exec(peekFile(file, HEAD_BYTES).toString('latin1')) ?? [];
  const interpreter = script ?? binary;
  return interpreter === undefined || exists(interpreter);
}
