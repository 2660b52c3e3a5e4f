import type { FileCheckCall } from '../shell/filecheck-call';

export type StandardCode =
  | 'PASS'
  | 'FLAKYPASS'
  | 'XFAIL'
  | 'FIXED'
  | 'FAIL'
  | 'XPASS'
  | 'UNRESOLVED'
  | 'UNSUPPORTED'
  | 'TIMEOUT'
  | 'SKIPPED'
  | 'EXCLUDED';

/** A result code that a suite's Python format has defined. */
export interface CustomCode {
  name: string;
  label: string;
  isFailure: boolean;
}

/** What one command of a RUN line did: the trace is a rendering of these. */
export interface StageRecord {
  /** One-based line where its RUN line starts. */
  runLine: number;
  args: string[];
  exitCode: number;
  /** What it wrote, also where that went into a pipe or a file. */
  stdout?: Uint8Array;
  stderr?: Uint8Array;
}

/** Survives structuredClone, so that it can come from a worker. */
export interface TestResult {
  code: StandardCode | CustomCode;
  /** lit's output for the test: the trace, or the reason why it did not run. */
  output: string;
  seconds: number;
  attempts?: { made: number; allowed: number };
  metrics?: Record<string, unknown>;
  /** Where it went wrong: the failed RUN line, a malformed directive, or a GoogleTest assertion. Lines are one-based. */
  location?: { file: string; line: number };
  /** Only when the run was asked to keep them. */
  fileCheckCalls?: FileCheckCall[];
  stages?: StageRecord[];
}
