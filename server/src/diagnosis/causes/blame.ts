// Which commands of a failed pipeline are to blame. When a tool fails, the checks that then miss are not.
import { comparedFiles, invocationOf, isChecker } from '../../tools/invocation';
import type { Command } from '../record/record';
import { hasCrashed } from './crash';
import { isVerifierFailure } from './verifier';

export type Fault = 'timeout' | 'crash' | 'status' | 'tool' | 'verify' | 'diff' | 'check';

export interface Blame {
  command: Command;
  fault: Fault;
}

const SIGPIPE = [-13, 141];
const DIFFERENCE = /^(?:\*\*\* |--- |\d+(?:,\d+)?[acd]\d|Only in |Binary files |Files? )|\bdiffer: |^cmp: EOF on /m;

/** The first command that went wrong. Without pipefail, a tool's failure counts only if it left nothing to compare. */
export function blame(pipeline: Command[], ignoresPipeFailures = false): Blame {
  const isKilled = ({ status, args }: Command): boolean => status !== 0 && !isChecker(invocationOf(args));
  if (pipeline.some(({ timedOut }) => timedOut)) {
    return { command: pipeline.find(isKilled) ?? pipeline.find(({ timedOut }) => timedOut)!, fault: 'timeout' };
  }
  const last = pipeline.at(-1)!;
  const failed = pipeline.filter(({ status }) => status !== 0);
  const isStarved = /^FileCheck error: .* is empty/m.test(last.stderr.slice(0, 4096));
  const command =
    failed.find((each) => !SIGPIPE.includes(each.status) && (!ignoresPipeFailures || isStarved || hasCrashed(each))) ??
    failed.at(-1) ??
    last;
  return { command, fault: faultOf(command) };
}

export function isComparison(fault: Fault): boolean {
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
  if (status === 127 || /^error: unable to find `/.test(stderr)) return 'tool';
  if (invocation.negated) return 'status';
  if (call !== undefined || (checks && /:\d+(?::\d+)?: error: /.test((stderr || stdout).slice(0, 65_536))))
    return 'check';
  if (comparedFiles(invocation) && status === 1) {
    const isTrouble = /^(?:Error|Unsupported): |^(?:diff|cmp): (?!EOF)/m.test(stderr);
    if (!isTrouble && (compared || stdout === '' || DIFFERENCE.test(stdout.slice(0, 4096)))) return 'diff';
  }
  return isVerifierFailure(args, stderr) ? 'verify' : 'tool';
}
