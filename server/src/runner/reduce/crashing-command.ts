// Takes the crashing command out of its test, as one that reads IR from a file of ours.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { UserError } from '../../base/errors';
import { isFile, peekFile } from '../../base/files';
import type { RunRecord } from '../../diagnosis/record/record';
import { fromBuffer, toBuffer } from '../../text/bytes';
import { chunksOf } from '../../text/test-parts';
import { invocationOf, isChecker } from '../../tools/invocation';
import { compilerOf } from '../../tools/pass-printing';
import { argumentsFor, outputsOf, toolFor } from '../../tools/table';
import { RECORDING, type Rerun } from '../rerun';
import type { ToolToDebug } from '../result';
import { findLlvmTool, type Language } from './reducers';
import { isCrash, runTrial, type Trial } from './trial';

export interface CrashingCommand {
  trial: Trial;
  /** The `NAME=value` words that the RUN line puts before it. */
  variables: string[];
  language: Language;
  /** A file in the scratch folder. */
  input: string;
  signature: string;
}

const FIRST_TRIAL_SECONDS = 600;
/** A candidate that makes the tool hang is given up after this long, and ten times the first crash's time. */
const LEAST_TRIAL_SECONDS = 10;
const BITCODE = /^(?:BC\xc0\xde|\xde\xc0\x17\x0b)/;
const LLVM_IR = /^(?:define|declare|target triple|@\S+ =) /m;
/** What Clang is to make, which is exchanged to get IR. */
const CLANG_ACTION = /^-(?:S|c|emit-(?:obj|llvm|llvm-bc|llvm-only|codegen-only))$/;

/** Nothing if it is cancelled. */
export async function crashingCommandOf(
  rerun: Rerun,
  record: RunRecord,
  scratch: string,
  signal: AbortSignal,
): Promise<CrashingCommand | undefined> {
  const crashed = record.commands.find(
    (each) => each.isInFailure && !isChecker(invocationOf(each.args)) && isCrash(each),
  );
  if (!crashed) {
    const state = record.verdict === 'PASS' ? 'passes' : `is ${record.verdict}, but no tool has crashed`;
    throw new UserError(`there is no crash to reduce: ${record.name} ${state}`);
  }
  const { program, name } = invocationOf(crashed.args);
  const { runLine } = crashed;
  const earlier = record.commands.slice(0, record.commands.indexOf(crashed));
  const skip = earlier.filter((each) => each.runLine === runLine && invocationOf(each.args).program === program).length;
  const result = await rerun.run({ ...RECORDING, stopAt: { runLine, tool: program, skip } });
  if (!result) return undefined;
  if (!result.launch) throw new UserError(`the test did not get to ${name} when it was run again`);

  const variables = crashed.args.slice(0, crashed.args.indexOf(program)).filter((word) => /^\w+=/.test(word));
  const { trial, source } = trialOf(result.launch, name);
  const startedAt = performance.now();
  const { signature } = await runTrial(trial, source, signal);
  if (signal.aborted) return undefined;
  if (!signature) throw new UserError(`${name} did not crash when it was run again alone`);
  trial.timeoutSeconds = LEAST_TRIAL_SECONDS + (performance.now() - startedAt) / 100;

  const language = languageOf(trial, name, source);
  const input = path.join(scratch, `input.${language ?? 'll'}`);
  if (!language) return { ...(await viaIr(trial, source, input, signal)), variables, language: 'll', input };
  fs.writeFileSync(input, fs.readFileSync(source));
  if (BITCODE.test(fromBuffer(peekFile(input, 4)))) await disassemble(trial, source, input, signal);
  if (language === 'mlir') await keepCrashingChunk(trial, input, signature, signal);
  return { trial, variables, language, input, signature };
}

