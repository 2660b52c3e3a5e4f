// The messages between bridge.ts and server/python/checklight_bridge/server.py.
import type { RunSettings, TestConfig } from './config';
import type { LitConfigOptions } from './options';

/** An evaluated config. `scope` is its number in the bridge. */
export interface Scope {
  scope: number;
  config: TestConfig;
  settings: RunSettings;
}

export interface SuiteScope extends Scope {
  name: string;
  sourceRoot: string;
  execRoot: string;
  listedSubstitutions: [string, string][];
}

/** What the source of a lit that we have not verified tells of it. */
export interface UnverifiedLit {
  /** Changes with any source file that has a say in verdicts. */
  digest: string;
  /** The digests of the builtins, of `glob` and of `GoogleTest`, where no verified lit has the same code. */
  changedParts: Record<string, string>;
  /** The words that its shell's source names, and so may treat in a way of its own. */
  shellWords: string[];
}

export interface LitInfo {
  version: number[];
  unverified: UnverifiedLit | null;
  /** Whether it heeds LIT_UNSUPPORTED. */
  readsUnsupportedVariables: boolean;
  isStandIn: boolean;
  /** Which files this lit takes for tests. Null means lit 22's rules. */
  naming: { takesAnyNamedFile: boolean; matchesLongSuffixes: boolean } | null;
  /** The launcher's map, by the real path of each source config. */
  siteConfigs: Record<string, string>;
}

/** What a trial of a site config has shown. */
export interface SiteFacts {
  /** The source config that it went to load. It was stopped there. */
  sourceConfig: string | null;
  sourceRoot: string | null;
  hasFailed: boolean;
}

export interface FoundTest {
  handle: number;
  pathInSuite: string[];
  file: string;
  group: string | null;
  isShard: boolean;
}

/** A test that a format has found, or a ShTest by its path. */
export type TestAddress = { handle: number } | { scope: number; path: string[] };

export interface TestMarks {
  forceXfail?: boolean;
  ignoreXfail?: boolean;
  excludeXfail?: boolean;
  ignoreUnsupported?: boolean;
}

export interface PythonRunOptions extends TestMarks {
  timeoutSeconds: number;
  environment: Record<string, string>;
  /** The trace is to explain a failure, and so is not cut. */
  keepFileCheckCalls?: boolean;
}

export type ShellWord = string | { glob: string };

export interface ShellPipeline {
  /** The operator before it, which is empty for the first of a RUN line. */
  after: string;
  commands: { words: ShellWord[]; redirects: [operator: string, target: ShellWord][] }[];
}

/** A script as lit has parsed it for its internal shell. */
export interface ShellInput {
  pipelines: ShellPipeline[];
  pipefail: boolean;
  cwd: string;
  environment: Record<string, string>;
}

/** What a lit does with a ShTest, short of running its commands. */
export interface DryRun {
  /** The expanded commands, each with a `%dbg(RUN: at line N)` before it. */
  lines?: string[] | null;
  /** The verdict, if it has come to one without a shell. */
  result?: PythonResult | null;
  /** Set if it would run the script once in its internal shell, and take success for a pass. */
  shell?: ShellInput | null;
  /** Why there is no `shell`. */
  obstacle?: string | null;
  isExpectedToFail?: boolean;
}

export interface PythonResult {
  /** `rank` is the code's place among all that are declared. */
  code: { name: string; label: string; isFailure: boolean; rank: number };
  output: string;
  seconds: number | null;
  attempts: number;
  allowedAttempts: number | null;
  /** What updaters have said, for each attempt. */
  updates: string[];
  metrics: Record<string, { text: string; json: string }>;
  missingFeatures?: string[];
  cases?: { pathInSuite: string[]; result: PythonResult }[] | null;
  microResults: Record<string, PythonResult>;
}

interface FailedCommand {
  args: string[];
  exitCode: number;
  stdout: string;
  stderr: string;
}

export interface Requests {
  start(args: {
    options: LitConfigOptions;
    environment: Record<string, string>;
    chosen: string | null;
    fallback: string | null;
  }): LitInfo;
  load_suite(args: { file: string; folder: string }): SuiteScope;
  /** Leaves this Python unfit for other configs. */
  try_site_config(args: { file: string; prefix: string }): SiteFacts;
  load_local(args: { file: string; parent: number }): Scope & { changedRoot: TestConfig | null };
  find_tests(args: { scope: number; path: string[]; folder: boolean }): FoundTest[];
  parallelism_group(args: { scope: number; path: string[] }): string | null;
  name_tests(args: { scope: number; path: string[]; folder: boolean }): string[][];
  dry_run(args: { test: TestAddress; options: TestMarks }): DryRun;
  /** The test's progress comes as RunEvents. */
  start_test(args: { test: TestAddress; run: number; options: PythonRunOptions }): { canTimeOut: boolean };
  update_test(args: { scope: number; path: string[]; failed: FailedCommand; commands: string[] }): string | null;
}

export interface BridgeFailure {
  reason: string;
  advice?: string;
  exitStatus: number;
  traceback?: string;
  printedByLit?: boolean;
  file?: string;
  line?: number;
}

export interface DiagnosticCounts {
  errors: number;
  warnings: number;
}

export interface Answer {
  value?: unknown;
  failure?: BridgeFailure;
  counts: DiagnosticCounts;
}

/** A null result means that the test's process died. */
export type RunEvent = { run: number; pid: number } | { run: number; result: PythonResult | null };
