// Runs the crashing command on one candidate input, and tells its crash from others.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { killTree, startProcess, startTimer } from '../../base/processes';
import { hasCrashed, readCrash } from '../../diagnosis/causes/crash';
import type { Command } from '../../diagnosis/record/record';
import { withoutColours } from '../../text/plain-text';

/** A command whose input can be exchanged. Plain data. */
export interface Trial {
  program: string;
  args: string[];
  /** The index of the argument that names the input. Without it, the input is piped. */
  inputAt?: number;
  cwd: string;
  env: Record<string, string>;
  timeoutSeconds: number;
}

export interface Ending {
  status: number;
  /** The same for every input that has this crash. Absent if it did not crash. */
  signature?: string;
}

const KEPT_BYTES = 2 ** 18;
/** The signal handlers take about five. */
const COMPARED_FRAMES = 8;
/** LLVM's handler would wait seconds for symbols, and macOS for a crash report. */
const QUICK_CRASH = { LLVM_DISABLE_SYMBOLIZATION: '1', LLVM_DISABLE_CRASH_REPORT: '1' };

export async function runTrial(trial: Trial, input: string, signal?: AbortSignal): Promise<Ending> {
  const { program, inputAt, cwd, env, timeoutSeconds } = trial;
  const args = inputAt === undefined ? trial.args : trial.args.with(inputAt, input);
  const stdin = inputAt === undefined ? fs.openSync(input, 'r') : 'ignore';
  const child = startProcess(program, args, { cwd, env: { ...env, ...QUICK_CRASH }, stdio: [stdin, 'ignore', 'pipe'] });
  if (stdin !== 'ignore') fs.closeSync(stdin);
  let [stderr, isKilled] = ['', false];
  child.stderr?.setEncoding('latin1').on('data', (more: string) => (stderr = (stderr + more).slice(-KEPT_BYTES)));
  const kill = (): void => {
    isKilled = true;
    killTree(child);
  };
  const timer = startTimer(kill, timeoutSeconds);
  signal?.addEventListener('abort', kill);
  try {
    const status = await new Promise<number>((resolve, reject) => {
      child.once('error', reject).once('close', (code, killer) => resolve(code ?? -signalNumber(killer!)));
    });
    const said = withoutColours(stderr).replaceAll(input, 'input').replaceAll(path.basename(input), 'input');
    const command = { runLine: 0, pipeline: 0, args: [program, ...args], cwd, status, stdout: '', stderr: said };
    return { status, signature: !isKilled && isCrash(command) ? signatureOf(command) : undefined };
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', kill);
  }
}

/** Some fatal errors end in a message and an exit status, with no abort: those of Clang's back end, and GlobalISel's. */
export function isCrash(command: Command): boolean {
  return (
    hasCrashed(command) ||
    (command.status > 0 && /^(?:LLVM ERROR|fatal error: error in backend): /m.test(command.stderr))
  );
}

const signalNumber = (name: NodeJS.Signals): number => os.constants.signals[name];

/** The signal, the innermost pass, and the message; for a crash that has no message, the top of its stack. */
export function signatureOf(command: Command): string {
  const { signal, summary, stack } = readCrash(command);
  const passes = [...command.stderr.matchAll(/^\d+\.\tRunning pass ["'](.*?)["'] on /gm)];
  // Code is loaded at a new address each time, but always at the start of a page.
  const frames = stack.slice(0, COMPARED_FRAMES).map(({ label }) => label.replace(/^0x[\da-f]*(?=[\da-f]{3}$)/, ''));
  return JSON.stringify([signal, passes.at(-1)?.[1], summary ? withoutInputDetail(summary) : frames]);
}

/** A message may quote the input, whose names, numbers and operands change as it shrinks. */
function withoutInputDetail(message: string): string {
  if (message.startsWith('assertion ')) return message;
  return message
    .replace(/((?:[Cc]annot select|unable to \w+ instruction): .*? = [\w:]+).*/, '$1')
    .replace(/\(in function: .*/, '')
    .replace(/[%@](?!llvm\.)(?:"[^"]*"|[\w.$-]+)/g, '%')
    .replace(/(?<![\w:.])t?\d+\b/g, '0');
}