function trialOf(
  { program, args: given, cwd, env, stdinFile }: ToolToDebug,
  name: string,
): { trial: Trial; source: string } {
  const tool = toolFor(name, given);
  // Thousands of trials must not write over the test's own files, nor leave others beside their input.
  const args = given.filter((arg, index) => !/^--?o(?:=|$)/.test(arg) && !/^--?o$/.test(given[index - 1] ?? ''));
  const named = (tool ? argumentsFor(tool, args).inputs : undefined) ?? args;
  const inputs = named.filter((arg) => isFile(path.resolve(cwd, arg)));
  if (inputs.length > 1) throw new UserError(`${name} reads ${inputs.length} files, and only one can be reduced`);
  const source = inputs[0] ? path.resolve(cwd, inputs[0]) : stdinFile;
  if (!source) throw new UserError(`${name} crashes with no input, so there is nothing to reduce`);
  const isPrinting = outputsOf(name, args)?.every(({ file }) => file === '-') ?? args.length === given.length;
  if (!isPrinting) args.push('-o', os.devNull);
  // Clang's driver would write a copy of the input for a bug report each time.
  if (compilerOf({ name, args }) === 'clang' && args[0] !== '-cc1') args.push('-fno-crash-diagnostics');
  const inputAt = inputs[0] ? args.lastIndexOf(inputs[0]) : undefined;
  return { trial: { program, args, inputAt, cwd, env, timeoutSeconds: FIRST_TRIAL_SECONDS }, source };
}

/** Nothing for source code that Clang compiles. */
function languageOf({ args }: Trial, name: string, source: string): Language | undefined {
  const compiler = compilerOf({ name, args });
  const start = fromBuffer(peekFile(source, 2 ** 20));
  if (compiler === 'mlir' || source.endsWith('.mlir')) return 'mlir';
  if (/^body: +\|/m.test(start)) return 'mir';
  if (compiler === 'llvm' || BITCODE.test(start) || LLVM_IR.test(start)) return 'll';
  if (compiler === 'clang') return undefined;
  throw new UserError(`the input of ${name} is not LLVM IR, MIR or MLIR, which are all that the reducers read`);
}

/** llvm-reduce keeps bitcode as bitcode, and a test is text. */
async function disassemble(trial: Trial, source: string, input: string, signal: AbortSignal): Promise<void> {
  const program = findLlvmTool('llvm-dis', trial);
  const { status } = await runTrial({ ...trial, program, args: ['-o', input], inputAt: undefined }, source, signal);
  if (status !== 0) throw new UserError(`${program} cannot read the bitcode that crashes`);
}

/** A crash in Clang's optimiser or back end can be had from the IR that its front end makes. */
async function viaIr(
  trial: Trial,
  source: string,
  input: string,
  signal: AbortSignal,
): Promise<Pick<CrashingCommand, 'trial' | 'signature'>> {
  const isDriver = trial.args[0] !== '-cc1';
  const unoptimised = [...(isDriver ? ['-S', '-Xclang'] : []), '-disable-llvm-passes', '-emit-llvm', '-o', input];
  const frontEnd = trial.args.map((arg) => (CLANG_ACTION.test(arg) ? '-w' : arg));
  const { status } = await runTrial({ ...trial, args: [...frontEnd, ...unoptimised] }, source, signal);

  const isForSource = (arg: string, index: number, all: string[]): boolean =>
    /^(?:-$|-x|-std=|-[ID]|-internal-isystem$|-nostdsysteminc$)/.test(arg) ||
    /^(?:-[xID]|-internal-isystem)$/.test(all[index - 1] ?? '');
  const kept = trial.args.filter(
    (arg, index, all) => index !== trial.inputAt && (all[index - 1] === '-o' || !isForSource(arg, index, all)),
  );
  const onIr = { ...trial, args: [...kept, '-x', 'ir', input], inputAt: kept.length + 2 };
  const signature = status === 0 ? (await runTrial(onIr, input, signal)).signature : undefined;
  if (signature && signature === (await runTrial(trial, source, signal)).signature) return { trial: onIr, signature };
  throw new UserError(
    'Clang does not crash in this way on the IR alone, so llvm-reduce cannot help. Try C-Vise on the source.',
  );
}

/** mlir-reduce reads a file as one module, and knows nothing of `// -----`. */
async function keepCrashingChunk(trial: Trial, input: string, signature: string, signal: AbortSignal): Promise<void> {
  const text = fromBuffer(fs.readFileSync(input));
  for (const { start, end } of chunksOf(text)) {
    fs.writeFileSync(input, toBuffer(text.slice(start, end)));
    if ((await runTrial(trial, input, signal)).signature === signature) return;
  }
  fs.writeFileSync(input, toBuffer(text));
}
