import type { Bytes } from '../../text/bytes';
import { Scanner } from './scanner';
import { someStep, type Step, takesNewline } from './steps';

/** A text this long is taken to be rare. */
const RARE_LENGTH = 4;

/** A scanner repays building it once this many starts have failed, if they lie close together. */
const STARTS_BEFORE_SCANNING = 500;
const CLOSE_BYTES = 64;

/** A text that every match contains, and where a match starts as seen from it. */
interface Landmark {
  text: Bytes;
  start: 'there' | 'same-line' | 'anywhere';
}

/** Skips the places where no match can start. */
export class Starts {
  private readonly landmark: Landmark;
  private landmarkAt = -1;
  private scanner: Scanner | undefined;
  private scannedTo = 0;
  private given = 0;

  constructor(
    private readonly steps: Step[],
    private readonly text: Bytes,
  ) {
    this.landmark = landmarkOf(steps);
  }

  /** The first offset from `from` on where a match may start, or -1. Offsets must not go back. */
  next(from: number): number {
    if (from > this.text.length) return -1;
    const at = this.nearLandmark(from);
    if (at < this.scannedTo) return at;
    if (++this.given >= STARTS_BEFORE_SCANNING && at < this.given * CLOSE_BYTES)
      this.scanner ??= new Scanner(this.steps);
    if (!this.scanner) return at;
    const stretch = this.scanner.scan(this.text, at);
    this.scannedTo = stretch?.end ?? 0;
    return stretch?.start ?? -1;
  }

  private nearLandmark(from: number): number {
    const { landmark, text } = this;
    if (from <= this.landmarkAt || landmark.text === '') return from;
    const found = (this.landmarkAt = text.indexOf(landmark.text, from));
    if (found < 0 || landmark.start === 'there') return found;
    return landmark.start === 'anywhere' ? from : from + text.slice(from, found).lastIndexOf('\n') + 1;
  }
}

/** The first text that is rare, or else the longest. */
function landmarkOf(steps: Step[]): Landmark {
  let best: Landmark = { text: '', start: 'anywhere' };
  let start: Landmark['start'] = 'there';
  for (const step of steps) {
    if (step.kind === 'text' && step.text.length > best.text.length) best = { text: step.text, start };
    if (best.text.length >= RARE_LENGTH) break;
    if (step.kind === 'save' || step.kind === 'anchor') continue;
    start = start === 'anywhere' || someStep([step], takesNewline) ? 'anywhere' : 'same-line';
  }
  return best;
}
