// Runs a script in lit's internal shell or in the extended one.
import { UserError } from '../../base/errors';
import { startTimer } from '../../base/processes';
import { litHas } from '../../script/dialect';
import { isBeyondBuiltins } from '../../shell/extended/builtins';
import { ExtendedShell } from '../../shell/extended/extended-shell';
import { hasForEachFile, repeatForEachFile } from '../../shell/extended/for-each-file';
import { LitShell } from '../../shell/internal/lit-shell';
import { FloodError } from '../../shell/io/streams';
import { withFilesRead, withFilesReadByBash } from '../../shell/read-file-substitution';
import type { CommandRecord } from '../../shell/record';
import type { Session } from '../../shell/session';
import { Refusal, type Shell } from '../../shell/shell';
import { type ParsedCommandLine, parseCommandLine } from '../../shell/syntax/parse';
import { simpleCommandsIn } from '../../shell/syntax/tree';
import { isSystemError } from '../../shell/system-error';
import { commentOut, traceCommand } from '../../shell/trace';
import { encodeUtf8 } from '../../text/bytes';
import type { Attempt } from './attempt';
import { CommandRecorder } from './command-recorder';
import { linesThatMayWrite, secondsToGoOn } from './going-on';
import { labelOf, type Plan, type ScriptLine } from './plan';

const REFUSED = 127;

