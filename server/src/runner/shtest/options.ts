/** How to run one ShTest. Survives structuredClone. */
export interface ShTestOptions {
  /** 0 means no limit. */
  timeoutSeconds: number;
  /** lit's --no-execute. */
  noExecute?: boolean;
  /** lit's --xfail: as if the test had `XFAIL: *`. */
  forceXfail?: boolean;
  /** lit's --xfail-not. */
  ignoreXfail?: boolean;
  /** lit's --exclude-xfail. */
  excludeXfail?: boolean;
  /** lit's --per-test-coverage. */
  perTestCoverage?: boolean;
  /** How many characters of each stream a newer lit's trace shows. A run that keeps its calls is never cut. */
  outputLimit?: number;
  /** The shell for suites that ask for an external one. Without it, `bash` on PATH, and then /bin/sh. */
  bashPath?: string;
  /** The valgrind command line that wraps each external shell script. */
  valgrind?: string[];
  /** The opt-in shell that also takes `$VAR`, `$(...)` and the like, in place of bash. */
  extendedShell?: boolean;
  /** Which FileCheck gives the verdict. Without it, CHECKLIGHT_FILECHECK decides, and then `auto`. */
  fileCheck?: 'auto' | 'embedded' | 'real';
  /** Fill in `fileCheckCalls` and `recordedCommands`, which explain a failure. */
  keepFileCheckCalls?: boolean;
  /** With those: after a comparison has failed, run the rest as far as that is harmless. The verdict stays. */
  goOn?: boolean;
  /** With `goOn`: a test that is cancelled after a failure still gives its result. */
  tellsFailureOnCancel?: boolean;
  /** With `goOn`: let idle workers run independent RUN lines at the same time. */
  sideBySide?: boolean;
  /** If that can be done, run nothing, and answer with `pieces`. */
  mayDivide?: boolean;
  /** The lines are one of those pieces, and the earlier ones have used this much of the time limit. */
  piece?: { index: number; linesBefore: number; spentSeconds: number };
  /** Where a huge FileCheck input is written, in place of being sent. The caller removes it. */
  spillFolder?: string;
  /** Fill in `stages` with every command's output. */
  keepStages?: boolean;
  /** Make this one-based attempt alone, and leave retries to the caller. */
  onlyAttempt?: number;
  /** Stop after the RUN line that starts on this one-based line. */
  throughLine?: number;
  /** Run the RUN lines that start on these one-based lines, and no others than they may need. */
  wantedLines?: number[];
  /** Run this zero-based chunk of a split test alone. */
  chunk?: number;
  /**
   * For a debugger: run all that comes before a tool of this RUN line, and fill in `launch` instead of starting it.
   * `tool` is a command's name as the line has it; without one, the line's main tool is meant. `skip` lets it run that
   * many times first.
   */
  stopAt?: { runLine: number; tool?: string; skip?: number };
  /** Fill in `pipelines` for the compilers of these RUN lines. `functions` are the names that one function may have. */
  printPasses?: { runLines: number[]; functions: string[] };
  /** The folder of the tools from before a change, which run in place of the suite's. */
  oldTools?: string;
}
