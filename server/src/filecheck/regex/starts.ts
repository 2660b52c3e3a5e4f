import type { Bytes } from '../../text/bytes';
import type { ByteSet } from './byte-set';
import { someStep, type Step, takesNewline } from './steps';

/** A text this long is taken to be rare. */
const RARE_LENGTH = 4;

/** Most searches end sooner, and do not repay working out the first bytes. */
const STARTS_BEFORE_FIRST_BYTES = 50;

/** A text that every match contains, and where a match starts as seen from it. */
interface Landmark {
  text: Bytes;
  start: 'there' | 'same-line' | 'anywhere';
}

/** Skips the places where no match can start. */
export class Starts {
  private readonly landmark: Landmark;
  private landmarkAt = -1;
  private firstBytes: ByteSet | undefined;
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
    if (++this.given === STARTS_BEFORE_FIRST_BYTES) {
      const bytes = new Uint8Array(256);
      if (!addFirstBytes(this.steps, bytes)) this.firstBytes = bytes;
    }
    const { firstBytes, text } = this;
    let at = this.nearLandmark(from);
    if (at < 0 || !firstBytes) return at;
    while (at < text.length && firstBytes[text.charCodeAt(at)] === 0) at++;
    return at < text.length ? at : -1;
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

/** Adds the bytes that a match can start with, and returns whether it may also be empty. */
function addFirstBytes(steps: Step[], bytes: ByteSet): boolean {
  return steps.every((step) => {
    switch (step.kind) {
      case 'text':
        bytes[step.text.charCodeAt(0)] = 1;
        return false;
      case 'run':
        step.set.forEach((member, byte) => (bytes[byte]! |= member));
        return step.min === 0;
      case 'choice':
        return step.branches.map((branch) => addFirstBytes(branch, bytes)).includes(true);
      case 'loop':
        return addFirstBytes(step.body, bytes);
      case 'back-reference':
        return addFirstBytes(step.shape, bytes);
      default:
        return true;
    }
  });
}
