/** How to run one ShTest. Survives structuredClone. */
export interface ShTestOptions {
  /** 0 means no limit. */
  timeoutSeconds: number;
  /** lit's --no-execute. */
  noExecute?: boolean;
  /** lit's --max-retries-per-test. */
  maxRetries?: number;
  /** The valgrind command line that wraps each external shell script. */
  valgrind?: string[];
  /** The opt-in shell that also takes `$VAR`, `$(...)` and the like, in place of bash. */
  extendedShell?: boolean;
  /** Which FileCheck gives the verdict. Without it, CHECKLIGHT_FILECHECK decides, and then `auto`. */
  fileCheck?: 'auto' | 'embedded' | 'real';
  /** Fill in `fileCheckCalls`, as the editor needs. */
  keepFileCheckCalls?: boolean;
  /** Fill in `stages` with every command's output. */
  keepStages?: boolean;
  /** Stop after the RUN line that starts on this one-based line. */
  throughLine?: number;
}
