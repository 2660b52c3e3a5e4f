import { litHas } from '../../script/dialect';
import { Pipe } from '../io/pipe';
import { fail } from '../program';
import { withFilesRead } from '../read-file-substitution';
import type { CommandRecord } from '../record';
import type { Session } from '../session';
import { Refusal, type Shell, type ShellState } from '../shell';
import type { Command, CommandList, GroupCommand, Pipeline, Redirect, SimpleCommand } from '../syntax/tree';
import { type Descriptors, Redirected, streamsFor, topLevelDescriptors } from './descriptors';
import type { WordContext } from './expand-words';
import { programFinder } from './programs';
import { expandCommand, startCommand } from './simple-command';
import type { ExtendedState } from './state';

/** Where a command runs. A subshell has a copy of the state. */
interface Frame {
  state: ExtendedState;
  descriptors: Descriptors;
  records: CommandRecord[];
  negated: boolean;
}

/** The opt-in shell, which runs the common part of bash's language with no bash. */
export class ExtendedShell implements Shell {
  readonly state: ExtendedState;
  hasSkipped = false;

  constructor(
    private readonly session: Session,
    start: ShellState,
    private readonly writtenFor: 'bash' | 'lit',
  ) {
    const { pipefail } = session.settings;
    const env = { ...start.env, PWD: start.cwd };
    this.state = { ...start, env, locals: {}, promised: [], pipefail, lastStatus: 0, hasExited: false };
  }

  get hasEnded(): boolean {
    return this.state.hasExited;
  }

  async run(list: CommandList, records: CommandRecord[]): Promise<number | undefined> {
    const status = await this.runList(list, {
      state: this.state,
      descriptors: topLevelDescriptors(),
      records,
      negated: false,
    });
    return status === 0 && this.session.isStopped ? undefined : status;
  }

  private async runList(list: CommandList, frame: Frame): Promise<number> {
    let status = 0;
    for (const pipeline of list) {
      if (frame.state.hasExited || this.session.isStopped) break;
      const isSkipped = pipeline.after !== ';' && (pipeline.after === '&&') !== (status === 0);
      this.hasSkipped = isSkipped;
      if (isSkipped) continue;
      this.session.pipeline++;
      status = frame.state.lastStatus = await this.runPipeline(pipeline, frame);
    }
    return status;
  }

  private async runPipeline({ commands, negated }: Pipeline, outer: Frame): Promise<number> {
    const frame = { ...outer, negated: outer.negated !== negated };
    const statuses =
      commands.length === 1 ? [await this.runCommand(commands[0]!, frame)] : await this.runStages(commands, frame);
    const status = (frame.state.pipefail ? statuses.findLast((each) => each !== 0) : undefined) ?? statuses.at(-1)!;
    return negated && !frame.state.hasExited ? Number(status === 0) : status;
  }

  private async runStages(commands: Command[], frame: Frame): Promise<number[]> {
    const pipes = commands.slice(1).map(() => new Pipe());
    const records = commands.map((): CommandRecord[] => []);
    const stages = commands.map((command, index) => {
      const [input, output] = [pipes[index - 1], pipes[index]];
      const descriptors = new Map(frame.descriptors);
      if (input) descriptors.set(0, input);
      if (output) descriptors.set(1, output);
      const stage = { ...frame, state: { ...frame.state }, descriptors, records: records[index]! };
      return this.runCommand(command, stage).finally(() => {
        input?.close();
        output?.end();
      });
    });
    const statuses = await this.session.together(stages);
    frame.records.push(...records.flat());
    return statuses;
  }

  private runCommand(command: Command, frame: Frame): Promise<number> {
    return command.kind === 'simple' ? this.runSimple(command, frame) : this.runGroup(command, frame);
  }

  private runGroup({ kind, list, redirects }: GroupCommand, frame: Frame): Promise<number> {
    const state = kind === 'subshell' ? { ...frame.state } : frame.state;
    const record = this.session.newRecord([kind === 'subshell' ? '(' : '{'], state.cwd);
    return this.redirecting(redirects, frame, record, (descriptors) =>
      this.runList(list, { ...frame, state, descriptors }),
    );
  }

  private async runSimple(simple: SimpleCommand, frame: Frame): Promise<number> {
    const { session } = this;
    const { state, negated } = frame;
    const substitutions: number[] = [];
    const command = await expandCommand(simple, this.wordContext(frame, substitutions));
    const record = session.newRecord([...command.assignments, ...command.args], state.cwd);
    return this.redirecting(simple.redirects, frame, record, async (descriptors) => {
      const context = { state, session, negated, find: programFinder(state.cwd, session, this.writtenFor) };
      frame.records.push(record);
      record.exitCode =
        command.args.length === 0
          ? (substitutions.at(-1) ?? 0)
          : await session.run(record, streamsFor(descriptors, record), (streams) =>
              startCommand(command, streams, context),
            );
      record.timedOut = session.stoppedBy === 'timeout';
      return record.exitCode;
    });
  }

  /** If a redirect fails, `body` does not run, and `record` tells why. */
  private async redirecting(
    redirects: Redirect[],
    frame: Frame,
    record: CommandRecord,
    body: (descriptors: Descriptors) => Promise<number>,
  ): Promise<number> {
    const redirected = new Redirected(frame.descriptors, this.wordContext(frame, []), this.session.signal);
    try {
      try {
        for (const redirect of redirects) await redirected.apply(redirect);
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        frame.records.push(record);
        return (record.exitCode = await fail(streamsFor(redirected.descriptors, record), `${error.message}\n`));
      }
      return await body(redirected.descriptors);
    } finally {
      redirected.close();
    }
  }

  /** The status of each `$(...)` is added to `statuses`. */
  private wordContext(frame: Frame, statuses: number[]): WordContext {
    const { state } = frame;
    return {
      state,
      expandLate: (text) =>
        litHas(this.session.settings.litVersion, 'readFile') ? withFilesRead(text, state.cwd) : text,
      outputOf: async (list) => {
        const pipe = new Pipe();
        const inner = { ...frame, state: { ...state }, descriptors: new Map(frame.descriptors).set(1, pipe) };
        const finished = this.runList(list, inner)
          .then((status) => void statuses.push(status))
          .finally(() => pipe.end());
        const [output] = await this.session.together<Buffer | undefined>([pipe.readAll(), finished]);
        const text = output!.toString().replaceAll('\0', '');
        let end = text.length;
        while (text[end - 1] === '\n') end--;
        return text.slice(0, end);
      },
    };
  }
}
