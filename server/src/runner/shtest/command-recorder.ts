// Turns the shell's records into those that explain a failure, as the script runs.
import { failedInComparison } from '../../diagnosis/causes/blame';
import type { Command } from '../../diagnosis/record/record';
import { isFileCheck } from '../../shell/filecheck-call';
import { FloodError } from '../../shell/io/streams';
import type { CommandRecord } from '../../shell/record';
import type { Session } from '../../shell/session';
import { type Bytes, fromBuffer } from '../../text/bytes';
import { withoutColours } from '../../text/plain-text';
import { invocationOf } from '../../tools/invocation';

/** Of each end of a stream. A crash is told at the end, and an error at the start. */
const KEPT_BYTES = 2 ** 20;
const KEPT_WARNING_BYTES = 4096;

export class CommandRecorder {
  private failure: Command[] = [];
  private readonly claimedCalls = new Set<number>();

  constructor(
    private readonly session: Session,
    private readonly commands: Command[],
  ) {}

  get endsInFailedComparison(): boolean {
    return failedInComparison(this.failure, !this.session.settings.pipefail);
  }

  /** Takes the commands of one line. If the line failed, its last pipeline is why. */
  add(records: CommandRecord[], hasFailed: boolean): void {
    const last = records.at(-1)?.pipeline;
    const added = records.map((record) => this.commandOf(record, hasFailed && record.pipeline === last));
    this.failure = added.filter(({ isInFailure }) => isInFailure);
    this.commands.push(...added);
  }

  private commandOf(record: CommandRecord, isInFailure: boolean): Command {
    const { runLine, pipeline, args, cwd, exitCode: status, timedOut, evidence } = record;
    const { stdinFile, isMerged, stdin, compared } = evidence ?? {};
    const command = { runLine, pipeline, args, cwd, status, stdinFile, stdout: '', stderr: '' };
    const input = { call: this.callOf(record), stdin: stdin && fromBuffer(stdin) };
    // A later line may fail over what this one wrote, and then its warnings count.
    if (!isInFailure)
      return {
        ...command,
        ...input,
        stderr: withoutColours(fromBuffer(record.stderr.data.subarray(0, KEPT_WARNING_BYTES))),
      };
    const stderr = evidence?.readStderr?.() ?? (isMerged ? record.stdout : record.stderr).data;
    return {
      ...command,
      ...input,
      isInFailure,
      ownStatus: evidence?.status,
      timedOut,
      stoppedFor: this.session.stoppedBy === 'flood' ? new FloodError().message : undefined,
      isMerged,
      stdout: isMerged ? '' : bothEnds(record.stdout.data),
      stderr: bothEnds(stderr),
      compared: compared && [fromBuffer(compared[0]), fromBuffer(compared[1])],
    };
  }

  private callOf({ args, runLine }: CommandRecord): number | undefined {
    const invocation = invocationOf(args);
    if (!isFileCheck(invocation.program)) return undefined;
    const calls = this.session.fileCheckCalls;
    const open = [...calls.keys()].filter(
      (index) => calls[index]!.runLine === runLine && !this.claimedCalls.has(index),
    );
    const index = open.find((each) => invocation.args.every((arg) => calls[each]!.args.includes(arg))) ?? open[0];
    if (index !== undefined) this.claimedCalls.add(index);
    return index;
  }
}

/** Without colours, which would hide what a message says. */
function bothEnds(data: Buffer): Bytes {
  const plain = (part: Buffer): Bytes => withoutColours(fromBuffer(part));
  if (data.length <= 2 * KEPT_BYTES) return plain(data);
  const gap = `\n[... ${data.length - 2 * KEPT_BYTES} bytes are not shown ...]\n`;
  return plain(data.subarray(0, KEPT_BYTES)) + gap + plain(data.subarray(-KEPT_BYTES));
}
