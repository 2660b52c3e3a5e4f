import { UserError } from '../../base/errors';
import { parseArguments } from '../../filecheck/command-line/arguments';
import { runFileCheck } from '../../filecheck/command';
import { decodeUtf8, toBuffer } from '../../text/bytes';
import { describeRealCall } from '../filecheck-call';
import { Pipe } from '../io/pipe';
import { Capture, tee } from '../io/streams';
import { KILLED } from '../process/run-tool';
import { type Call, namesStdin, print, type Program, readOperand } from '../program';
import { isSystemError } from '../system-error';
import { fileCheckReleaseOf, isVerifiedFileCheck } from './filecheck-version';

/** A RUN line's FileCheck. `file` and `real` are the suite's own, if it has one. */
export function fileCheck(file: string | undefined, real: Program | undefined): Program {
  return async (call) => {
    const { fileCheck: choice, keepFileCheckCalls } = call.session.settings;
    if (!file || !real) return runEmbedded(call);
    if (choice === 'embedded') return runEmbedded(call, undefined, await fileCheckReleaseOf(file, call.env));
    const runReal: Program = keepFileCheckCalls ? (again) => runRealAndKeep(again, file, real) : real;
    const asksAboutItself = call.args.some((arg) => /^--?(version|help(-\w+)*|h)$/.test(arg));
    const mayEmbed =
      choice === 'auto' && !asksAboutItself && (await isVerifiedFileCheck(file, call.env, call.session.signal));
    return mayEmbed ? runEmbedded(call, runReal) : runReal(call);
  };
}

/** Past the engine's limits there is no verdict of ours, not even a failure that `not` could turn into a pass. */
async function runEmbedded(call: Call, fallback?: Program, release?: number): Promise<number> {
  const { session, cwd, env, negated } = call;
  const programName = call.args[0]!;
  const args = call.args.slice(1);
  const input = await call.stdin.readAll();
  if (session.isStopped) return KILLED;
  let isInputRead = false;
  const readStdin = (): Buffer => {
    isInputRead = true;
    return input;
  };
  const result = session.withinTime(() => runFileCheck({ args, programName, env, cwd, readStdin, release }));
  if (result.isPastLimits && fallback) return fallback({ ...call, stdin: Pipe.of(input) });
  if (result.isPastLimits) throw new UserError(`The embedded FileCheck reached a limit:\n${decodeUtf8(result.stderr)}`);
  if (!isInputRead) call.stdin.unread(input);

  const { exitCode } = result;
  if (result.call && session.settings.keepFileCheckCalls) {
    session.fileCheckCalls.push({
      ...result.call,
      // FileCheck reads no input if it refuses the checks, as it does in a new test that has none.
      input: result.call.input ?? (await unreadInput(call, result.call.args, input)),
      runLine: session.runLine,
      cwd,
      exitCode,
      negated,
      report: toBuffer(result.stderr),
      decidedBy: 'embedded',
      release,
    });
  }
  if (result.stdout) await print(call.stdout, toBuffer(result.stdout));
  if (result.stderr) await print(call.stderr, toBuffer(result.stderr));
  return exitCode;
}

async function unreadInput(call: Call, args: string[], piped: Buffer): Promise<Buffer | undefined> {
  const { inputFile } = parseArguments(args);
  return inputFile === '-' || namesStdin(inputFile) ? piped : readOperand(call, inputFile).catch(() => undefined);
}

/** The real FileCheck gives the verdict, and we keep what it read and reported. */
async function runRealAndKeep(call: Call, file: string, real: Program): Promise<number> {
  const { session, cwd, negated } = call;
  const described = describeRealCall(call.args.slice(1), call.env, cwd);
  if (!described) return real(call);
  const { inputFile, ...known } = described;
  const isPiped = inputFile === '-' || namesStdin(inputFile);
  const input = await (isPiped ? call.stdin.readAll() : readOperand(call, inputFile)).catch((error: unknown) => {
    if (!isSystemError(error)) throw error;
    return undefined;
  });

  const stdin = isPiped ? Pipe.of(input) : undefined;
  const report = new Capture();
  const stderr = tee(call.stderr, report);
  const exitCode = await real({
    ...call,
    stdin: stdin ?? call.stdin,
    stdout: call.stdout === call.stderr ? stderr : call.stdout,
    stderr,
  });
  if (stdin) call.stdin.unread(await stdin.readAll());
  session.fileCheckCalls.push({
    ...known,
    runLine: session.runLine,
    cwd,
    input,
    exitCode,
    negated,
    report: report.data,
    decidedBy: 'real',
    release: await fileCheckReleaseOf(file, call.env),
  });
  return exitCode;
}
