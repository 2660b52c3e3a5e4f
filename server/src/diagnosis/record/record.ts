// What happened in one run of one test. Our shell yields it, and the trace reader makes the same from lit's trace.
import { parseArguments } from '../../filecheck/command-line/arguments';
import type { LoggedCall } from '../../filecheck/log/read-log';
import { activePrefixes, type CheckOptions } from '../../filecheck/options';
import { LATEST_RELEASE, OUR_RELEASE } from '../../filecheck/releases';
import { type Bytes, encodeUtf8 } from '../../text/bytes';

/** Plain data: it is sent between processes and threads. */
export interface RunRecord {
  test: string;
  /** The path by which the commands knew the test, if that is another. */
  alias?: string;
  /** As lit prints it: `suite :: path`. */
  name: string;
  /** lit's code, such as FAIL. */
  verdict: string;
  /** The test at the time of the run. */
  text: Bytes;
  commands: Command[];
  calls: Call[];
  /** What lit said of a test that failed in no command, and the one-based line that it is about. */
  message?: { text: string; line?: number };
  /** Other files that the commands' messages name, as they were at the time. */
  files?: Map<string, Bytes>;
  /** The test's own file and folders, the longest first. They differ on the next machine. */
  paths?: string[];
  /** Of its suite. Only files in there are ever repaired besides the test. */
  sourceRoot?: string;
  timeoutSeconds?: number;
  /** Without pipefail, a tool may fail in a pipeline that passes. */
  ignoresPipeFailures?: boolean;
  /** How the same test ended before the change, where that is known. */
  baseline?: { verdict: string; hasFailed: boolean };
  /** Of a run from the store: what has changed since, so that its output may be out of date. */
  outdatedBy?: 'test' | 'tools';
  /** Only some RUN lines, or one chunk, were run. */
  isPartial?: boolean;
  /** After a failure, some of the script was not run. */
  isCutShort?: boolean;
  /** The zero-based chunk that was run alone. `alias` is then the copy that held it. */
  chunk?: number;
}

export interface Command {
  /** One-based line where its RUN line starts; 0 if it has none, or a trace does not tell. */
  runLine: number;
  /** The commands of one pipeline share it. */
  pipeline: number;
  /** With any `not` and `env` in front. */
  args: string[];
  cwd: string;
  /** Negative for a signal. */
  status: number;
  /** Its status before lit's own `not`, where that is known. */
  ownStatus?: number;
  timedOut?: boolean;
  /** The limit on input and output for which we stopped its pipeline, in words. */
  stoppedFor?: string;
  /** Its pipeline failed the test. Of any other command, only the start of what it left on stderr is kept. */
  isInFailure?: boolean;
  stdout: Bytes;
  /** All that it wrote there, also into a pipe or a file. After `2>&1` this has both streams. */
  stderr: Bytes;
  isMerged?: boolean;
  /** The file behind `<`. */
  stdinFile?: string;
  /** Where a trace says that its stderr went. */
  stderrFile?: string;
  /** What was piped to a FileCheck or its wrapper, until it has a `call`. */
  stdin?: Bytes;
  /** The two files of a failed `diff` or `cmp`, where they could be read. */
  compared?: [Bytes, Bytes];
  /** Its index among the record's calls. */
  call?: number;
}

/** One FileCheck call, with all that is needed to match it again. */
export interface Call {
  /** One-based. A log may not tell it. */
  runLine?: number;
  args: string[];
  /** The test itself, a part that split-file made of it, or any other file. */
  checkFile: string;
  /** The check file at the time of the call. */
  checks: Bytes;
  /** What FileCheck read. Without it, the dump in `report` stands in. */
  input?: Bytes;
  /** What the same call read before the change. Only where the test passed then, with the same input and RUN lines. */
  baselineInput?: Bytes;
  /** In place of a huge `input`: a file that has it, with its whitespace collapsed. */
  spilled?: { file: string; size: number };
  /** What FileCheck printed, where that was not our own engine. */
  report?: Bytes;
  /** In place of `report`, for a call that was found in a log. */
  logged?: LoggedCall;
  passed: boolean;
  /** The RUN line wants it to fail, as in `not FileCheck`. */
  negated: boolean;
  /** It was Python's `filecheck`, whose regexes are not ours. */
  isPython?: boolean;
  /** The major version of its FileCheck, where that is known and may not be ours. */
  release?: number;
}

export function isFailedCall({ passed, negated }: Call): boolean {
  return passed === negated;
}

/** The call did run, so an option of a newer FileCheck is no mistake. */
export function optionsOf({ args, release = OUR_RELEASE }: Pick<Call, 'args' | 'release'>): CheckOptions {
  return { ...parseArguments(args, 'FileCheck', LATEST_RELEASE).options, release };
}

export function prefixesOf(call: Pick<Call, 'args'>): Bytes[] {
  return activePrefixes(optionsOf(call)).check;
}

/** The pipelines that failed the test, in the order in which they ran. */
export function failedPipelines(commands: Command[]): Command[][] {
  const pipelines = new Map<number, Command[]>();
  for (const command of commands) {
    if (command.isInFailure && !pipelines.get(command.pipeline)?.push(command))
      pipelines.set(command.pipeline, [command]);
  }
  return [...pipelines.values()];
}

/** The RUN lines that were run, and whether each has failed. */
export function runLinesOf(commands: Command[]): Map<number, boolean> {
  const lines = new Map<number, boolean>();
  for (const { runLine, isInFailure = false } of commands)
    if (runLine) lines.set(runLine, lines.get(runLine) || isInFailure);
  return lines;
}

export function inputSizeOf({ input, spilled }: Call): number {
  return input?.length ?? spilled?.size ?? 0;
}

/** The bytes that it holds. Calls share the test's text where their checks are the same. */
export function sizeOf({ text, calls, commands, files }: RunRecord): number {
  const texts = [
    ...calls.flatMap(({ checks, input, baselineInput, report, logged }) => [
      checks === text ? '' : checks,
      input,
      baselineInput,
      report,
      logged?.input,
    ]),
    ...commands.flatMap(({ stdout, stderr, compared = [] }) => [stdout, stderr, ...compared]),
    ...(files?.values() ?? []),
  ];
  return texts.reduce((sum, each = '') => sum + each.length, text.length);
}

/** The test's own file, folders and temporary base, which differ from one machine to the next. */
export function ownPathsOf({ test, paths = [test] }: RunRecord): Bytes[] {
  return paths.map(encodeUtf8);
}
