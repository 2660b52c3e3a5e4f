import type { CommandRecord } from '../../shell/record';

/** How one run of a script went. */
export interface Attempt {
  /** Absent if the test was stopped between two commands. */
  status: number | undefined;
  /** lit's "Command Output" sections. */
  stdout: string;
  stderr: string;
  /** The last RUN line that was begun. */
  lastLine: number;
  records: CommandRecord[];
  /** Set where no verdict can be reached: the test is UNRESOLVED. A syntax error is told in `stdout` alone. */
  unresolved?: { message?: string };
}
