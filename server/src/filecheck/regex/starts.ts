import type { Bytes } from '../../text/bytes';
import type { Span } from '../../text/span';
import { Automaton, type State } from './automaton';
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

/** Some regexes have exponentially many situations. Past this many states in all of them, a scanner gives up. */
const STATES_KEPT = 50_000;

/** The states that threads can be in, at some offset. */
interface Situation {
  /** Those that wait for a byte. */
  waiting: State[];
  hasMatched: boolean;
  /** By byte, as far as known. */
  next: (Situation | undefined)[];
}

/**
 * A deterministic automaton, built as the text asks for it, that passes over a byte in one step. It takes every anchor
 * to hold, so it can only rule stretches out.
 */
class Scanner {
  private readonly entry: State;
  private readonly numbers = new Map<State, number>();
  private readonly situations = new Map<string, Situation>();
  /** Where no thread from an earlier offset is alive. */
  private readonly idle: Situation;
  private size = 0;

  constructor(steps: Step[]) {
    this.entry = new Automaton(steps, false).boundaries[0]!;
    this.idle = this.situationAt([]);
  }

  /** The next stretch in which a match may start. None starts between `from` and there. */
  scan(text: Bytes, from: number): Span | undefined {
    const { idle } = this;
    let situation = idle;
    let start = from;
    let at = from;
    for (; !situation.hasMatched; at++) {
      if (at === text.length) return undefined;
      const byte = text.charCodeAt(at);
      const next = situation.next[byte] ?? this.learn(situation, byte);
      if (!next) return { start, end: text.length + 1 };
      if (next === idle) start = at + 1;
      situation = next;
    }
    return { start, end: at + 1 };
  }

  private learn(situation: Situation, byte: number): Situation | undefined {
    if (this.size > STATES_KEPT) return undefined;
    const reached = situation.waiting.filter((state) => state.accepts(byte)).map((state) => state.next!);
    return (situation.next[byte] = this.situationAt(reached));
  }

  private situationAt(reached: State[]): Situation {
    const { numbers, situations } = this;
    for (const state of reached) if (!numbers.has(state)) numbers.set(state, numbers.size);
    const key = [...new Set(reached.map((state) => numbers.get(state)))].sort().join();
    if (!situations.has(key)) situations.set(key, this.expand(reached));
    return situations.get(key)!;
  }

  private expand(reached: State[]): Situation {
    const states = new Set([this.entry, ...reached]);
    const situation: Situation = { waiting: [], hasMatched: false, next: new Array<undefined>(256).fill(undefined) };
    for (const state of states) {
      if (state.kind === 'byte' || state.kind === 'set') situation.waiting.push(state);
      else if (!state.next) situation.hasMatched = true;
      else {
        if (state.kind !== 'back-reference') states.add(state.next);
        if (state.other) states.add(state.other);
      }
    }
    this.size += states.size;
    return situation;
  }
}
