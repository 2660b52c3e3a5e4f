import type { TestPaths } from '../../script/context';
import type { CommandRecord } from '../../shell/record';
import type { Environment } from '../../shell/platform';
import type { ShTestOptions } from './options';

/** One expanded command of a script. */
export interface ScriptLine {
  /** One-based line where its RUN line starts; 0 in a preamble. */
  runLine: number;
  command: string;
}

/** All that a shell needs to run a test. */
export interface Plan {
  lines: ScriptLine[];
  paths: TestPaths;
  env: Environment;
  /** Whether the suite asks for an external shell. */
  wantsBash: boolean;
  options: ShTestOptions;
}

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

/** How the trace names a line. */
export function labelOf({ runLine }: ScriptLine): string {
  return runLine > 0 ? `RUN: at line ${runLine}` : 'preamble command line';
}
