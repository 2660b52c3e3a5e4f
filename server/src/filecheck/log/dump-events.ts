import type { Span } from '../../text/span';
import type { EventKind, MatchEvent } from '../events';
import { MARKERS } from '../report/marks';
import { readCaptureNote, readSubstitutionNote } from '../report/notes';
import type { Annotation } from './dump-rows';
import type { PartialInput } from './partial-input';

const KINDS = Object.keys(MARKERS) as EventKind[];
/** Notes on an invalid pattern that are not its errors. */
const ASIDE = /^(?:for:|at:|pattern attempts to capture )/;

/** The events of a dump, by the line of their directive: a dump does not tell in which order they happened. */
export function eventsOfDump(annotations: Annotation[], input: PartialInput): MatchEvent[] {
  const byLabel = new Map<string, Annotation[]>();
  for (const annotation of annotations) {
    if (!byLabel.has(annotation.label)) byLabel.set(annotation.label, []);
    byLabel.get(annotation.label)!.push(annotation);
  }
  const events = [...byLabel].flatMap(([label, own]) => new DirectiveReader(label, input).read(own));
  return events.sort((one, other) => (one.line ?? 0) - (other.line ?? 0));
}

/** Newer releases add words to a note, and leave out the `X` of a search range. */
function kindOf({ lead, note }: Annotation): EventKind | undefined {
  return KINDS.find((kind) => {
    const marker = MARKERS[kind];
    if (marker.note === '') return note === '' && lead === marker.lead;
    return note.startsWith(marker.note) && (lead === marker.lead || (lead === '' && marker.lead === 'X'));
  });
}

/** Reads the annotations of one directive. */
class DirectiveReader {
  private readonly events: MatchEvent[] = [];
  /** The event that notes belong to. */
  private current: MatchEvent | undefined;
  /** The latest search range between `{` and `}`. It means an absent -NOT, unless another event follows it. */
  private range: MatchEvent | undefined;

  constructor(
    private readonly label: string,
    private readonly input: PartialInput,
  ) {}

  read(annotations: Annotation[]): MatchEvent[] {
    let expected = 0;
    for (const annotation of annotations.sort((one, other) => one.index - other.index)) {
      // What is missing was elided, and may have been another event.
      if (annotation.index !== expected) this.current = undefined;
      expected = annotation.index + 1;
      if (!this.readBrace(annotation) && !this.readEvent(annotation)) this.readNote(annotation);
    }
    return this.events.filter((event) => event.kind !== 'excluded-absent' || event.directive === 'not');
  }

  /** The braces stand just outside the range. */
  private readBrace({ lead, line, column, endColumn }: Annotation): boolean {
    const { input } = this;
    if (lead.startsWith('{')) {
      this.range = this.add('excluded-absent', { start: input.offsetOf(line, column + 1), end: input.text.length });
    }
    const span = this.range?.input;
    if (lead.endsWith('}') && span) span.end = Math.max(span.start, input.offsetOf(line, endColumn - 1));
    return /[{}]/.test(lead);
  }

  private readEvent(annotation: Annotation): boolean {
    const kind = kindOf(annotation);
    if (!kind) return false;
    const { range, events } = this;
    const searched = range && events.at(-1) === range ? events.pop()!.input : undefined;
    const span = annotation.lead === '' && range ? range.input : this.spanOf(annotation);
    // An empty range is drawn like one of one byte.
    const isEmpty = kind === 'fuzzy' || (MARKERS[kind].lead !== 'X' && /^(empty|eof):/.test(this.label));
    this.add(kind, isEmpty ? { start: span.start, end: span.start } : span).searched = searched;
    return true;
  }

  private readNote(annotation: Annotation): void {
    const { current } = this;
    const { lead, note } = annotation;
    const substitution = readSubstitutionNote(note);
    const name = readCaptureNote(note);
    if (substitution) current?.substitutions.push(substitution);
    else if (name !== undefined) {
      const input = lead === '' ? undefined : this.spanOf(annotation);
      current?.captures.push({ name, value: input ? this.input.text.slice(input.start, input.end) : '', input });
    } else if (lead !== '') this.current = undefined;
    else if (current?.kind === 'invalid-pattern' && !ASIDE.test(note)) current.errors.push(note);
  }

  private spanOf({ line, column, lastLine, endColumn }: Annotation): Span {
    const start = this.input.offsetOf(line, column);
    return { start, end: Math.max(start, this.input.offsetOf(lastLine, endColumn)) };
  }

  private add(kind: EventKind, input: Span): MatchEvent {
    const [directive = '', place = ''] = this.label.split(':');
    const line = place.startsWith('imp') ? undefined : Number(place);
    this.current = { kind, directive, line, input, captures: [], substitutions: [], errors: [] };
    this.events.push(this.current);
    return this.current;
  }
}
