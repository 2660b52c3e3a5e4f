import type { Bytes } from '../../text/bytes';
import type { Span } from '../../text/span';
import type { CheckEvent, EventKind } from '../events';
import type { Verbosity } from '../options';
import type { CheckFile } from '../syntax/tree';
import { captureNote, substitutionNote } from './notes';
import type { Color, Source } from './source';

interface Marker {
  lead: string;
  color: Color;
  note: Bytes;
}

/** How the dump draws each kind of event. */
export const MARKERS: Record<EventKind, Marker> = {
  match: { lead: '^', color: 'green', note: '' },
  'excluded-absent': { lead: 'X', color: 'green', note: '' },
  discarded: { lead: '!', color: 'cyan', note: 'discard: overlaps earlier match' },
  'no-match': { lead: 'X', color: 'red', note: 'error: no match found' },
  'wrong-line': { lead: '!', color: 'red', note: 'error: match on wrong line' },
  'excluded-match': { lead: '!', color: 'red', note: 'error: no match expected' },
  'invalid-pattern': { lead: 'X', color: 'red', note: 'error: match failed for invalid pattern' },
  fuzzy: { lead: '?', color: 'magenta', note: 'possible intended match' },
};

/** One annotation in a dump: an event, or a note on one. Lines and columns count from 1. */
export interface Mark extends Marker {
  kind: EventKind;
  label: string;
  /** Its place among the marks, which orders those on one line. */
  order: number;
  firstLine: number;
  lastLine: number;
  startColumn: number;
  /** On `lastLine`, excluded. */
  endColumn: number;
}

export function marksOf(events: CheckEvent[], file: CheckFile, input: Source, verbosity: Verbosity): Mark[] {
  const marks: Mark[] = [];
  const byPlace = new Map<number | string, Mark[]>();
  for (const event of events) {
    const { kind, source } = event;
    const label = `${event.directive}:${event.line ?? `imp${file.implicitNots.indexOf(source!) + 1}`}`;
    // Marks are numbered by place, and a last -EMPTY has the same place as the end-of-file check.
    const place = source?.origin ? label : (source?.pattern.start ?? file.end);
    const siblings = byPlace.get(place) ?? [];
    byPlace.set(place, siblings);
    const add = (span: Span, note?: Bytes): void => {
      const mark = markOf(kind, label, marks.length, span, note, input);
      marks.push(mark);
      siblings.push(mark);
    };
    add(event.input);
    if (kind === 'wrong-line' && verbosity === 0) continue;
    const start = { start: event.input.start, end: event.input.start };
    for (const error of event.errors) add(start, error);
    for (const binding of event.substitutions) add(start, substitutionNote(binding));
    for (const binding of event.captures) add(binding.input!, captureNote(binding));
  }
  for (const siblings of byPlace.values()) {
    if (siblings.length > 1) siblings.forEach((mark, index) => (mark.label += `'${index}`));
  }
  return marks;
}

function markOf(
  kind: EventKind,
  label: string,
  order: number,
  span: Span,
  note: Bytes | undefined,
  input: Source,
): Mark {
  const marker = MARKERS[kind];
  const start = input.position(span.start);
  const end = input.position(span.end);
  const isOneLine = start.line === end.line;
  const endsWithLine = !isOneLine && end.column === 1;
  return {
    kind,
    label,
    order,
    lead: note !== undefined && isOneLine && start.column === end.column ? ' ' : marker.lead,
    color: marker.color,
    note: note ?? marker.note,
    firstLine: start.line,
    lastLine: endsWithLine ? end.line - 1 : end.line,
    startColumn: start.column,
    endColumn: endsWithLine ? Infinity : isOneLine ? Math.max(start.column + 1, end.column) : end.column,
  };
}
