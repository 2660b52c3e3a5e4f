import { type ChildProcess, spawn } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { UserError } from '../../base/errors';
import { peekFile, statOf } from '../io/files';
import type { Streams } from '../io/streams';
import { type Environment, platform } from '../platform';
import { isSystemError, systemError } from '../system-error';
import { type Connection, connectInput, connectOutput } from './connections';
import { killTree } from './kill-tree';
import { limitingPrefix, type Limits } from './limits';

export interface ToolLaunch {
  /** Absolute. */
  file: string;
  /** With the tool's name first, as the test wrote it. */
  args: string[];
  cwd: string;
  env: Environment;
  limits?: Limits;
}

/** The tool never ran. `file` is the tool itself, or the folder to run it in. */
export class LaunchError extends Error {
  constructor(
    readonly tool: string,
    override readonly cause: NodeJS.ErrnoException,
    readonly file: string,
  ) {
    super(`cannot start ${tool}: ${cause.message}`);
  }
}

export const KILLED = -os.constants.signals.SIGKILL;

/** After a kill, how long we still read from pipes that a stray process holds open. */
const LAST_OUTPUT_MILLISECONDS = 100;

/**
 * Runs a real program until it has ended and its output has too. A signal gives its negated number.
 * An abort kills the program with its descendants. Throws a LaunchError if it cannot start.
 */
export async function runTool(launch: ToolLaunch, streams: Streams, signal: AbortSignal): Promise<number> {
  const stdin = await connectInput(streams.stdin);
  const stdout = await connectOutput(streams.stdout);
  const isShared = streams.stderr === streams.stdout && stdout.stdio !== 'pipe';
  const connections = isShared ? [stdin, stdout] : [stdin, stdout, await connectOutput(streams.stderr)];
  const { child, status } = signal.aborted ? { status: Promise.resolve(KILLED) } : start(launch, connections);

  let stopWaiting: () => void;
  const cutOff = new Promise<void>((resolve) => (stopWaiting = resolve));
  const kill = (): void => {
    if (child?.pid && child.exitCode === null && child.signalCode === null) killTree(child.pid);
    setTimeout(stopWaiting, LAST_OUTPUT_MILLISECONDS).unref();
  };
  signal.addEventListener('abort', kill);
  try {
    const exited = status.catch(() => undefined);
    await Promise.all(connections.map(({ serve }, index) => serve(child?.stdio?.[index], exited, cutOff)));
    return await status;
  } finally {
    signal.removeEventListener('abort', kill);
  }
}

function start(launch: ToolLaunch, connections: Connection[]): { child?: ChildProcess; status: Promise<number> } {
  const { file, cwd, env } = launch;
  const scratchFiles: string[] = [];
  let child: ChildProcess | undefined;
  const status = new Promise<number>((resolve, reject) => {
    refuseUnrunnable(launch);
    const prefix = limitingPrefix(launch.limits ?? {}, env);
    const words = prefix.length > 0 ? [...prefix, file, ...launch.args.slice(1)] : launch.args;
    const [argv0, ...args] = platform.toolArguments(words, () => makeScratchFile(scratchFiles));
    const [stdin, stdout, stderr = stdout] = connections.map(({ stdio }) => stdio);
    const stdio = [stdin, stdout, stderr];
    child = spawn(prefix[0] ?? file, args, {
      argv0,
      cwd,
      env,
      stdio,
      windowsHide: true,
      windowsVerbatimArguments: true,
    });
    child.on('error', reject);
    child.on('exit', (code, signalName) => resolve(code ?? -(os.constants.signals[signalName!] ?? -KILLED)));
  })
    .catch((error: unknown) => {
      if (!isSystemError(error)) throw error;
      throw new LaunchError(file, error, statOf(cwd)?.isDirectory() ? file : cwd);
    })
    .finally(() => scratchFiles.forEach((scratch) => fs.rmSync(scratch, { force: true })));
  return { child, status };
}

function refuseUnrunnable({ file, args, env }: ToolLaunch): void {
  if (args.some((arg) => arg.includes('\0')) || Object.values(env).some((value) => value.includes('\0'))) {
    throw new UserError(`An argument or variable of ${args[0]} holds a NUL byte`);
  }
  if (platform.isWindows) return;
  fs.accessSync(file, fs.constants.X_OK);
  // Node would hand a script with no `#!` line to /bin/sh, and lit does not.
  const head = peekFile(file, 0, 64).toString('latin1');
  const isText = head === '' ? statOf(file)?.size === 0 : !head.includes('\0');
  if (isText && !head.startsWith('#!')) throw systemError('ENOEXEC', file);
}

function makeScratchFile(made: string[]): string {
  const file = path.join(os.tmpdir(), `checklight-${crypto.randomUUID()}`);
  fs.writeFileSync(file, '');
  made.push(file);
  return file;
}
