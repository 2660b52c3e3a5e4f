// Which commands of a failed pipeline are to blame. When a tool fails, the checks that then miss are not.
import { comparedFiles, invocationOf, isChecker } from '../../tools/invocation';
import { COMMAND_NOT_FOUND, EMPTY_INPUT_REPORT, headOf, SCANNED_BYTES, tailOf } from '../record/printed';
import type { Command } from '../record/record';
import type { CauseKind } from './cause';
import { hasCrashed } from './crash';
import { isFlangFailure } from './flang-errors';
import { isVerifierFailure } from './verifier';

export type Fault = 'timeout' | 'limit' | 'pipe' | 'crash' | 'status' | 'tool' | 'verify' | 'diff' | 'check';

export interface Blame {
  command: Command;
  fault: Fault;
  /** For `pipe`: the command that stopped reading what this one wrote. */
  reader?: Command;
}

/** The signal itself, and a shell's status for it. */
const SIGPIPE = [-13, 141];
/** LLVM's tools catch that signal, and exit with EX_IOERR. */
const IO_ERROR = 74;
const BROKEN_PIPE = /\bBroken pipe\b/;
const DIFFERENCE = /^(?:\*\*\* |--- |\d+(?:,\d+)?[acd]\d|Only in |Binary files |Files? )|\bdiffer: |^cmp: EOF on /m;

/** The first command that went wrong. Without pipefail, a tool's failure counts only if it left nothing to compare. */
export function blame(pipeline: Command[], ignoresPipeFailures = false): Blame {
  const isKilled = ({ status, args }: Command): boolean => status !== 0 && !isChecker(invocationOf(args));
  if (pipeline.some(({ timedOut }) => timedOut)) {
    return { command: pipeline.find(isKilled) ?? pipeline.find(({ timedOut }) => timedOut)!, fault: 'timeout' };
  }
  if (pipeline[0]!.stoppedFor) return { command: pipeline[0]!, fault: 'limit' };
  const last = pipeline.at(-1)!;
  const failed = pipeline.filter(({ status }) => status !== 0);
  const cutOff = failed.filter((each) => each !== last && lostItsReader(each));
  const others = failed.filter((each) => !cutOff.includes(each));
  const [writer] = cutOff;
  if (writer && others.length === 0) {
    const reader = pipeline.slice(pipeline.indexOf(writer)).find((each) => !cutOff.includes(each));
    return { command: writer, fault: 'pipe', reader };
  }
  const isStarved = EMPTY_INPUT_REPORT.test(headOf(last.stderr));
  const command = others.find((each) => !ignoresPipeFailures || isStarved || hasCrashed(each)) ?? others.at(-1) ?? last;
  return { command, fault: faultOf(command) };
}

function lostItsReader({ status, stderr }: Command): boolean {
  return SIGPIPE.includes(status) || (status === IO_ERROR && stderr === '') || BROKEN_PIPE.test(tailOf(stderr));
}

export function isComparison(fault: Fault | CauseKind): boolean {
  return fault === 'check' || fault === 'diff' || fault === 'verify';
}

/** Whether a script may go on as if this pipeline had passed. */
export function failedInComparison(pipeline: Command[], ignoresPipeFailures: boolean): boolean {
  return pipeline.length > 0 && isComparison(blame(pipeline, ignoresPipeFailures).fault);
}

function faultOf(command: Command): Fault {
  const { args, status, stdout, stderr, compared, call } = command;
  const invocation = invocationOf(args);
  // FileCheck quotes its input, which may well hold the report of a crash.
  const checks = call !== undefined || isChecker(invocation);
  if (hasCrashed(checks ? { ...command, stderr: '', stdout: '' } : command)) return 'crash';
  if (status === COMMAND_NOT_FOUND || /^error: unable to find `/.test(stderr)) return 'tool';
  if (invocation.negated) return 'status';
  if (call !== undefined || (checks && /:\d+(?::\d+)?: error: /.test((stderr || stdout).slice(0, SCANNED_BYTES))))
    return 'check';
  if (comparedFiles(invocation) && status === 1) {
    const isTrouble = /^(?:Error|Unsupported): |^(?:diff|cmp): (?!EOF)/m.test(stderr);
    if (!isTrouble && (compared || stdout === '' || DIFFERENCE.test(headOf(stdout)))) return 'diff';
  }
  return isVerifierFailure(args, stderr) || isFlangFailure(command) ? 'verify' : 'tool';
}
