import type { ChildProcess } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import { codeOf, UserError } from '../../base/errors';
import { isFolder, peekFile, statOf } from '../../base/files';
import { killTree, startProcess, usesLinuxFeatures } from '../../base/processes';
import { isBatchFile } from '../../base/windows-command';
import type { StopSignal, Streams } from '../io/streams';
import { type Environment, ON_WINDOWS, withoutDevNull } from '../platform';
import { isSystemError, systemError } from '../system-error';
import type { Connections } from './connection';
import { ignoringInterrupts } from './interrupts';
import { limitingPrefix, type Limits } from './limits';
import { connectWithPipes } from './linux-streams';
import { connectPlainly } from './plain-streams';

/** After a kill, how long we still read from pipes that a stray process holds open. */
const LAST_OUTPUT_MILLISECONDS = 100;

/**
 * Runs a real program until it has ended and its output has too. A signal gives its negated number.
 * An abort kills the program with its descendants. Throws a LaunchError if it cannot start.
 */
export async function runTool(launch: ToolLaunch, streams: Streams, signal: StopSignal): Promise<number> {
  const piped = usesLinuxFeatures() && !launch.takesSockets ? await connectWithPipes(streams) : undefined;
  const connections = piped ?? (await connectPlainly(streams, launch.args, signal, () => tool.kill('SIGPIPE')));
  const tool: ToolProcess = new ToolProcess(connections, signal);
  const distinct = [...new Set(connections)];

  const kill = (): void => {
    tool.kill();
    setTimeout(() => distinct.forEach((connection) => connection.cutOff?.()), LAST_OUTPUT_MILLISECONDS).unref();
  };
  signal.on(kill);
  try {
    return await tool.run(launch);
  } finally {
    const finishing = distinct.map((connection) => connection.finish?.());
    if (finishing.some(Boolean)) await Promise.all(finishing);
    signal.off(kill);
  }
}

export interface ToolLaunch {
  /** Absolute. */
  file: string;
  /** With the tool's name first, as the test wrote it. */
  args: string[];
  cwd: string;
  env: Environment;
  limits?: Limits;
  /** It never opens /dev/stdout or the like, so the plain back end will do, which has no pipes to make first. */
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

/** The status of a tool that we killed. On Windows, lit ends one with 15. */
export const KILLED = ON_WINDOWS ? 15 : -os.constants.signals.SIGKILL;

/** A tool's process, from its start to its exit. */
export class ToolProcess {
  private child: ChildProcess | undefined;
  private killedStatus: number | undefined;

  constructor(
    private readonly connections: Connections,
    private readonly signal: StopSignal,
  ) {}

  /** A signal gives its negated number. Throws a LaunchError if the tool cannot start. */
  async run(asked: ToolLaunch): Promise<number> {
    try {
      if (this.signal.aborted) return KILLED;
      const launch = prepare(asked);
      return await withoutDevNull(launch.args, (args) => this.spawn({ ...launch, args }));
    } catch (error) {
      // Node has no name for most of the reasons that Windows gives.
      const cause = /^(UNKNOWN|EFTYPE)$/.test(codeOf(error) ?? '') ? systemError('ENOEXEC', asked.file) : error;
      if (!isSystemError(cause)) throw error;
      throw new LaunchError(asked.file, cause, isFolder(asked.cwd) ? asked.file : asked.cwd);
    }
  }

  /** Kills it with all its descendants, unless it has exited. It is reported as ended by this signal. */
  kill(signal: 'SIGKILL' | 'SIGPIPE' = 'SIGKILL'): void {
    this.killedStatus = ON_WINDOWS ? KILLED : -os.constants.signals[signal];
    if (this.child) killTree(this.child);
  }

  private spawn({ file, args: [argv0, ...args], cwd, env }: ToolLaunch): Promise<number> {
    return new Promise((resolve, reject) => {
      const stdio = this.connections.map((connection) => connection.stdio);
      this.child = startProcess(file, args, { argv0, cwd, env, stdio });
      this.child.on('error', reject).on('exit', (code, signalName) => {
        // On Windows nothing but our own note shows that a process was killed.
        if (this.killedStatus !== undefined && (ON_WINDOWS || signalName === 'SIGKILL')) resolve(this.killedStatus);
        else resolve(code ?? -(os.constants.signals[signalName!] ?? os.constants.signals.SIGKILL));
      });
      this.connections.forEach((connection, index) => connection.begin?.(this.child!.stdio?.[index]));
    });
  }
}

/** Refuses what no process can be given or started from, and applies the limits and the signals that lit would. */
function prepare(asked: ToolLaunch): ToolLaunch {
  const { file, args, cwd, env, limits } = asked;
  refuseNul(args[0]!, args.concat(cwd, Object.keys(env), Object.values(env)));
  refuseUnrunnable(file);
  const launch = ignoringInterrupts(asked);
  if (limits?.umask === undefined && !limits?.resources) return launch;
  const prefix = limitingPrefix(limits, launch.env);
  if (!prefix[0]) return launch;
  return { file: prefix[0], args: [...prefix, launch.file, ...launch.args.slice(1)], cwd, env: launch.env };
}

/** Node would hand a script with no `#!` line to /bin/sh, and lit does not. Windows runs no script but a batch file. */
function refuseUnrunnable(file: string): void {
  if (!ON_WINDOWS) fs.accessSync(file, fs.constants.X_OK);
  const head = peekFile(file, 64).toString('latin1');
  const isText = head === '' ? !ON_WINDOWS && statOf(file)?.size === 0 : !head.includes('\0');
  if (isText && !(ON_WINDOWS ? isBatchFile(file) : head.startsWith('#!'))) throw systemError('ENOEXEC', file);
}

/** No process can be given a NUL byte. */
export function refuseNul(tool: string, texts: string[]): void {
  if (texts.some((text) => text.includes('\0')))
    throw new UserError(`An argument or variable of ${tool} holds a NUL byte`);
}
