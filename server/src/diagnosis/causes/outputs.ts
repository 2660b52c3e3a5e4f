// What a run has to show beside its test: the input of each FileCheck call, and then what each failed command printed.
import { invocationOf } from '../../tools/invocation';
import { headOf } from '../record/printed';
import { type Call, type Command, failedPipelines, isFailedCall, type RunRecord } from '../record/record';
import { type Blame, blame } from './blame';
import { USAGE_ERROR } from './tool-messages';

export type RunOutput = { runLine?: number; failed: boolean } & (
  | {
      call: Call;
      /** Its verdict says nothing: a tool before it has failed, or the script did not heed it. */
      isMoot: boolean;
      /** The command that wrote its input. */
      source?: Command;
      blame?: undefined;
    }
  | { blame: Blame; call?: undefined }
);

/** `failures` are indexes, in the order in which things went wrong. */
export function outputsOf(record: RunRecord): { outputs: RunOutput[]; failures: number[] } {
  const { calls, commands } = record;
  const outputs: RunOutput[] = calls.map((call, index) => {
    const at = commands.findIndex((command) => command.call === index);
    const source = at > 0 && commands[at - 1]!.pipeline === commands[at]!.pipeline ? commands[at - 1] : undefined;
    const isMoot = at >= 0 && isFailedCall(call);
    return { call, source, runLine: call.runLine, failed: at < 0 && isFailedCall(call), isMoot };
  });
  const failures = outputs.flatMap(({ failed }, index) => (failed ? index : []));
  for (const pipeline of failedPipelines(commands)) {
    const first = blame(pipeline, record.ignoresPipeFailures);
    const index = first.fault === 'check' || first.fault === 'status' ? first.command.call : undefined;
    const misused = index !== undefined && misusedTool(pipeline, calls[index]!);
    if (index !== undefined && !misused) {
      Object.assign(outputs[index]!, { failed: true, isMoot: false });
      failures.push(index);
      continue;
    }
    for (const { call } of pipeline) if (call !== undefined) Object.assign(outputs[call]!, { isMoot: true });
    const blamed = misused || first;
    failures.push(outputs.push({ blame: blamed, runLine: blamed.command.runLine || undefined, failed: true }) - 1);
  }
  return { outputs, failures };
}

/** Under `not`, a tool that refuses its options passes for one that found the error which the checks are about. */
function misusedTool(pipeline: Command[], { checks }: Call): Blame | undefined {
  for (const command of pipeline.slice(0, -1)) {
    const refusal = invocationOf(command.args).negated && USAGE_ERROR.exec(headOf(command.stderr));
    if (!refusal || /recognized/.test(refusal[0])) continue;
    if (!checks.toLowerCase().includes(refusal[0].toLowerCase())) return { command, fault: 'tool' };
  }
  return undefined;
}