export class OwnShellScript {
  private readonly attempt: Attempt = { status: 0, stdout: '', stderr: '', lastLine: 0, records: [], commands: [] };
  private readonly recorder: CommandRecorder | undefined;
  private readonly isExtended: boolean;
  private readonly shell: Shell;
  private readonly parsed: ParsedCommandLine[];
  private firstFailure: Pick<Attempt, 'status' | 'lastLine'> | undefined;
  private readonly startedAt = performance.now();
  /** Both are set at the first failure. */
  private barred: Set<ScriptLine> | undefined;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly plan: Plan,
    private readonly session: Session,
  ) {
    const state = { cwd: plan.paths.execFolder, env: plan.env, folderStack: [], limits: {} };
    this.isExtended = plan.wantsBash || plan.options.extendedShell === true;
    this.shell = this.isExtended
      ? new ExtendedShell(session, state, plan.wantsBash ? 'bash' : 'lit')
      : new LitShell(session, state);
    if (plan.options.keepFileCheckCalls) this.recorder = new CommandRecorder(session, this.attempt.commands);
    this.parsed = plan.lines.map(({ command }) => this.parse(command));
  }

  /** Whether a line is one that only bash can run, and none is one that only we can. */
  get needsBash(): boolean {
    const isBeyondUs = ({ list, errors }: ParsedCommandLine): boolean =>
      errors[0]?.kind === 'unsupported' ||
      simpleCommandsIn(list).some(({ words }) => isBeyondBuiltins(words.map(({ text }) => text)));
    return this.parsed.some(isBeyondUs) && !this.plan.lines.some(({ command }) => hasForEachFile(command));
  }

  async run(): Promise<Attempt> {
    const attempt = await this.runLines().finally(() => clearTimeout(this.timer));
    return this.firstFailure ? { ...attempt, ...this.firstFailure, unresolved: undefined, wentOn: true } : attempt;
  }

  private async runLines(): Promise<Attempt> {
    const { attempt, plan, session, shell } = this;
    if (this.refusesSyntax()) return attempt;
    for (const [index, line] of plan.lines.entries()) {
      if (attempt.status !== 0 || shell.hasEnded) return { ...attempt, isCutShort: !shell.hasEnded };
      if (session.isStopped) return { ...attempt, status: undefined, isCutShort: true };
      if (this.barred?.has(line)) return { ...attempt, isCutShort: true };
      attempt.lastLine = session.runLine = line.runLine;
      try {
        await this.runLine(line, this.parsed[index]!);
      } catch (error) {
        if (error instanceof Refusal) this.refuse(error.args ?? [line.command], error.message, REFUSED);
        else if (error instanceof UserError || error instanceof FloodError || isSystemError(error))
          return { ...attempt, unresolved: { message: error.message } };
        else throw error;
      }
    }
    return { ...attempt, mayGoOn: attempt.status === 0 && !shell.hasEnded };
  }

  private parse(command: string): ParsedCommandLine {
    const { litVersion } = this.session.settings;
    const late = litHas(litVersion, 'readFile') ? withFilesReadByBash : String;
    // lit gives bash each line in braces, where a comment or a last `;` is a syntax error.
    const text = this.plan.wantsBash && command !== '' ? `{ ${late(command)}; }` : command;
    return parseCommandLine(encodeUtf8(text), { grammar: this.isExtended ? 'extended' : 'lit', litVersion });
  }

  /** A syntax error on any line stops the test before its first command. */
  private refusesSyntax(): boolean {
    const { litVersion } = this.session.settings;
    const isEmptyAllowed = litHas(litVersion, 'emptyCommands');
    const index = this.parsed.findIndex(({ list, errors }) => errors.length > 0 || (!list[0] && !isEmptyAllowed));
    const line = this.plan.lines[index];
    if (!line) return false;
    const error = this.parsed[index]!.errors[0];
    const reason = this.isExtended && error ? `\n${error.message}` : '';
    const stdout = commentOut(`shell parser error on ${labelOf(line)}: ${line.command}${reason}\n`);
    // To lit, a syntax error that bash reports is an ordinary failure.
    const isUnresolved = this.plan.wantsBash
      ? error?.kind === 'unsupported'
      : litHas(litVersion, 'syntaxErrorIsUnresolved');
    Object.assign(this.attempt, {
      status: 1,
      stdout,
      lastLine: line.runLine,
      unresolved: isUnresolved ? {} : undefined,
    });
    return true;
  }

  private async runLine(line: ScriptLine, parsed: ParsedCommandLine): Promise<void> {
    const { attempt, shell } = this;
    attempt.stdout += `# ${labelOf(line)}${line.command === '' ? ' has no command after substitutions' : ''}\n`;
    if (line.command === '') return;
    if (!this.isExtended || !hasForEachFile(line.command)) return this.runCommand(line.command, parsed);

    const commands = repeatForEachFile(line.command, shell.state.cwd);
    if (commands.length === 0) {
      attempt.stdout += `${line.command}\n# error: %{for-each-file} matches no file\n`;
      attempt.status = 1;
    }
    for (const command of commands) {
      if (attempt.status === 0 && !shell.hasEnded) await this.runCommand(command, this.parse(command));
    }
  }

  private async runCommand(command: string, { list, errors }: ParsedCommandLine): Promise<void> {
    if (errors[0]) throw new UserError(`${errors[0].message}: ${command}`);
    this.attempt.stdout += `${this.shown(command)}\n`;
    const records: CommandRecord[] = [];
    try {
      this.attempt.status = await this.shell.run(list, records);
    } finally {
      records.forEach((record) => this.trace(record));
      this.recorder?.add(records, this.attempt.status !== 0);
    }
    if (this.attempt.status) this.goOn();
  }

  /** Passes over a failed comparison, unless it guards something with `&&`, which later lines may need. */
  private goOn(): void {
    const { attempt, plan, session, shell, recorder } = this;
    if (shell.hasSkipped) attempt.isCutShort = true;
    const mayGoOn = plan.options.goOn && !shell.hasSkipped && !shell.hasEnded && !session.isStopped;
    if (!mayGoOn || !recorder?.endsInFailedComparison) return;
    this.firstFailure ??= { status: attempt.status, lastLine: attempt.lastLine };
    attempt.status = 0;
    if (this.barred || attempt.lastLine === plan.lines.at(-1)!.runLine) return;
    this.barred = linesThatMayWrite(plan);
    this.timer = startTimer(() => session.stop('timeout'), secondsToGoOn(this.startedAt, plan.lines.length));
  }

  /** lit prints a line with its files already read, and so refuses it if one is missing, whatever the line would do. */
  private shown(command: string): string {
    if (this.isExtended || !litHas(this.session.settings.litVersion, 'readFile')) return command;
    try {
      return withFilesRead(command, this.shell.state.cwd);
    } catch (error) {
      if (error instanceof Refusal) error.args = ['@echo', command];
      throw error;
    }
  }

  private refuse(args: string[], message: string, status: number): void {
    this.session.pipeline++;
    const record = this.session.newRecord(args, this.shell.state.cwd);
    record.stderr.write(Buffer.from(message));
    this.attempt.status = record.exitCode = status;
    this.trace(record);
    this.recorder?.add([record], true);
  }

  private trace(record: CommandRecord): void {
    this.attempt.stdout += traceCommand(
      record,
      this.plan.options.timeoutSeconds > 0,
      this.session.settings.outputLimit,
    );
    if (this.plan.options.keepStages) this.attempt.records.push(record);
  }
}
