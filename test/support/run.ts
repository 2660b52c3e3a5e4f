import { spawnSync, type SpawnSyncOptions } from 'node:child_process';
import path from 'node:path';
import { ROOT } from './files';

export const CLI = path.join(ROOT, 'dist/cli.js');

/** Runs a program to its end. `env` adds to ours. Pass `encoding: 'latin1'` to compare bytes. */
export function run(program: string, args: string[], options: SpawnSyncOptions = {}) {
  const env = { ...process.env, ...options.env };
  const done = spawnSync(program, args, { encoding: 'utf8', maxBuffer: 2 ** 28, timeout: 170_000, ...options, env });
  // A program may exit without reading its input.
  if (done.error && done.status === null) throw done.error;
  return { status: done.status, stdout: String(done.stdout), stderr: String(done.stderr) };
}

/** Runs the built command line. */
export function checklight(args: string[], options: SpawnSyncOptions = {}) {
  return run(process.execPath, [CLI, ...args], options);
}
