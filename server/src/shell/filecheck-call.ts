/** One FileCheck call in a test, kept so that the editor can draw it and match it again. Survives structuredClone. */
export interface FileCheckCall {
  /** One-based line where its RUN line starts. */
  runLine: number;
  /** Without the program name, and with the words of FILECHECK_OPTS in front. */
  args: string[];
  cwd: string;
  /** Absolute. It is the test itself, a split-file part, or any other file. */
  checkFile: string;
  /** The check file's content at the time of the call. */
  checks: Uint8Array;
  /** Exactly what FileCheck read. Absent where it ran out of our sight, as under bash: `report` has its dump then. */
  input?: Uint8Array;
  exitCode: number;
  /** True when the RUN line wants it to fail, as in `not FileCheck`. */
  negated: boolean;
  /** What it wrote to stderr. */
  report: Uint8Array;
  decidedBy: 'embedded' | 'real';
}
