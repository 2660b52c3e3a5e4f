import { firstIndexWhere } from '../../base/sorted';
import { isFailure, type MatchEvent } from '../../filecheck/events';
import { CanonicalInput } from '../../filecheck/input';
import { type LoggedCall, readFileCheckLog } from '../../filecheck/log/read-log';
import type { CheckOptions } from '../../filecheck/options';
import type { Bytes } from '../../text/bytes';
import { lineStartsOf } from '../../text/lines';
import type { Span } from '../../text/span';
import { EMPTY_INPUT_REPORT, SCANNED_BYTES } from '../record/printed';
import type { Call } from '../record/record';
import { EMPTY_INPUT, type Failure, MESSAGE_LENGTH } from './matching';
import { display } from '../wording';

/** What a real FileCheck said of a call. */
export interface Dump {
  input: Bytes;
  events: MatchEvent[];
  /** Some of the input is not known: `gaps` stand in for it as empty lines, and more may follow its end. */
  isPartial: boolean;
  gaps: Span[];
  /** Its message, if it failed without trying to match. */
  refusal?: Failure;
}

/** Nothing for a call of our own engine. */
export function dumpOf(call: Call, options: CheckOptions): Dump | undefined {
  const { input, report, passed } = call;
  if (report === undefined && !call.logged) return undefined;
  const logged = call.logged ?? readFileCheckLog(report!).at(-1);
  const events = logged?.events ?? (call.isPython && !passed ? pythonFailure(report!, input) : []);
  const message = /\berror: (.*)/.exec(report ?? '')?.[1] ?? /\S.*/.exec(report ?? '')?.[0] ?? 'FileCheck failed';
  const reason = EMPTY_INPUT_REPORT.test(report ?? '') ? EMPTY_INPUT : { reason: display(message, MESSAGE_LENGTH) };
  const refusal = passed || events.some(isFailure) ? undefined : reason;
  if (input !== undefined) {
    return { input, events: logged ? placeIn(input, logged, options) : events, isPartial: false, gaps: [], refusal };
  }
  if (!logged) return { input: '', events, isPartial: true, gaps: [], refusal };
  const starts = lineStartsOf(logged.input);
  const gaps = logged.elided.map(({ first, last }) => ({ start: starts[first - 1]!, end: starts[last]! }));
  return { input: logged.input, events, isPartial: logged.endsEarly || gaps.length > 0, gaps, refusal };
}

/** Python's filecheck prints no dump, but names the line of the check. */
function pythonFailure(report: Bytes, input = ''): MatchEvent[] {
  const [, line, message] = /:(\d+)(?::\d+)?: error: (.*)/.exec(report.slice(0, SCANNED_BYTES)) ?? [];
  const searched = { start: 0, end: input.length };
  const event = { directive: 'check', line: Number(line), input: searched, captures: [], substitutions: [] };
  return line ? [{ ...event, kind: 'no-match', errors: [message!] }] : [];
}

/** Moves events from the lines of a dump to the whole input, as the tool wrote it. */
function placeIn(input: Bytes, logged: LoggedCall, options: CheckOptions): MatchEvent[] {
  const canonical = CanonicalInput.of(input, options.strictWhitespace);
  const from = lineStartsOf(logged.input);
  const to = lineStartsOf(canonical.text);
  const place = (offset: number): number => {
    const line = firstIndexWhere(from.length, (index) => from[index]! > offset) - 1;
    return Math.min((to[line] ?? Infinity) + offset - from[line]!, canonical.text.length);
  };
  const move = ({ start, end }: Span): Span => canonical.toOriginal({ start: place(start), end: place(end) });
  return logged.events.map((event) => movedEvent(event, move));
}

export function movedEvent(event: MatchEvent, move: (span: Span) => Span): MatchEvent {
  return {
    ...event,
    input: move(event.input),
    searched: event.searched && move(event.searched),
    captures: event.captures.map((capture) => ({ ...capture, input: capture.input && move(capture.input) })),
  };
}
