import fs from 'node:fs';
import { litHas } from '../../script/dialect';
import { repr } from '../../script/python-text';
import { cat } from '../builtins/coreutils';
import { diff } from '../builtins/diff';
import { findProgram, findTool } from '../find-program';
import { byCodePoint } from '../glob';
import { Pipe } from '../io/pipe';
import type { Capture, Streams } from '../io/streams';
import { type Environment, ON_WINDOWS } from '../platform';
import { KILLED, LaunchError, refuseNul } from '../process/run-tool';
import { type Call, print, type Program } from '../program';
import type { CommandRecord } from '../record';
import type { Session } from '../session';
import { Refusal, type ShellState } from '../shell';
import type { Redirect } from '../syntax/tree';
import { describeErrno, systemError } from '../system-error';
import { type Invocation, negate } from './prefixes';
import { expandGlob, type Redirections } from './redirects';

/** lit runs its own in place of the system's. */
export const LIT_PROGRAMS = new Map<string, Program>([
  ['cat', cat],
  ['diff', diff],
]);

/** Whether lit runs this stage of a pipeline itself, and starts no process for it. */
export function runsInProcess({ args: [name], env, negations }: Invocation, litVersion: number): boolean {
  if (!litHas(litVersion, 'inProcessStages')) return false;
  return !name || (LIT_PROGRAMS.has(name.text) && !env && !negations.includes('--crash'));
}

/** What a bare `env` prints. */
export function listVariables(env: Environment): Buffer {
  const names = Object.keys(env).sort(byCodePoint);
  return Buffer.from(names.map((name) => `${name}=${env[name]}`).join('\n'));
}

const bareEnv: Program = async ({ stdout, env }) => {
  await print(stdout, listVariables(env));
  return 0;
};

const WINDOWS_REASONS: Partial<Record<string, string>> = {
  ENOENT: '[WinError 2] The system cannot find the file specified',
  EPERM: '[WinError 5] Access is denied',
  ENOEXEC: '[WinError 193] %1 is not a valid Win32 application',
  ENAMETOOLONG: '[WinError 206] The filename or extension is too long',
};

interface StagePlan {
  invocation: Invocation;
  redirects: Redirect[];
  record: CommandRecord;
  previous: Stage | undefined;
  isLast: boolean;
  isInProcess: boolean;
}

/** One command of a pipeline, with its files open and its program found. */
export class Stage {
  readonly record: CommandRecord;
  private readonly pipe: Pipe | undefined;
  /** Takes what the next command leaves unread, or all the output of the last command. */
  private readonly overflow: Capture;
  private readonly previous: Stage | undefined;
  private readonly negations: string[];
  private readonly program: Program;
  private readonly call: Call;

  constructor(plan: StagePlan, state: ShellState, files: Redirections, session: Session) {
    const { invocation, record, isInProcess } = plan;
    this.record = record;
    this.previous = plan.previous;
    // The reader of a stage that runs inside lit starts only once that has ended.
    this.pipe = plan.isLast ? undefined : new Pipe(true, isInProcess ? Infinity : undefined);

    const onward = this.pipe ?? record.stdout;
    const streams = files.apply(plan.redirects, {
      stdin: this.previous?.pipe ?? Pipe.of(),
      stdout: onward,
      stderr: record.stderr,
    });
    if (isInProcess && streams.stderr === onward) streams.stderr = streams.stdout;
    // After `2>&1 >FILE`, lit still calls the stream stderr.
    this.overflow = streams.stderr === onward && streams.stdout !== onward ? record.stderr : record.stdout;
    if (plan.isLast && streams.stderr === onward) streams.stderr = this.overflow;

    // lit leaves `--crash`, and all that negates it, to the real `not`.
    const expectsCrash = invocation.negations.includes('--crash');
    this.negations = expectsCrash ? [] : invocation.negations;
    const name = invocation.args[0]?.text ?? 'env';
    const args = expectsCrash ? [...invocation.negations, name] : [name];
    for (const arg of invocation.args.slice(1)) {
      for (const word of expandGlob(arg, state.cwd)) args.push(word);
    }
    const find = (wanted: string, env: Environment, searcher?: 'lit'): Program | undefined =>
      (wanted === name && LIT_PROGRAMS.get(wanted)) || findProgram(wanted, state.cwd, env, session, searcher);
    const env = invocation.env ?? state.env;
    const program = invocation.args.length === 0 ? bareEnv : find(args[0]!, env, 'lit');
    if (!program) throw new Refusal(`${repr(args[0]!)}: command not found`);
    this.program = program;

    // `env` forgets what `ulimit` has set.
    const limits = invocation.env ? { umask: state.limits.umask } : state.limits;
    const negated = this.negations.length % 2 === 1;
    // Spelled out, because V8 is slow to add properties to a spread object.
    const { stdin, stdout, stderr } = streams;
    this.call = { stdin, stdout, stderr, args, cwd: state.cwd, env, limits, negated, isInProcess, session, find };
  }

  async run(): Promise<void> {
    const { call, record, previous } = this;
    try {
      const status = await call.session.run(record, call, (streams) => this.start(streams));
      // lit's wrapper for limits turns a signal into an exit status.
      const seen = status < 0 && call.limits.resources && !call.session.signal.aborted ? status + 256 : status;
      // On Windows a kill has a status like any other, which `not` must not turn into success.
      const wasKilled = ON_WINDOWS && status === KILLED && call.session.signal.aborted;
      record.exitCode = wasKilled ? KILLED : negate(seen, this.negations, call.session.settings.litVersion);
    } catch (error) {
      previous?.pipe!.close();
      throw error instanceof LaunchError ? refusalFor(error, record) : error;
    } finally {
      this.pipe?.end();
    }
    // Under lit no command gets SIGPIPE: what its reader left shows in the trace, unless lit itself wrote it.
    await previous?.pipe!.drain((chunk) => previous.call.isInProcess || previous.overflow.write(chunk));
  }

  private start(streams: Streams): Promise<number> {
    const { call } = this;
    const { args, cwd, env } = call;
    // To lit every other program is a process, with all that one needs.
    refuseNul(args[0]!, args);
    if (!call.isInProcess && !fs.existsSync(cwd))
      throw new LaunchError(findTool(args[0]!, env, env) ?? args[0]!, systemError('ENOENT', cwd), cwd);
    return this.program(streams === call ? call : { ...call, ...streams });
  }
}

function refusalFor({ tool, cause, file }: LaunchError, { args }: CommandRecord): Refusal {
  const known = file === tool ? WINDOWS_REASONS[cause.code!] : '[WinError 267] The directory name is invalid';
  const reason = (ON_WINDOWS && known) || describeErrno(cause, file);
  return Object.assign(new Refusal(`Could not create process (${tool}) due to ${reason}`), { args });
}
