import os from 'node:os';
import path from 'node:path';
import { fromFolder, ON_WINDOWS } from '../platform';
import { KILLED, LaunchError } from '../process/run-tool';
import { type Call, fail, print, toolAt } from '../program';
import { reasonOf } from '../system-error';

const SIGNAL_DESCRIPTIONS: Partial<Record<NodeJS.Signals, string>> = {
  SIGABRT: 'Aborted',
  SIGALRM: 'Alarm clock',
  SIGBUS: 'Bus error',
  SIGFPE: 'Floating point exception',
  SIGHUP: 'Hangup',
  SIGILL: 'Illegal instruction',
  SIGINT: 'Interrupt',
  SIGKILL: 'Killed',
  SIGPIPE: 'Broken pipe',
  SIGQUIT: 'Quit',
  SIGSEGV: 'Segmentation fault',
  SIGSYS: 'Bad system call',
  SIGTERM: 'Terminated',
  SIGTRAP: 'Trace/breakpoint trap',
  SIGUSR1: 'User defined signal 1',
  SIGUSR2: 'User defined signal 2',
  SIGXCPU: 'CPU time limit exceeded',
  SIGXFSZ: 'File size limit exceeded',
};

const QUIET_CRASH = { LLVM_DISABLE_CRASH_REPORT: '1', LLVM_DISABLE_SYMBOLIZATION: '1' };

/** LLVM's `not [--crash] COMMAND`: succeeds if the command fails without a crash, or with `--crash`, if it crashes. */
export async function not(call: Call): Promise<number> {
  const wantsCrash = call.args[1] === '--crash';
  const args = call.args.slice(wantsCrash ? 2 : 1);
  const [name] = args;
  if (name === undefined) return 1;
  const file = name.includes('/') || name.includes(path.sep) ? fromFolder(call.cwd, name) : undefined;
  const program = call.find(file ?? name, call.env) ?? (file && toolAt(file));
  if (!program) return fail(call, `error: unable to find \`${name}' in PATH: No such file or directory\n`);

  const inner = { ...call, args, negated: !call.negated };
  if (wantsCrash) {
    inner.env = { ...QUIET_CRASH, ...call.env };
    if (!ON_WINDOWS) inner.limits = { ...call.limits, resources: { ...call.limits.resources, core: 0 } };
  }
  const outcome = await program(inner).catch((error: unknown) => {
    if (error instanceof LaunchError && error.file !== call.cwd) return `posix_spawn failed: ${reasonOf(error.cause)}`;
    throw error;
  });
  // A real `not` would have been killed with its command.
  if (call.session.signal.aborted && typeof outcome === 'number' && (outcome < 0 || outcome === KILLED)) return outcome;
  const crash = typeof outcome === 'string' ? outcome : describeCrash(outcome, wantsCrash);
  if (crash === undefined) return wantsCrash || outcome === 0 ? 1 : 0;
  await print(call.stderr, `error: ${crash}\n`);
  return wantsCrash ? 0 : 1;
}

function describeCrash(status: number, wantsCrash: boolean): string | undefined {
  // Windows has no signals: `abort` exits with 3, and a fault with a code from 0x80000000 or 0xC0000000 on.
  if (ON_WINDOWS)
    return (status & 0xbfff0000) >>> 0 === 0x80000000 || (wantsCrash && status === 3) ? 'Crashed' : undefined;
  if (status === 127) return 'No such file or directory';
  if (status === 126) return 'Program could not be executed';
  if (status >= 0) return undefined;
  const names = Object.keys(SIGNAL_DESCRIPTIONS) as NodeJS.Signals[];
  const name = names.find((each) => os.constants.signals[each] === -status);
  return name ? SIGNAL_DESCRIPTIONS[name] : `Signal ${-status}`;
}
