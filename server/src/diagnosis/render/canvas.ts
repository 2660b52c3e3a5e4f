import type { Caption, Drawing, Highlight, LineMark, LineRange, LineState } from '../../protocol';

/** The state that wins a line comes first. */
export const PRECEDENCE: LineState[] = ['failed', 'warning', 'matched', 'unreached', 'remark'];

/** One huge line can hold any number of matches, and a test can fail in every block. */
const MAX_HIGHLIGHTS = 2000;
const MAX_STRIPES = 1000;
const MAX_NOTES = 3;

/** With `yields`, its note is left to the hover if the line has a more telling one. */
type Mark = LineMark & { yields?: boolean };

/** Collects marks into a drawing that has one icon and one note for each line. */
export class Canvas {
  private readonly highlights: Highlight[] = [];
  private readonly marks = new Map<number, Mark[]>();
  private readonly captions = new Map<string, Caption>();
  private readonly ruler = new Map<string, Drawing['ruler'][number]>();

  constructor(readonly visible: LineRange[]) {}

  shows(first: number, last = first): boolean {
    return this.visible.some((range) => range.first <= last && first <= range.last);
  }

  highlight(highlight: Highlight): void {
    const { kind, range } = highlight;
    const hasRoom = this.highlights.length < MAX_HIGHLIGHTS || (kind !== 'match' && kind !== 'capture');
    if (hasRoom && this.shows(range.start.line, range.end.line)) this.highlights.push(highlight);
  }

  mark(mark: Mark): void {
    if (!this.shows(mark.line)) return;
    const known = this.marks.get(mark.line);
    if (known) known.push(mark);
    else this.marks.set(mark.line, [mark]);
  }

  caption(caption: Caption): void {
    this.captions.set(`${caption.line} ${caption.text}`, caption);
  }

  stripe(state: LineState, first: number, last = first): void {
    if (this.ruler.size < MAX_STRIPES) this.ruler.set(`${state} ${first}`, { state, first, last });
  }

  finish(): Drawing {
    const lines = [...this.marks.values()].map(merge).sort((one, other) => one.line - other.line);
    return {
      highlights: this.highlights,
      lines,
      captions: [...this.captions.values()],
      ruler: [...this.ruler.values()],
    };
  }
}

function merge(marks: Mark[]): LineMark {
  const sorted = marks.sort((one, other) => PRECEDENCE.indexOf(one.state) - PRECEDENCE.indexOf(other.state));
  const { line, state } = sorted[0]!;
  const distinct = (texts: (string | undefined)[]): string[] => [...new Set(texts.flatMap((text) => text ?? []))];
  // Beside a failure or a warning, lesser notes move to the hover.
  const isLoud = (mark: LineMark): boolean => mark.state === 'failed' || mark.state === 'warning';
  const rivals = sorted.filter((mark) => isLoud(mark) === isLoud(sorted[0]!));
  const telling = rivals.filter(({ yields }) => !yields);
  const notes = distinct((telling.length > 0 ? telling : rivals).map(({ note }) => note));
  const details = distinct(sorted.map(({ detail }) => detail));
  return {
    line,
    state,
    note: [...notes.slice(0, MAX_NOTES), ...(notes.length > MAX_NOTES ? ['…'] : [])].join(' · ') || undefined,
    detail: details.slice(0, 4 * MAX_NOTES).join('\n') || undefined,
  };
}
