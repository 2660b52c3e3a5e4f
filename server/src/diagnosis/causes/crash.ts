// Reads the report of a crash: LLVM's stack dump, a failed assertion, or a sanitizer's summary.
import { type Bytes, decodeUtf8 } from '../../text/bytes';
import type { Span } from '../../text/span';
import { invocationOf } from '../../tools/invocation';
import { tailOf } from '../record/printed';
import type { Command } from '../record/record';
import { display, quote } from '../wording';
import type { StackFrame } from './cause';
import { complaintBefore } from './tool-messages';

/** Those whose numbers are the same on Linux and macOS, and SIGBUS on each. */
const SIGNALS: Record<number, string> = {
  4: 'SIGILL',
  5: 'SIGTRAP',
  6: 'SIGABRT',
  7: 'SIGBUS',
  8: 'SIGFPE',
  9: 'SIGKILL',
  10: 'SIGBUS',
  11: 'SIGSEGV',
  15: 'SIGTERM',
};

/** How `not` and shells name them. */
const DESCRIPTIONS: Record<string, string> = {
  Aborted: 'SIGABRT',
  'Abort trap': 'SIGABRT',
  'Segmentation fault': 'SIGSEGV',
  'Illegal instruction': 'SIGILL',
  'Bus error': 'SIGBUS',
  'Floating point exception': 'SIGFPE',
  'Trace/breakpoint trap': 'SIGTRAP',
  Crashed: 'an exception',
};
const DESCRIBED = new RegExp(`^error: (${Object.keys(DESCRIPTIONS).join('|')})`, 'm');

const REPORT =
  /^Stack dump:|^Stack dump without|^PLEASE submit a bug report|^==\d+==ERROR: \w+Sanitizer|^SUMMARY: \w+Sanitizer/m;
/** The frames that raise a signal, or report one. */
const HANDLER =
  /PrintStackTrace|SignalHandler|CleanupOnSignal|report_fatal_error|reportFatal\w+Error|llvm_unreachable_internal|^\W*(?:raise|abort|gsignal|pthread_kill|__(?!libc_start)\w+|_sigtramp)\b|libc\.so/;
