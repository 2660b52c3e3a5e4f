import path from 'node:path';
import { peekFile, statOf } from '../base/files';
import { expandArguments, parseArguments, ResponseFileError } from '../filecheck/command-line/arguments';
import { LATEST_RELEASE } from '../filecheck/releases';
import { MAX_STREAM_BYTES } from './io/streams';
import { baseNameOf, type Environment } from './platform';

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
  /** Exactly what FileCheck read. Absent where it could not be read, or is `spilled`. */
  input?: Uint8Array;
  spilled?: { file: string; size: number };
  exitCode: number;
  /** True when the RUN line wants it to fail, as in `not FileCheck`. */
  negated: boolean;
  /** What it wrote to stderr. */
  report: Uint8Array;
  decidedBy: 'embedded' | 'real';
  /** The major version of the suite's FileCheck, if it names one and may not be ours. */
  release?: number;
}

/** What the command line of a real FileCheck tells of its call. Gives nothing unless it names a check file. */
export function describeRealCall(
  written: string[],
  env: Environment,
  cwd: string,
): (Pick<FileCheckCall, 'args' | 'checkFile' | 'checks'> & { inputFile: string }) | undefined {
  let args: string[];
  try {
    args = expandArguments(written, env.FILECHECK_OPTS, cwd);
  } catch (error) {
    if (error instanceof ResponseFileError) return undefined;
    throw error;
  }
  const parsed = parseArguments(args, 'FileCheck', LATEST_RELEASE);
  const checkFile = path.resolve(cwd, parsed.checkFile ?? '');
  if (!statOf(checkFile)?.isFile()) return undefined;
  return { args, checkFile, checks: peekFile(checkFile, MAX_STREAM_BYTES), inputFile: parsed.inputFile };
}

/** Configs rewrite the name to a path, and Debian adds a version. Lower-case `filecheck` is another program. */
export function isFileCheck(name: string): boolean {
  return /^FileCheck(-\d+)?$/.test(baseNameOf(name));
}
