import type { ChildProcess } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { messageOf } from '../../base/errors';
import { readText } from '../../base/files';
import { endGroup, killGroup, spawnGroup, startTimer } from '../../base/processes';
import type { TestConfig, TestFormat } from '../config';

export type GoogleTestFormat = Extract<TestFormat, { kind: 'googletest' }>;

/** Those of a run's options that apply to GoogleTest. */
export interface GoogleTestOptions {
  timeoutSeconds: number;
  /** The command to run each program under. */
  valgrind?: string[];
  noExecute?: boolean;
  shuffle?: boolean;
  forceXfail?: boolean;
  ignoreXfail?: boolean;
}

interface ProgramOptions {
  environment: Record<string, string>;
  /** 0 means no limit. */
  timeoutSeconds: number;
  cwd?: string;
  signal?: AbortSignal;
  /** Keeps standard error out of `output`. */
  separateErrors?: boolean;
  /** Where GoogleTest writes its JSON; by default, a temporary file. It is removed afterwards. */
  reportFile?: string;
}

export interface ProgramRun {
  /** Minus the number of the signal that killed it. */
  exitCode: number;
  timedOut: boolean;
  output: string;
  errors: string;
  report: string;
}

const MAX_OUTPUT = 2 ** 26;

/** The command line that starts a test program. */
export function programCommand(file: string, config: TestConfig): string[] {
  const { runUnder, python } = config.format as GoogleTestFormat;
  return [...runUnder, ...(file.endsWith('.py') ? [python] : []), file];
}

/** Runs a GoogleTest program in a process group of its own. One that cannot be started exits with 127. */
export async function runTestProgram(command: string[], options: ProgramOptions): Promise<ProgramRun> {
  let scratch: string | undefined;
  try {
    scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'checklight-'));
    return await runIn(scratch, command, options);
  } catch (error) {
    return { exitCode: 127, timedOut: false, output: messageOf(error), errors: '', report: '' };
  } finally {
    for (const file of [scratch, options.reportFile]) if (file) fs.rmSync(file, { recursive: true, force: true });
  }
}

async function runIn(scratch: string, [program, ...args]: string[], options: ProgramOptions): Promise<ProgramRun> {
  const [output, errors] = [path.join(scratch, 'output'), path.join(scratch, 'errors')];
  const report = options.reportFile ?? path.join(scratch, 'report.json');
  // Files, because a pipe of Node's can be neither shared by both streams nor opened as /dev/stdout.
  const descriptors = [fs.openSync(output, 'a'), fs.openSync(errors, 'a')];
  try {
    const child = spawnGroup(program!, args, {
      cwd: options.cwd,
      env: { ...options.environment, GTEST_OUTPUT: `json:${report}` },
      stdio: ['ignore', descriptors[0], descriptors[options.separateErrors ? 1 : 0]],
    });
    const ending = await supervise(child, options);
    const read = (file: string): string => readText(file, MAX_OUTPUT);
    return { ...ending, output: read(output), errors: read(errors), report: read(report) };
  } finally {
    descriptors.forEach((descriptor) => fs.closeSync(descriptor));
  }
}

function supervise(child: ChildProcess, options: ProgramOptions): Promise<{ exitCode: number; timedOut: boolean }> {
  return new Promise((resolve, reject) => {
    child.on('error', reject);
    const { pid } = child;
    if (!pid) return;
    let timedOut = false;
    const kill = (): void => killGroup(pid);
    const expire = (): void => {
      timedOut = true;
      kill();
    };
    const timer = options.timeoutSeconds ? startTimer(expire, options.timeoutSeconds) : undefined;
    options.signal?.addEventListener('abort', kill);
    child.on('exit', (status, signal) => {
      clearTimeout(timer);
      options.signal?.removeEventListener('abort', kill);
      endGroup(pid);
      resolve({ exitCode: status ?? -os.constants.signals[signal!], timedOut });
    });
  });
}
