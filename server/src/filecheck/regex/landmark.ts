import type { Bytes } from '../../text/bytes';
import { someStep, type Step, takesNewline } from './steps';

/** A text that every match contains. Finding it with `indexOf` skips most of the places where no match can start. */
export class Landmark {
  private readonly text: Bytes = '';
  /** Where a match starts, seen from the landmark. */
  private readonly start: 'there' | 'same-line' | 'anywhere' = 'anywhere';
  private found = -1;

  constructor(
    steps: Step[],
    private readonly subject: Bytes,
  ) {
    let start: Landmark['start'] = 'there';
    for (const step of steps) {
      // A nearer landmark says more, unless it is too short to be rare.
      if (step.kind === 'text' && step.text.length > this.text.length && this.text.length < 4) {
        this.text = step.text;
        this.start = start;
      }
      if (this.text.length >= 4) break;
      if (step.kind === 'save' || step.kind === 'anchor') continue;
      start = start === 'anywhere' || someStep([step], takesNewline) ? 'anywhere' : 'same-line';
    }
  }

  /** The first offset from `from` on where a match may start, or -1. Offsets must not go back. */
  nextStart(from: number): number {
    const { subject } = this;
    if (from > subject.length) return -1;
    if (from <= this.found || this.text === '') return from;
    const found = (this.found = subject.indexOf(this.text, from));
    if (found < 0 || this.start === 'there') return found;
    if (this.start === 'anywhere') return from;
    return from + subject.slice(from, found).lastIndexOf('\n') + 1;
  }
}
