// The Test Explorer. All text here is plain text, and may come from a test or a tool.
import {
  type Location,
  NotificationType,
  NotificationType0,
  type Range,
  RequestType,
  RequestType0,
} from 'vscode-languageserver-protocol';
import type { Problem } from './annotations';

export interface TestNode {
  /** The same in every server process. */
  id: string;
  parent?: string;
  /**
   * A program is a GoogleTest executable. A case is a test that is not a script: it has no RUN lines.
   * A chunk is a piece of a file between `// -----` lines.
   */
  kind: 'suite' | 'folder' | 'program' | 'file' | 'case' | 'runLine' | 'chunk';
  label: string;
  uri: string;
  range?: Range;
  description?: string;
  /** Why its children cannot be listed, and what to do. */
  error?: string;
  /** Whether `ResolveTests` may find children that have not been sent. */
  isLazy: boolean;
}

export interface TreeChange {
  /** With all that is below them. */
  removed: string[];
  /** New or different. A parent comes before its children. */
  changed: TestNode[];
}

export const TestTreeChanged = new NotificationType<TreeChange>('checklight/testTreeChanged');

/** Sends a node's children, or the roots, through `TestTreeChanged`, and keeps them up to date from then on. */
export const ResolveTests = new RequestType<{ id?: string }, void, void>('checklight/resolveTests');

/** Evaluates the configs and searches the workspace again. */
export const ReloadTests = new RequestType0<void, void>('checklight/reloadTests');

/** Has the configs evaluated again when they are next needed. They ask the tools what they can do, so a build matters. */
export const ToolsRebuilt = new NotificationType0('checklight/toolsRebuilt');

/** These tests, or their configs, have changed on disk since the last run began. */
export const TestsOutdated = new NotificationType<{ ids: string[] }>('checklight/testsOutdated');

/** Node ids. No `include` means every test, and `exclude` covers descendants. */
export interface TestSelection {
  include?: string[];
  exclude?: string[];
}

export interface TestMessage {
  text: string;
  location?: Location;
  expected?: string;
  actual?: string;
  /** Of a crash, the innermost frame first. */
  stack?: { label: string; location?: Location }[];
}

export interface Verdict {
  state: 'passed' | 'failed' | 'errored' | 'skipped';
  /** What the state leaves unsaid, in a few words: "expected failure". */
  note?: string;
  /** On a RUN line or a chunk that has passed: the rest of its file was not run, and must not look passed. */
  isPartial?: boolean;
  /** Why it failed, in one sentence with code in backticks. */
  reason?: string;
  causes?: Problem[];
  milliseconds?: number;
  messages?: TestMessage[];
  /** For the run's terminal. It has no control characters but tabs and line feeds. */
  output?: string;
}

export type TestEvent = { id: string } & ({ state: 'queued' } | { state: 'started' } | Verdict);

/**
 * Answers when the run has ended. Runs take turns, and cancelling the request kills its processes. The parts of a file
 * get verdicts if they are listed, if it fails, or if its id is among `withParts`.
 */
export const RunTests = new RequestType<TestSelection & { run: number; withParts?: string[] }, void, void>(
  'checklight/runTests',
);

export const TestProgress = new NotificationType<{ run: number; events: TestEvent[] }>('checklight/testProgress');

/** The failures that still stand for these tests, with those of their parts. Nothing is run. */
export const RecallFailures = new RequestType<{ ids: string[] }, TestEvent[], void>('checklight/recallFailures');

/** Sends `TestsAffected` whenever some of these tests need to be run again, until the request is cancelled. */
export const WatchTests = new RequestType<TestSelection & { watch: number }, void, void>('checklight/watchTests');

export const TestsAffected = new NotificationType<{ watch: number; include?: string[] }>('checklight/testsAffected');

/** A RUN line, or all those of a file, expanded and quoted for a POSIX shell. Nothing is run. */
export const ExpandCommand = new RequestType<{ id: string }, string, void>('checklight/expandCommand');

/** What one command of a pipeline wrote. */
export interface Stage {
  /** One-based line where its RUN line starts. */
  line: number;
  command: string;
  exitCode: number;
  stdout: string;
  stderr: string;
}

/** Runs a file, or a RUN line with those that it may need, and answers with the stages of what was named. */
export const RunStages = new RequestType<{ id: string }, Stage[], void>('checklight/runStages');

/** How a test starts a tool. */
export interface Launch {
  program: string;
  args: string[];
  cwd: string;
  env: Record<string, string>;
  /** A file with what the tool reads. */
  stdinFile?: string;
}

/** A program that a RUN line starts. */
export interface Tool {
  /** One-based line where the RUN line starts. */
  line: number;
  /** As the expanded line has it. */
  name: string;
}

/** The tools of a file or RUN line; of each line, the likeliest subject of the test first. There is at least one. */
export const ListTools = new RequestType<{ id: string }, Tool[], void>('checklight/listTools');

/** Runs all that comes before a tool, or looks up a GoogleTest case. Nothing if cancelled. */
export const PrepareLaunch = new RequestType<{ id: string; tool?: Tool }, Launch | undefined, void>(
  'checklight/prepareLaunch',
);

export interface BuildFolders {
  candidates: string[];
  /** The one that is used. */
  current?: string;
}

/** The build folders that can run the suite around a path, or else the first suite in the tree. */
export const FindBuildFolders = new RequestType<{ uri?: string }, BuildFolders, void>('checklight/findBuildFolders');
