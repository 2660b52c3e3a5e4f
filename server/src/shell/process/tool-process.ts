import { type ChildProcess, spawn } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { UserError } from '../../base/errors';
import { peekFile } from '../../base/peek';
import { statOf } from '../../base/stat';
import { type Environment, platform } from '../platform';
import type { StopSignal } from '../stop-signal';
import { isSystemError, systemError } from '../system-error';
import type { Connection } from './connection';
import { killTree } from './kill-tree';
import { Launcher } from './launcher';
import { limitingPrefix, type Limits } from './limits';

export interface ToolLaunch {
  /** Absolute. */
  file: string;
  /** With the tool's name first, as the test wrote it. */
  args: string[];
  cwd: string;
  env: Environment;
  limits?: Limits;
  /** It never opens /dev/stdout or the like, so Node's own pipes will do, which take no time to make. */
  takesSockets?: boolean;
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

/** A tool's process, from its start to its exit. */
export class ToolProcess {
  private child: ChildProcess | undefined;
  private launcher: Launcher | undefined;

  /** `connections` are for stdin, stdout and stderr. */
  constructor(
    private readonly connections: Connection[],
    private readonly signal: StopSignal,
  ) {}

  /** A signal gives its negated number. Throws a LaunchError if the tool cannot start. */
  async run(asked: ToolLaunch): Promise<number> {
    try {
      const launch = prepare(asked);
      if (this.signal.aborted) return KILLED;
      const streams = Launcher.isAvailable() && this.connections.map((connection) => connection.lend());
      if (streams && streams.every((stream) => stream !== undefined)) {
        this.launcher = Launcher.take();
        const answer = await this.launcher.run(launch, streams, () => this.moveData());
        this.launcher = undefined;
        if (typeof answer === 'number') return answer;
        if (this.signal.aborted) return KILLED;
        if (answer === 'lost') throw new UserError(`The process that started ${asked.args[0]} was killed`);
      }
      // Where a launcher declines, our own attempt tells why.
      refuseUnrunnable(launch.file);
      return await this.spawn(launch);
    } catch (error) {
      if (!isSystemError(error)) throw error;
      throw new LaunchError(asked.file, error, statOf(asked.cwd)?.isDirectory() ? asked.file : asked.cwd);
    }
  }

  /** Kills it with all its descendants, unless it has exited. */
  kill(): void {
    const { child, launcher } = this;
    const pid = launcher?.pid ?? (child?.exitCode === null && child.signalCode === null ? child.pid : undefined);
    if (pid) killTree(pid);
    launcher?.retire();
  }

  private moveData(): void {
    this.connections.forEach((connection, index) => connection.begin?.(this.child?.stdio?.[index]));
  }

  private async spawn({ file, args, cwd, env }: ToolLaunch): Promise<number> {
    const scratchFiles: string[] = [];
    try {
      const [argv0, ...rest] = platform.toolArguments(args, () => makeScratchFile(scratchFiles));
      const stdio = this.connections.map((connection) => connection.stdio());
      const child = spawn(file, rest, { argv0, cwd, env, stdio, windowsHide: true, windowsVerbatimArguments: true });
      this.child = child;
      return await new Promise((resolve, reject) => {
        child.on('error', reject);
        child.on('exit', (code, signalName) => resolve(code ?? -(os.constants.signals[signalName!] ?? -KILLED)));
        this.moveData();
      });
    } finally {
      for (const scratch of scratchFiles) fs.rmSync(scratch, { force: true });
    }
  }
}

/** Refuses what no process can be given, and applies the limits. */
function prepare(asked: ToolLaunch): ToolLaunch {
  const { file, args, cwd, env, limits } = asked;
  refuseNul(args[0]!, args.concat(cwd, Object.keys(env), Object.values(env)));
  if (limits?.umask === undefined && !limits?.resources) return asked;
  const prefix = limitingPrefix(limits, env);
  if (!prefix[0]) return asked;
  refuseUnrunnable(file);
  return { file: prefix[0], args: [...prefix, file, ...args.slice(1)], cwd, env };
}

/** Node would hand a script with no `#!` line to /bin/sh, and lit does not. */
function refuseUnrunnable(file: string): void {
  if (platform.isWindows) return;
  fs.accessSync(file, fs.constants.X_OK);
  const head = peekFile(file, 64).toString('latin1');
  const isText = head === '' ? statOf(file)?.size === 0 : !head.includes('\0');
  if (isText && !head.startsWith('#!')) throw systemError('ENOEXEC', file);
}

function makeScratchFile(made: string[]): string {
  const file = path.join(os.tmpdir(), `checklight-${crypto.randomUUID()}`);
  fs.writeFileSync(file, '');
  made.push(file);
  return file;
}

/** No process can be given a NUL byte. */
export function refuseNul(tool: string, texts: string[]): void {
  if (texts.some((text) => text.includes('\0')))
    throw new UserError(`An argument or variable of ${tool} holds a NUL byte`);
}
