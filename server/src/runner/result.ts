import type { Command } from '../diagnosis/record/record';
import type { FileCheckCall } from '../shell/filecheck-call';
import type { Bytes } from '../text/bytes';
import type { Pipeline } from './passes/dumps';
import type { Ending } from './shtest/attempt';
import type { Piece } from './shtest/independence';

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
interface CustomCode {
  name: string;
  label: string;
  isFailure: boolean;
  /** Its place among the suite's codes, which the summary keeps. */
  rank?: number;
}

/** A measurement that a Python format has attached to a result. */
export interface Metric {
  /** As the console shows it. */
  text: string;
  /** As a report holds it. */
  json: string;
}

/** What one command of a RUN line did: the trace is a rendering of these. */
export interface StageRecord {
  /** One-based line where its RUN line starts. */
  runLine: number;
  args: string[];
  cwd: string;
  exitCode: number;
  /** What it wrote, also where that went into a pipe or a file. */
  stdout?: Uint8Array;
  stderr?: Uint8Array;
}

/** A RUN line's tool, just as it would have started. */
export interface ToolToDebug {
  /** Absolute. */
  program: string;
  /** Without the program's name. */
  args: string[];
  cwd: string;
  env: Record<string, string>;
  /** Holds its input, if it has any. */
  stdinFile?: string;
}

/** What is known of a failed test from before the change. */
export interface Baseline {
  /** lit's code. It is not known where the checks have been edited since. */
  verdict?: string;
  hasFailed: boolean;
  /** For each call of the failed run's record, what it read then. */
  inputs: (Bytes | undefined)[];
}

/** Survives structuredClone, so that it can come from a worker. */
export interface TestResult {
  code: StandardCode | CustomCode;
  /** lit's output for the test: the trace, or the reason why it did not run. */
  output: string;
  seconds: number;
  attempts?: { made: number; allowed: number };
  /** What updaters have said after each attempt, under a lit that keeps that apart from the trace. */
  updates?: string[];
  /** When the test started, in seconds since 1970, and the process that ran it. */
  started?: { at: number; pid: number };
  metrics?: Record<string, Metric>;
  /** The REQUIRES conditions that do not hold. */
  missingFeatures?: string[];
  microResults?: Record<string, TestResult>;
  /** What a GoogleTest shard has reported. */
  cases?: { pathInSuite: string[]; result: TestResult }[];
  /** Where it went wrong: the failed RUN line, a malformed directive, or a GoogleTest assertion. Lines are one-based. */
  location?: { file: string; line: number };
  /** Only when the run was asked to keep them. */
  fileCheckCalls?: FileCheckCall[];
  /** Of the FileCheck on the suite's PATH, for the calls that ran out of our sight. */
  fileCheckRelease?: number;
  recordedCommands?: Command[];
  /** Kept with those: the test when its run began. The user may have saved it since. */
  text?: Bytes;
  stages?: StageRecord[];
  /** The expanded RUN lines; kept with `stages`. */
  commands?: string[];
  /** The test is UNRESOLVED only for a regex that the suite's Python may be able to match. None of it has run. */
  needsPython?: boolean;
  /** The tool that `stopAt` asked for, if the test got that far. */
  launch?: ToolToDebug;
  baseline?: Baseline;
  /** What `printPasses` asked for. */
  pipelines?: Pipeline[];
  /** Set where the run was not of the whole test: the RUN lines that it was to run, and the copy that held its chunk. */
  part?: { runLines: number[]; chunk?: { index: number; file: string } };
  /** After a failure, some of the script was not run. It may fail too, once this failure is mended. */
  isCutShort?: boolean;
  /** The answer to `mayDivide`. None of them has run. */
  pieces?: Piece[];
  /** Of one such piece. */
  ending?: Ending;
}

/** In the order of lit's summary. */
export const STANDARD_CODES: Record<StandardCode, { label: string; isFailure: boolean }> = {
  EXCLUDED: { label: 'Excluded', isFailure: false },
  SKIPPED: { label: 'Skipped', isFailure: false },
  UNSUPPORTED: { label: 'Unsupported', isFailure: false },
  PASS: { label: 'Passed', isFailure: false },
  FLAKYPASS: { label: 'Passed With Retry', isFailure: false },
  FIXED: { label: 'Passed After Update', isFailure: false },
  XFAIL: { label: 'Expectedly Failed', isFailure: false },
  UNRESOLVED: { label: 'Unresolved', isFailure: true },
  TIMEOUT: { label: 'Timed Out', isFailure: true },
  FAIL: { label: 'Failed', isFailure: true },
  XPASS: { label: 'Unexpectedly Passed', isFailure: true },
};

export function codeName(code: StandardCode | CustomCode): string {
  return typeof code === 'string' ? code : code.name;
}

export function isFailure(code: StandardCode | CustomCode): boolean {
  return (typeof code === 'string' ? STANDARD_CODES[code] : code).isFailure;
}

/** For a test that could not be brought to a verdict. */
export function unresolved(output: string): TestResult {
  return { code: 'UNRESOLVED', output, seconds: 0 };
}
