import type { Command } from '../../diagnosis/record/record';
import { FloodError } from '../../shell/io/streams';
import type { CommandRecord } from '../../shell/record';
import type { Session } from '../../shell/session';

/** How one run of a script went. */
export interface Attempt {
  /** Absent if the test was stopped between two commands. */
  status: number | undefined;
  /** lit's "Command Output" sections. */
  stdout: string;
  stderr: string;
  /** The RUN line that failed first, or else the last that was begun. */
  lastLine: number;
  records: CommandRecord[];
  commands: Command[];
  /** The script went on after a failure, which is the verdict whatever happened later. */
  wentOn?: boolean;
  /** After a failure, something that lit would run next time was left out. */
  isCutShort?: boolean;
  /** It got to its end, so that one more line would have run. */
  mayGoOn?: boolean;
  /** Set where no verdict can be reached: the test is UNRESOLVED. A syntax error is told in `stdout` alone. */
  unresolved?: { message?: string };
}

/** All of an attempt that its verdict and trace are made from. */
export type Ending = Omit<Attempt, 'records' | 'commands'> & Pick<Session, 'stoppedBy'>;

type Code = 'PASS' | 'FAIL' | 'TIMEOUT' | 'UNRESOLVED' | 'SKIPPED';

export function judge(ending: Ending, source: string, timeoutSeconds: number): { code: Code; output: string } {
  const { status, stdout, stderr, unresolved, wentOn } = ending;
  const stoppedBy = wentOn && ending.stoppedBy !== 'cancel' ? undefined : ending.stoppedBy;
  const section = (name: string, text: string): string => text && `Command Output (${name}):\n--\n${text}\n--\n`;
  const sections = section('stdout', stdout) + section('stderr', stderr);
  if (stoppedBy === 'cancel') return { code: 'SKIPPED', output: `The test was cancelled.\n\n${sections}` };
  if (unresolved?.message) {
    return {
      code: 'UNRESOLVED',
      output: `${source}:${ending.lastLine}: error: ${unresolved.message}\n\n${sections}`,
    };
  }

  let header = `Exit Code: ${status ?? 'None'}\n`;
  if (stoppedBy === 'timeout') header += `Timeout: Reached timeout of ${timeoutSeconds} seconds\n`;
  if (stoppedBy === 'flood') header += `Stopped: ${new FloodError().message}\n`;
  const output = `${header}\n${sections}`;
  if (unresolved) return { code: 'UNRESOLVED', output };
  if (stoppedBy === 'timeout') return { code: 'TIMEOUT', output };
  return { code: status === 0 && !stoppedBy ? 'PASS' : 'FAIL', output };
}
