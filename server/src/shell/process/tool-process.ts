import { type ChildProcess, spawn } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { UserError } from '../../base/errors';
import { statOf } from '../../base/stat';
import { peekFile } from '../io/files';
import { type Environment, platform } from '../platform';
import { isSystemError, systemError } from '../system-error';
import type { Connection } from './connections';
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
  /** A signal gives its negated number. Rejects with a LaunchError if the tool cannot start. */
  readonly status: Promise<number>;
  /** Set at once on Windows, where the tool's streams are Node's. */
  child: ChildProcess | undefined;
  private launcher: Launcher | undefined;

  /** `connections` are for stdin, stdout and stderr. */
  constructor(
    launch: ToolLaunch,
    private readonly connections: Connection[],
    private readonly signal: AbortSignal,
  ) {
    this.status = this.run(launch).catch((error: unknown) => {
      if (!isSystemError(error)) throw error;
      throw new LaunchError(launch.file, error, statOf(launch.cwd)?.isDirectory() ? launch.file : launch.cwd);
    });
  }

  /** A launcher makes the pipes that the tool writes to larger. */
  get hasLargePipes(): boolean {
    return this.launcher !== undefined;
  }

  /** Kills it with all its descendants, unless it has exited. */
  kill(): void {
    const { child, launcher } = this;
    const pid = launcher?.pid ?? (child?.exitCode === null && child.signalCode === null ? child.pid : undefined);
    if (pid) killTree(pid);
    launcher?.retire();
  }

  private async run(asked: ToolLaunch): Promise<number> {
    refuseNul(asked.args[0]!, [asked.cwd, ...asked.args, ...Object.entries(asked.env).flat()]);
    const prefix = asked.limits ? limitingPrefix(asked.limits, asked.env) : [];
    const launch = prefix[0]
      ? { ...asked, file: prefix[0], args: [...prefix, asked.file, ...asked.args.slice(1)] }
      : asked;
    if (prefix[0]) refuseUnrunnable(asked.file);

    const streams = this.connections.flatMap(({ lent }) => lent ?? []);
    this.launcher = streams.length === 3 && !this.signal.aborted ? Launcher.take() : undefined;
    if (this.launcher) {
      const answer = await this.launcher.run({ ...launch, streams });
      this.launcher = undefined;
      if (answer === 'lost' && !this.signal.aborted)
        throw new UserError(`The process that started ${asked.args[0]} was killed`);
      // Where it declines, our own attempt tells why.
      if (answer !== 'declined') return answer === 'lost' ? KILLED : answer;
    }
    if (this.signal.aborted) return KILLED;
    refuseUnrunnable(launch.file);
    return this.spawn(launch);
  }

  private async spawn({ file, args, cwd, env }: ToolLaunch): Promise<number> {
    const scratchFiles: string[] = [];
    try {
      const [argv0, ...rest] = platform.toolArguments(args, () => makeScratchFile(scratchFiles));
      const stdio = this.connections.map((connection) => connection.stdio);
      const child = spawn(file, rest, { argv0, cwd, env, stdio, windowsHide: true, windowsVerbatimArguments: true });
      this.child = child;
      return await new Promise((resolve, reject) => {
        child.on('error', reject);
        child.on('exit', (code, signalName) => resolve(code ?? -(os.constants.signals[signalName!] ?? -KILLED)));
      });
    } finally {
      for (const scratch of scratchFiles) fs.rmSync(scratch, { force: true });
    }
  }
}

/** Node would hand a script with no `#!` line to /bin/sh, and lit does not. */
function refuseUnrunnable(file: string): void {
  if (platform.isWindows) return;
  fs.accessSync(file, fs.constants.X_OK);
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

/** No process can be given a NUL byte. */
export function refuseNul(tool: string, texts: string[]): void {
  if (texts.some((text) => text.includes('\0')))
    throw new UserError(`An argument or variable of ${tool} holds a NUL byte`);
}
