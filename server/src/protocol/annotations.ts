// Every string here is plain text. Much of it comes from tests and tools, so it must never be shown as Markdown.
import {
  type Location,
  NotificationType,
  NotificationType0,
  type Position,
  type Range,
  RequestType,
  type TextEdit,
} from 'vscode-languageserver-protocol';

/** Of the documents that hold what FileCheck read. Each run has its own URIs, so their text never changes. */
export const OUTPUT_SCHEME = 'checklight-output';

export type HighlightKind =
  | 'match'
  | 'capture'
  /** Where a failed directive looked. */
  | 'searched'
  /** The same, for the end of a line whose start is not in the range. */
  | 'searched-tail'
  /** Where a -NOT pattern is rightly absent. */
  | 'guarded'
  /** A failed directive, a match on the wrong line, or an excluded match. */
  | 'failure'
  /** The possible intended match, or what makes a pass suspicious. */
  | 'evidence'
  | 'discarded'
  | 'stale';

export interface Highlight {
  kind: HighlightKind;
  range: Range;
}

/** Decides a line's gutter icon and the colour of its note. `remark` has no icon. */
export type LineState = 'failed' | 'warning' | 'matched' | 'unreached' | 'remark';

export interface LineMark {
  line: number;
  state: LineState;
  /** Shown after the line. */
  note?: string;
  /** Shown on hover. */
  detail?: string;
}

/** A sentence at a line, with what a click on it does. */
export interface Caption {
  line: number;
  text: string;
  action?: 'fix' | 'pick' | 'run' | 'show' | 'debug' | 'reduce';
  /** It says why the test failed, with code in backticks. */
  isFailure?: boolean;
}

/** Zero-based, with `last` included. */
export interface LineRange {
  first: number;
  last: number;
}

/** Highlights and line marks cover the lines that were asked for; the rest is for the whole document. */
export interface Drawing {
  highlights: Highlight[];
  lines: LineMark[];
  captions: Caption[];
  ruler: (LineRange & { state: LineState })[];
}

/** A place in a test, with the place in the output that belongs to it. */
export interface Link {
  /** The test whose run it comes from. */
  test: string;
  directive?: Location;
  output?: Location;
  /** The output is best shown as the diff that `Compare` gives for it. */
  isComparison?: boolean;
}

export interface CallSummary {
  label: string;
  detail: string;
  state: LineState;
}

export interface Edit {
  uri: string;
  edits: TextEdit[];
}

/** An edit with `ids` is best made by `AcceptChanges`: only a new run can tell whether it has helped. */
export type Fix = { title: string } & ((Edit & { ids?: string[] }) | { updateScriptOf: string });

/** One cause of a test's failure, for the Problems view. */
export interface Problem {
  kind: string;
  location: Location;
  message: string;
}

/** Two texts for a diff editor. */
export interface Comparison {
  title: string;
  expected: string;
  actual: string;
}

/** A test that failed in a log. */
export interface LoggedFailure {
  /** As the log has it. */
  name: string;
  /** Absent if the test is not in the workspace. */
  uri?: string;
  reason: string;
  causes: Problem[];
}

/** An answer, or why there is none. */
export type Outcome<T> = T | { problem: string };

/** `uri` names a test, a file that holds its checks, or its output. */
interface About {
  uri: string;
}

const request = <Params, Result>(name: string): RequestType<Params, Result, void> =>
  new RequestType(`checklight/annotations/${name}`);

/** Matches the checks as they now stand against the kept output. */
export const Draw = request<About & { visible: LineRange[] }, Drawing | null>('draw');

/** `languages` are ids, the best first. */
export const ReadOutput = request<About, { text: string; languages: string[] } | null>('readOutput');

export const ListCalls = request<About, CallSummary[]>('listCalls');

/** Makes a call the one whose output is shown: by its index, by its zero-based RUN line, or else the current one. */
export const SelectCall = request<About & { index?: number; runLine?: number }, Link | null>('selectCall');

/** `output` is the output document in view, which is kept if it holds the match. */
export const FollowLink = request<About & { position: Position; output?: string }, Link | null>('followLink');

/** Goes on to other failed tests, and wraps around. */
export const FindFailure = request<Partial<About> & { position?: Position; step: 1 | -1 }, Link | null>('findFailure');

/** Expected against actual: in a test, for the failure nearest to a zero-based line. */
export const Compare = request<About & { line?: number }, Comparison | null>('compare');

/** The first command of a test's last run that crashed. */
export const FindCrash = request<About, { test: string; tool: { line: number; name: string } } | null>('findCrash');

export const ListFixes = request<About & { range: Range }, Fix[]>('listFixes');

/** Writes checks for lines of an output. */
export const AddChecks = request<About & { range: Range }, Outcome<Edit>>('addChecks');

/** Writes checks for the RUN lines and functions that have none. With `needsRun`, a run of the test may help. */
export const GenerateChecks = request<About, Outcome<Edit> & { needsRun?: boolean }>('generateChecks');

/** Writes what the project's script makes of a test, if that is sure. Otherwise the problem gives the doubts. */
export const RunUpdateScript = request<About, Outcome<{ output: string }>>('runUpdateScript');

/**
 * Takes a log's text, or a file that the user has chosen. A dump that names no test goes with the `active` document.
 * Answers with the tests that it has annotated, why it could not annotate others, and every failure.
 */
export const AnnotateLog = request<
  { log: { text: string } | { file: string }; active?: string },
  { tests: string[]; problems: string[]; failures: LoggedFailure[] }
>('annotateLog');

export const ClearAnnotations = new NotificationType0('checklight/annotations/clear');

/** All the causes that now stand for a test. With `isEdit`, an edit has changed them, and no run. */
export const ProblemsChanged = new NotificationType<{ test: string; problems: Problem[]; isEdit: boolean }>(
  'checklight/annotations/problemsChanged',
);

/** An open test has a new run or has lost its run. Without `test`: all of them. */
export const AnnotationsChanged = new NotificationType<{ test?: string }>('checklight/annotations/changed');
