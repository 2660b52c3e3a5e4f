import type { Bytes } from '../../text/bytes';
import type { Span } from '../../text/span';
import { Automaton, type State } from './automaton';
import { someStep, type Step, takesNewline } from './steps';

/** A literal this long is rare enough to search for. */
const RARE_LENGTH = 4;

/** Building a DFA pays off once this many attempts to match have failed, at offsets that lie close together. */
const STARTS_BEFORE_SCANNING = 500;
const CLOSE_BYTES = 64;

/** Literal text that every match contains. `start` tells where the match begins: at it, on its line, or further back. */
interface RequiredLiteral {
  text: Bytes;
  start: 'there' | 'same-line' | 'anywhere';
}

/** Skips the places where no match can start. */
export class Starts {
  private readonly literal: RequiredLiteral;
  private literalAt = -1;
  private dfa: LazyDfa | undefined;
  private scannedTo = 0;
  private given = 0;

  constructor(
    private readonly steps: Step[],
    private readonly text: Bytes,
  ) {
    this.literal = requiredLiteralOf(steps);
  }

  /** The first offset from `from` on where a match may start, or -1. Offsets must not go back. */
  next(from: number): number {
    if (from > this.text.length) return -1;
    const at = this.nearLiteral(from);
    if (at < this.scannedTo) return at;
    if (++this.given >= STARTS_BEFORE_SCANNING && at < this.given * CLOSE_BYTES) this.dfa ??= new LazyDfa(this.steps);
    if (!this.dfa) return at;
    const stretch = this.dfa.scan(this.text, at);
    this.scannedTo = stretch?.end ?? 0;
    return stretch?.start ?? -1;
  }

  private nearLiteral(from: number): number {
    const { literal, text } = this;
    if (from <= this.literalAt || literal.text === '') return from;
    const found = (this.literalAt = text.indexOf(literal.text, from));
    if (found < 0 || literal.start === 'there') return found;
    return literal.start === 'anywhere' ? from : from + text.slice(from, found).lastIndexOf('\n') + 1;
  }
}

/** The first literal that is rare, or else the longest. */
function requiredLiteralOf(steps: Step[]): RequiredLiteral {
  let best: RequiredLiteral = { text: '', start: 'anywhere' };
  let start: RequiredLiteral['start'] = 'there';
  for (const step of steps) {
    if (step.kind === 'text' && step.text.length > best.text.length) best = { text: step.text, start };
    if (best.text.length >= RARE_LENGTH) break;
    if (step.kind === 'save' || step.kind === 'anchor') continue;
    start = start === 'anywhere' || someStep([step], takesNewline) ? 'anywhere' : 'same-line';
  }
  return best;
}

/** A DFA can grow exponentially, so it gives up once its states hold this many NFA states in all. */
const STATES_KEPT = 50_000;

/** A set of states of the NFA. */
interface DfaState {
  /** Those that wait for a byte. */
  waiting: State[];
  hasMatched: boolean;
  /** By byte, as far as known. */
  next: (DfaState | undefined)[];
}

/**
 * A deterministic automaton whose states are made when first reached. It ignores anchors, so it can tell where no match
 * starts, but not that one does.
 */
class LazyDfa {
  private readonly entry: State;
  private readonly numbers = new Map<State, number>();
  private readonly dfaStates = new Map<string, DfaState>();
  /** Where no thread from an earlier offset is alive. */
  private readonly idle: DfaState;
  private size = 0;

  constructor(steps: Step[]) {
    this.entry = new Automaton(steps, false).boundaries[0]!;
    this.idle = this.dfaStateOf([]);
  }

  /** The next stretch in which a match may start. None starts between `from` and there. */
  scan(text: Bytes, from: number): Span | undefined {
    const { idle } = this;
    let current = idle;
    let start = from;
    let at = from;
    for (; !current.hasMatched; at++) {
      if (at === text.length) return undefined;
      const byte = text.charCodeAt(at);
      const next = current.next[byte] ?? this.addTransition(current, byte);
      if (!next) return { start, end: text.length + 1 };
      if (next === idle) start = at + 1;
      current = next;
    }
    return { start, end: at + 1 };
  }

  private addTransition(current: DfaState, byte: number): DfaState | undefined {
    if (this.size > STATES_KEPT) return undefined;
    const reached = current.waiting.filter((state) => state.accepts(byte)).map((state) => state.next!);
    return (current.next[byte] = this.dfaStateOf(reached));
  }

  private dfaStateOf(reached: State[]): DfaState {
    const { numbers, dfaStates } = this;
    for (const state of reached) if (!numbers.has(state)) numbers.set(state, numbers.size);
    const key = [...new Set(reached.map((state) => numbers.get(state)))].sort().join();
    if (!dfaStates.has(key)) dfaStates.set(key, this.expand(reached));
    return dfaStates.get(key)!;
  }

  private expand(reached: State[]): DfaState {
    const states = new Set([this.entry, ...reached]);
    const current: DfaState = { waiting: [], hasMatched: false, next: new Array<undefined>(256).fill(undefined) };
    for (const state of states) {
      if (state.kind === 'byte' || state.kind === 'set') current.waiting.push(state);
      else if (!state.next) current.hasMatched = true;
      else {
        if (state.kind !== 'back-reference') states.add(state.next);
        if (state.other) states.add(state.other);
      }
    }
    this.size += states.size;
    return current;
  }
}
