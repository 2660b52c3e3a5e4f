// The events in a report's messages, for a log that has no dump. It shows far less of the input.
import type { Bytes } from '../../text/bytes';
import type { Span } from '../../text/span';
import type { EventKind, MatchEvent } from '../events';
import { readCaptureNote, readSubstitutionNote } from '../report/notes';
import { PartialInput } from './partial-input';

export interface Message {
  file: Bytes;
  line: number;
  /** From 0. */
  column: number;
  isNote: boolean;
  words: Bytes;
  /** The line that it points into. */
  quote: Bytes;
  /** Of what it underlines; 1 for a caret alone. */
  length: number;
}

/** How messages name an --implicit-check-not's file. */
export const COMMAND_LINE = 'command line';

const HEADING = /:(\d+):(\d+): (error|remark|note): /;

const OUTCOMES: [RegExp, EventKind][] = [
  [/^[\w{} -]+: expected string found in input/, 'match'],
  [/^[\w{} -]+: expected string not found in input/, 'no-match'],
  [/^[\w{} -]+: excluded string found in input/, 'excluded-match'],
  [/^[\w{} -]+: excluded string not found in input/, 'excluded-absent'],
  [/^[\w-]+: is (not )?on the (same line as|line after) /, 'wrong-line'],
  [/^(undefined variable: |unable to substitute variable)/, 'invalid-pattern'],
];
const PLACES = /^(found here|scanning from here|'next' match was here)/;
const OTHER_NOTES =
  /^(with "|captured var "|possible intended match|match discarded, |previous match |non-matching line)/;

/** Reads the message that starts at `log[at]`, if it is one of FileCheck's. */
export function readMessage(log: Bytes[], at: number): Message | undefined {
  const heading = HEADING.exec(log[at]!);
  if (!heading) return undefined;
  const words = log[at]!.slice(heading.index + heading[0].length);
  const isNote = heading[3] === 'note';
  if (!(isNote ? PLACES.test(words) || OTHER_NOTES.test(words) : outcomeOf(words))) return undefined;
  const file = log[at]!.slice(0, heading.index).trimStart();
  const length = /^ *(\^~*)/.exec(log[at + 2] ?? '')?.[1]!.length ?? 1;
  return {
    file,
    line: Number(heading[1]),
    column: Number(heading[2]) - 1,
    isNote,
    words,
    quote: log[at + 1] ?? '',
    length,
  };
}

function outcomeOf(words: Bytes): EventKind | undefined {
  return OUTCOMES.find(([pattern]) => pattern.test(words))?.[1];
}

export function eventsOfMessages(messages: Message[]): { input: PartialInput; events: MatchEvent[] } {
  const notes = messages.filter((message) => message.isNote);
  const input = new PartialInput(new Map(notes.map(({ line, quote }) => [line, `${quote}\n`])));
  const events: MatchEvent[] = [];
  for (const message of messages) {
    if (!message.isNote) readOutcome(message, events);
    else if (events.length > 0) readNote(message, events, input);
  }
  return { input, events };
}

function readOutcome(message: Message, events: MatchEvent[]): void {
  const kind = outcomeOf(message.words)!;
  const line = message.file === COMMAND_LINE ? undefined : message.line;
  const last = events.at(-1);
  const errors = kind === 'invalid-pattern' ? [message.words] : [];
  // Under -v a match is reported before its line is judged, and one pattern can have several errors.
  const continues = last?.kind === (kind === 'wrong-line' ? 'match' : 'invalid-pattern') && last.line === line;
  if (continues && kind === 'wrong-line') last.kind = kind;
  else if (continues && kind === 'invalid-pattern') last.errors.push(...errors);
  else {
    const input = { start: 0, end: 0 };
    events.push({ kind, directive: directiveOf(message), line, input, captures: [], substitutions: [], errors });
  }
}

/** An error in a pattern does not name its directive, but quotes its line. */
function directiveOf({ file, words, quote }: Message): string {
  if (words.startsWith('implicit EOF')) return 'eof';
  if (file === COMMAND_LINE) return 'not';
  const named = outcomeOf(words) === 'invalid-pattern' ? quote : words.slice(0, words.indexOf(':') + 1);
  const suffix = /-(NEXT|SAME|EMPTY|NOT|DAG|LABEL|COUNT)(?:-\d+)?(?:\{LITERAL\})?:/.exec(named)?.[1];
  return suffix?.toLowerCase() ?? 'check';
}

function readNote({ words, line, column, length }: Message, events: MatchEvent[], input: PartialInput): void {
  const event = events.at(-1)!;
  const start = input.offsetOf(line, column);
  const point: Span = { start, end: start };
  const underlined: Span = { start, end: input.offsetOf(line, column + length) };
  const substitution = readSubstitutionNote(words);
  const name = readCaptureNote(words);
  if (substitution) event.substitutions.push(substitution);
  if (name !== undefined)
    event.captures.push({ name, value: input.text.slice(start, underlined.end), input: underlined });
  else if (words.startsWith('match discarded')) event.kind = 'discarded';
  else if (words.startsWith('found here')) event.input = /^(empty|eof)$/.test(event.directive) ? point : underlined;
  else if (words.startsWith('possible intended match')) {
    events.push({ ...event, kind: 'fuzzy', input: point, captures: [], substitutions: [], errors: [] });
  } else if ((PLACES.test(words) || substitution) && event.input.start === event.input.end) event.input = point;
}

/** Only the messages tell where the match before a `wrong-line` ended. */
export function addPreviousEnds(messages: Message[], events: MatchEvent[], input: PartialInput): void {
  const misplaced = new Map(events.filter((event) => event.kind === 'wrong-line').map((event) => [event.line, event]));
  let event: MatchEvent | undefined;
  for (const { isNote, words, line, column } of messages) {
    if (!isNote) event = misplaced.get(line);
    else if (event && words.startsWith('previous match ended') && input.shows(line)) {
      event.searched ??= { start: Math.min(input.offsetOf(line, column), event.input.start), end: event.input.end };
    }
  }
}
