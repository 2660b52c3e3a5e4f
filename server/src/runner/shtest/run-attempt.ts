import { FloodError } from '../../shell/io/streams';
import type { CommandRecord } from '../../shell/record';
import { Session } from '../../shell/session';
import type { StageRecord, StandardCode, TestResult, ToolToDebug } from '../result';
import type { Attempt } from './attempt';
import { findBash, runInBash } from './bash-script';
import { catchTool } from './main-tool';
import { OwnShellScript } from './own-shell-script';
import type { Plan } from './plan';

/** A result before retries and XFAIL have had their say. */
export type Outcome = Omit<TestResult, 'seconds'> & { code: StandardCode };

/** Runs the script once, in the shell that it needs. */
export async function runAttempt(plan: Plan, signal?: AbortSignal): Promise<Outcome> {
  const { settings } = plan;
  const session = new Session(settings, signal);
  let launch: ToolToDebug | undefined;
  try {
    if (plan.options.stopAt) catchTool(plan, session, (caught) => (launch = caught));
    const attempt = await runScript(plan, session);
    if (launch) return { code: 'SKIPPED', output: attempt.stdout, launch };
    const outcome = judge(attempt, plan, session);
    if (outcome.code !== 'PASS' && attempt.lastLine > 0)
      outcome.location = { file: plan.paths.source, line: attempt.lastLine };
    if (settings.keepFileCheckCalls) {
      outcome.fileCheckCalls = session.fileCheckCalls;
      outcome.recordedCommands = attempt.commands;
    }
    if (settings.keepStages) {
      outcome.stages = attempt.records.map(stageOf);
      outcome.commands = plan.lines.map(({ command }) => command);
    }
    return outcome;
  } finally {
    session.dispose();
  }
}

function runScript(plan: Plan, session: Session): Promise<Attempt> {
  const { wantsBash, options } = plan;
  const bash = wantsBash && !options.stopAt ? findBash(options) : undefined;
  if (bash && !options.extendedShell) return runInBash(bash, plan, session);
  const script = new OwnShellScript(plan, session);
  return bash && script.needsBash ? runInBash(bash, plan, session) : script.run();
}

function judge(attempt: Attempt, plan: Plan, session: Session): Outcome {
  const { status, stdout, stderr, unresolved, wentOn } = attempt;
  const stoppedBy = wentOn && session.stoppedBy !== 'cancel' ? undefined : session.stoppedBy;
  const section = (name: string, text: string): string => text && `Command Output (${name}):\n--\n${text}\n--\n`;
  const sections = section('stdout', stdout) + section('stderr', stderr);
  if (stoppedBy === 'cancel') return { code: 'SKIPPED', output: `The test was cancelled.\n\n${sections}` };
  if (unresolved?.message) {
    return {
      code: 'UNRESOLVED',
      output: `${plan.paths.source}:${attempt.lastLine}: error: ${unresolved.message}\n\n${sections}`,
    };
  }

  let header = `Exit Code: ${status ?? 'None'}\n`;
  if (stoppedBy === 'timeout') header += `Timeout: Reached timeout of ${plan.options.timeoutSeconds} seconds\n`;
  if (stoppedBy === 'flood') header += `Stopped: ${new FloodError().message}\n`;
  const output = `${header}\n${sections}`;
  if (unresolved) return { code: 'UNRESOLVED', output };
  if (stoppedBy === 'timeout') return { code: 'TIMEOUT', output };
  return { code: status === 0 && !stoppedBy ? 'PASS' : 'FAIL', output };
}

function stageOf({ runLine, args, cwd, exitCode, stdout, stderr, written }: CommandRecord): StageRecord {
  return { runLine, args, cwd, exitCode, ...(written ?? { stdout: stdout.data, stderr: stderr.data }) };
}
