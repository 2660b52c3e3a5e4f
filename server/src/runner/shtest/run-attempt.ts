import type { CommandRecord } from '../../shell/record';
import { Session } from '../../shell/session';
import { withOldTools } from '../baseline/old-tools';
import { printPasses } from '../passes/printing';
import type { StageRecord, StandardCode, TestResult, ToolToDebug } from '../result';
import { type Attempt, judge } from './attempt';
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
    const pipelines = plan.options.printPasses && printPasses(plan, session);
    const attempt = await runScript(plan.options.oldTools ? withOldTools(plan, plan.options.oldTools) : plan, session);
    if (launch) return { code: 'SKIPPED', output: attempt.stdout, launch };
    const { records, commands, ...rest } = attempt;
    const ending = { ...rest, stoppedBy: session.stoppedBy, mayGoOn: attempt.mayGoOn && !session.stoppedBy };
    const outcome: Outcome = judge(ending, plan.paths.source, plan.options.timeoutSeconds);
    if (pipelines) outcome.pipelines = pipelines;
    if (attempt.isCutShort) outcome.isCutShort = true;
    if (plan.options.piece) outcome.ending = ending;
    if (outcome.code !== 'PASS' && attempt.lastLine > 0)
      outcome.location = { file: plan.paths.source, line: attempt.lastLine };
    if (settings.keepFileCheckCalls) {
      outcome.fileCheckCalls = session.fileCheckCalls;
      outcome.recordedCommands = commands;
    }
    if (settings.keepStages) {
      outcome.stages = records.map(stageOf);
      outcome.commands = plan.lines.map(({ command }) => command);
    }
    return outcome;
  } finally {
    session.dispose();
  }
}

function runScript(plan: Plan, session: Session): Promise<Attempt> {
  const { wantsBash, options } = plan;
  const bash = wantsBash && !options.stopAt && !options.printPasses ? findBash(options) : undefined;
  if (bash && !options.extendedShell) return runInBash(bash, plan, session);
  const script = new OwnShellScript(plan, session);
  return bash && script.needsBash ? runInBash(bash, plan, session) : script.run();
}

function stageOf({ runLine, args, cwd, exitCode, stdout, stderr, written }: CommandRecord): StageRecord {
  return { runLine, args, cwd, exitCode, ...(written ?? { stdout: stdout.data, stderr: stderr.data }) };
}