/** A frame without a symbol has only its library or its address. */
const UNNAMED = /^(?:\(|0x|\+ )/;
const MAX_FRAMES = 64;
const SUMMARY_LENGTH = 160;
const PASS_NAME_LENGTH = 60;
const ACTIVITY_LENGTH = 80;
const MAX_FRAME_BYTES = 2000;
const FRAME_LABEL_LENGTH = 200;
/** A shell adds this to the number of a signal. */
const SIGNAL_STATUS = 128;
const SIGPIPE = 13;

/** The most telling first. */
const SUMMARIES: [RegExp, (match: RegExpExecArray) => string][] = [
  [/Assertion [`'](.{1,2000})' failed/, ([, condition]) => `assertion ${quote(condition!, SUMMARY_LENGTH)} failed`],
  [
    /Assertion failed: (?:\((.{1,2000})\), function |(.{1,2000}), file )/,
    ([, bracketed, plain]) => `assertion ${quote(bracketed ?? plain!, SUMMARY_LENGTH)} failed`,
  ],
  [
    /^(?:(.{1,300})\n)?UNREACHABLE executed(?: at (?:\S*[\\/])?(\S+?))?!/m,
    ([, why, place]) => `unreachable code ran${place ? ` at ${plain(place)}` : ''}${why ? `: ${plain(why)}` : ''}`,
  ],
  [/^SUMMARY: (\w+Sanitizer: .*)/m, ([, summary]) => plain(summary!.replace(/\S*[\\/](?=[^\s\\/]+)/g, ''))],
  [/^==\d+==ERROR: (\w+Sanitizer: [\w -]+?)(?: on |$)/m, ([, summary]) => plain(summary!)],
  [/(?:LLVM ERROR|error in backend|[Ff]atal error): .*/, ([line]) => plain(line)],
  [/^ *what\(\): +(.*)/m, ([, what]) => `uncaught exception: ${plain(what!)}`],
  [/^terminat(?:e called|ing due to) .*|\bpanicked at .*/m, ([line]) => plain(line)],
];

export interface Crash {
  signal?: string;
  summary?: string;
  /** As in "in pass `x` on function `f`". */
  activity?: string;
  /** Of the summary, or else of the first frame below the abort handling, or else of the dump, in the output. */
  span: Span;
  /** Where in its input the tool was. */
  places: { file: string; line: number }[];
  stack: StackFrame[];
}

const plain = (text: Bytes): string => display(text.trim(), SUMMARY_LENGTH);

/** A crash that `not --crash` asks for is none. */
export function hasCrashed(command: Command): boolean {
  if (command.status === 0 || invocationOf(command.args).expectsCrash) return false;
  return signalOf(command) !== undefined || REPORT.test(command.stderr);
}

export function readCrash(command: Command): Crash {
  const { stderr } = command;
  const found = SUMMARIES.map(([pattern, describe]) => ({ match: pattern.exec(stderr), describe })).find(
    ({ match }) => match,
  );
  const shown = found?.match ?? REPORT.exec(stderr);
  const frames = framesOf(stderr);
  const reported = shown ? { start: shown.index, end: shown.index + shown[0].length } : { start: 0, end: 0 };
  const span = found ? reported : (belowHandlers(frames)[0]?.span ?? reported);
  const entries = [...stderr.matchAll(/^\d+\.\t(?!Program arguments)(.{1,1000})/gm)].map((match) => match[1]!);
  const places = entries.flatMap((entry) => {
    const [, file, line] = /^((?:[A-Za-z]:)?[^:]+):(\d+):\d+/.exec(entry) ?? [];
    return file ? { file: decodeUtf8(file), line: Number(line) } : [];
  });
  return {
    signal: signalOf(command),
    summary: found && summaryOf(found.describe(found.match!), stderr, span),
    activity: activityOf(entries),
    span,
    places,
    stack: frames.map(({ span: _, ...frame }) => frame),
  };
}

/** Leaves addresses out, so that equal crashes get equal summaries. */
function summaryOf(text: string, output: Bytes, span: Span): string {
  const complaint = complaintBefore(output, { text, span });
  return (complaint ? `the verifier says: ${plain(complaint.text)}` : text)
    .replace(/,? 0x[\da-f]{8,}:?/g, '')
    .replace(/[.!]$/, '');
}

function signalOf({ status, ownStatus = status, stderr, args }: Command): string | undefined {
  const number = ownStatus < 0 ? -ownStatus : ownStatus - SIGNAL_STATUS;
  // Windows gives the code of an exception, which has the top bit of 32 set, as a signed or an unsigned number.
  if (ownStatus >= 2 ** 31 || ownStatus < -255) return `exception 0x${(ownStatus >>> 0).toString(16).toUpperCase()}`;
  if (SIGNALS[number] || (ownStatus < 0 && number !== SIGPIPE)) return SIGNALS[number] ?? `signal ${number}`;
  const described = invocationOf(args).negated ? DESCRIBED.exec(tailOf(stderr)) : null;
  return described ? DESCRIPTIONS[described[1]!] : undefined;
}

/** The innermost entry of the stack dump that names a pass, or else the innermost of all. */
function activityOf(entries: Bytes[]): string | undefined {
  for (const entry of entries.toReversed()) {
    const [, pass, unit, name] = /^Running pass ["'](.*)["'] on ([\w ]+?)(?: ["']@?(.*)["']\.?|\.)?$/.exec(entry) ?? [];
    if (pass)
      return `in pass ${quote(pass, PASS_NAME_LENGTH)} on ${name && unit !== 'module' ? `${unit} ${quote(name)}` : `the ${unit}`}`;
  }
  const innermost = entries.at(-1)?.replace(/^\S+:\d+:\d+(?: <.*?>)?: /, '');
  return innermost && `at: ${display(innermost, ACTIVITY_LENGTH)}`;
}

/** A stack without the frames that every crash has on top. Those may have frames without a name between them. */
export function belowHandlers<Frame extends StackFrame>(stack: Frame[]): Frame[] {
  const named = stack.findIndex(({ label }) => !HANDLER.test(label) && !UNNAMED.test(label));
  if (named < 0) return stack;
  return stack.slice(stack.slice(0, named).findLastIndex(({ label }) => HANDLER.test(label)) + 1);
}

function framesOf(output: Bytes): (StackFrame & { span: Span })[] {
  const frames: (StackFrame & { span: Span })[] = [];
  const FRAME = /^ *#(\d+) (0x[\da-fA-F]+) ?(?:in )?(.*)|^(\d+) +\S+ +(0x[\da-fA-F]+) ?(.*)/gm;
  for (const match of output.matchAll(FRAME)) {
    const [number, address, rest] = match[1] ? match.slice(1, 4) : match.slice(4, 7);
    // A sanitizer goes on to other stacks, such as where the memory was allocated.
    if ((number === '0' && frames.length > 0) || frames.length === MAX_FRAMES) break;
    const text = decodeUtf8(rest!.slice(0, MAX_FRAME_BYTES)).trim();
    const [place = '', file, line, column] = /(?:^| )((?:[A-Za-z]:)?[^\s:()]+):(\d+)(?::(\d+))?$/.exec(text) ?? [];
    const label = text.slice(0, text.length - place.length).slice(0, FRAME_LABEL_LENGTH) || address!;
    const span = { start: match.index, end: match.index + match[0].length };
    const source = file && line !== '0' ? { file, line: Number(line), column: Number(column ?? 1) } : {};
    frames.push({ label, span, ...source });
  }
  return frames;
}
