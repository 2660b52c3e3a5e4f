import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { runFileCheck } from '../../../server/src/filecheck/command';
import type { MatchEvent } from '../../../server/src/filecheck/events';
import type { Case } from './generators';

function prepare({ checks, input, args, options }: Case, cwd: string) {
  fs.writeFileSync(path.join(cwd, 'checks'), checks, 'latin1');
  return { args: ['checks', ...args], stdin: Buffer.from(input, 'latin1'), env: { FILECHECK_OPTS: options } };
}

/** Runs a case through our engine, in a folder that it may write to. */
export function ours(call: Case, cwd: string, release?: number) {
  const { args, stdin, env } = prepare(call, cwd);
  const { exitCode, stdout, stderr } = runFileCheck({
    args,
    programName: 'FileCheck',
    env,
    cwd,
    readStdin: () => stdin,
    release,
  });
  return { exitCode, stdout, stderr };
}

/** Runs a case through a real FileCheck. Undefined if that crashes or hangs, as it does on a few. */
export function theirs(call: Case, cwd: string, program = 'FileCheck-22') {
  const { args, stdin, env } = prepare(call, cwd);
  const done = spawnSync(program, args, {
    argv0: 'FileCheck',
    cwd,
    env: { PATH: process.env.PATH, LLVM_DISABLE_SYMBOLIZATION: '1', ...env },
    input: stdin,
    encoding: 'latin1',
    timeout: 5000,
    maxBuffer: 2 ** 28,
  });
  return done.status === null ? undefined : { exitCode: done.status, stdout: done.stdout, stderr: done.stderr };
}

/** One line for each event: its text, what it captured (`=`), what it used (`->`), and its errors. */
export function drawEvents(events: MatchEvent[], input: string) {
  return events.map(({ directive, line, kind, input: { start, end }, captures, substitutions, errors }) =>
    [
      `${directive}:${line ?? 'implicit'} ${kind} ${JSON.stringify(input.slice(start, end))}`,
      ...captures.map(({ name, value }) => `${name}=${JSON.stringify(value)}`),
      ...substitutions.map(({ name, value }) => `${name}->${JSON.stringify(value)}`),
      ...errors,
    ].join(' '),
  );
}
