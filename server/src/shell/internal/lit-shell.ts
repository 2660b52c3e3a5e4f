import { UserError } from '../../base/errors';
import { litHas } from '../../script/dialect';
import { Pipe } from '../io/pipe';
import { withFilesRead } from '../read-file-substitution';
import type { CommandRecord } from '../record';
import type { Session } from '../session';
import { type Builtin, Refusal, type Shell, type ShellState } from '../shell';
import type { CommandList, Redirect, SimpleCommand } from '../syntax/tree';
import { findBuiltin } from './builtins';
import { type Invocation, readPrefixes, wildcardError } from './prefixes';
import { expandGlob, Redirections } from './redirects';
import { listVariables, LIT_PROGRAMS, runsInProcess, Stage } from './stage';

/** lit's internal shell. Throws a Refusal where lit ends the script, and a UserError where lit crashes. */
export class LitShell implements Shell {
  readonly hasEnded = false;
  hasSkipped = false;
  private readonly litVersion: number;

  constructor(
    private readonly session: Session,
    readonly state: ShellState,
  ) {
    this.litVersion = session.settings.litVersion;
  }

  async run(list: CommandList, records: CommandRecord[]): Promise<number | undefined> {
    if (list.some(({ after }) => after === '&')) throw new UserError("unsupported shell operator: '&'");
    let status = 0;
    for (const [index, { after, commands }] of list.entries()) {
      if (after !== ';' && (after === '&&') !== (status === 0)) continue;
      if (this.session.isStopped) return undefined;
      this.session.pipeline++;
      this.hasSkipped = index < list.length - 1;
      const files = new Redirections(this.state.cwd, this.session.signal);
      try {
        const done = await this.runPipeline(commands as SimpleCommand[], files);
        for (const record of done) record.timedOut = this.session.stoppedBy === 'timeout';
        records.push(...done);
        const failed = this.session.settings.pipefail && done.findLast(({ exitCode }) => exitCode !== 0);
        status = (failed || done.at(-1)!).exitCode;
      } finally {
        files.close();
      }
    }
    return status;
  }

  private async runPipeline(commands: SimpleCommand[], files: Redirections): Promise<CommandRecord[]> {
    const { session, state } = this;
    const stages: Stage[] = [];
    const waiting: Stage[] = [];
    const runWaiting = (): Promise<unknown> => session.together(waiting.splice(0).map((stage) => stage.run()));
    for (const command of commands) {
      const record = session.newRecord(
        command.words.map(({ text }) => text),
        state.cwd,
      );
      try {
        const invocation = this.invocationOf(command);
        const name = invocation.args[0]?.text ?? 'env';
        const isInProcess = runsInProcess(invocation, this.litVersion);
        // In an older lit, a bare `env` ends the whole pipeline, with success.
        if (invocation.args.length === 0 && !isInProcess) {
          record.stdout.write(listVariables(invocation.env!));
          return [record];
        }
        const builtin = name === 'echo' && commands.length > 1 ? undefined : findBuiltin(name, this.litVersion);
        if (builtin) {
          refuseMisplacedBuiltin(name, invocation, commands.length);
          return [await this.runBuiltin(builtin, invocation, command.redirects, record, files)];
        }
        if (LIT_PROGRAMS.has(name) && !invocation.env && !isInProcess) this.leakPythonPath();
        const plan = {
          invocation,
          redirects: command.redirects,
          record,
          previous: stages.at(-1),
          isLast: command === commands.at(-1),
          isInProcess,
        };
        const stage = new Stage(plan, state, files, session);
        stages.push(stage);
        waiting.push(stage);
        // It has ended before a later command opens its files, so `cat a | sort > a` works.
        if (isInProcess) await runWaiting();
      } catch (error) {
        if (error instanceof Refusal) error.args ??= record.args;
        throw error;
      }
    }
    await runWaiting();
    for (const { record } of stages)
      if (record.exitCode !== 0) record.redirected = files.written(session.settings.outputLimit);
    return stages.map(({ record }) => record);
  }

  /** lit sets this for its own cat and diff and never puts it back, and later Python tools see that. */
  private leakPythonPath(): void {
    const { litPackageFolder } = this.session.settings;
    if (!litPackageFolder || this.state.env.PYTHONPATH === litPackageFolder) return;
    this.state.env = Object.assign({}, this.state.env, { PYTHONPATH: litPackageFolder });
  }

  private invocationOf({ words }: SimpleCommand): Invocation {
    const { cwd, env } = this.state;
    const readsFiles = litHas(this.litVersion, 'readFile');
    const args = words.map(({ text, isGlob }) => ({
      text: readsFiles && !isGlob ? withFilesRead(text, cwd) : text,
      isGlob,
    }));
    const invocation = readPrefixes(args, env, this.litVersion);
    const name = invocation.args[0];
    if (name?.isGlob) {
      if (!litHas(this.litVersion, 'globbedCommandName')) throw wildcardError(name.text, 'command name');
      invocation.args[0] = { text: expandGlob(name, cwd)[0]!, isGlob: false };
    }
    return invocation;
  }

  private async runBuiltin(
    builtin: Builtin,
    invocation: Invocation,
    redirects: Redirect[],
    record: CommandRecord,
    files: Redirections,
  ): Promise<CommandRecord> {
    const { state, litVersion } = this;
    const name = invocation.args[0]!.text;
    try {
      // Only echo heeds its redirects, and only rm and mkdir expand wildcards.
      const own = { stdin: Pipe.of(), stdout: record.stdout, stderr: record.stderr };
      const streams = name.endsWith('echo') ? files.apply(redirects, own) : own;
      if (streams.stdin !== own.stdin || streams.stderr !== own.stderr) {
        throw new Refusal(`stdin and stderr redirects not supported for ${name}`);
      }
      const args = invocation.args.slice(1).flatMap((arg) => {
        if (arg.isGlob && !['rm', 'mkdir', ':'].includes(name)) throw wildcardError(arg.text, name);
        return expandGlob(arg, state.cwd);
      });
      const status = await this.session.run(record, streams, async ({ stdout, stderr }) =>
        builtin({ args, state, stdout, stderr, litVersion }),
      );
      record.exitCode = invocation.negations.length % 2 === 1 ? Number(status === 0) : status;
      return record;
    } catch (error) {
      if (error instanceof Refusal) error.args = invocation.args.map(({ text }) => text);
      throw error;
    }
  }
}

function refuseMisplacedBuiltin(name: string, { env, negations }: Invocation, pipelineLength: number): void {
  if (env) throw new Refusal(`Error: 'env' cannot call '${name}'`);
  if (negations.includes('--crash')) throw new Refusal(`Error: 'not --crash' cannot call '${name}'`);
  if (pipelineLength > 1) throw new Refusal(`Unsupported: '${name}' cannot be part of a pipeline`);
}
