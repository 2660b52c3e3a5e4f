import type { Command } from '../../diagnosis/record/record';
import type { CommandRecord } from '../../shell/record';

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
  /** Set where no verdict can be reached: the test is UNRESOLVED. A syntax error is told in `stdout` alone. */
  unresolved?: { message?: string };
}
