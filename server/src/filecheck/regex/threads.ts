import type { Bytes } from '../../text/bytes';
import type { Automaton, State } from './automaton';
import { anchorHolds } from './steps';

/** Told of each boundary that a thread reaches. Returns whether the thread goes on. */
type BoundaryListener = (boundary: number, offset: number, start: number) => boolean;

/** All the ways through an automaton at once, in time linear in the text. One automaton serves one of these at a time. */
export class Threads {
  count = 0;
  /** Those that wait for a byte, by where they started: of two that meet, the earlier lives on. */
  private states: State[] = [];
  private starts: number[] = [];
  private spareStates: State[] = [];
  private spareStarts: number[] = [];
  private readonly pending: State[] = [];

  constructor(
    private readonly automaton: Automaton,
    private readonly text: Bytes,
    public offset: number,
    private readonly listener: BoundaryListener,
    /** When FileCheck looks for a match, no anchor holds straight after `[[:<:]]` or `[[:>:]]`. */
    private readonly wordAnchorsBlock = false,
  ) {
    this.jumpTo(offset);
  }

  jumpTo(offset: number): void {
    this.offset = offset;
    this.automaton.clock += 2;
  }

  /** Starts a thread at a boundary. */
  spawn(boundary: number): void {
    this.follow(this.automaton.boundaries[boundary]!, this.offset, false);
  }

  /** Whether every thread that can take the next byte then comes to one of `targets`. */
  allLeadTo(targets: Set<State>): boolean {
    const byte = this.text.charCodeAt(this.offset);
    return this.states.slice(0, this.count).every((state) => !state.accepts(byte) || targets.has(state.next!));
  }

  /** Takes one byte, and drops the threads that started after `latestStart`. */
  advance(latestStart = this.text.length): void {
    const { states, starts, count } = this;
    const { backward } = this.automaton;
    const byte = this.text.charCodeAt(backward ? this.offset - 1 : this.offset);
    this.states = this.spareStates;
    this.starts = this.spareStarts;
    this.spareStates = states;
    this.spareStarts = starts;
    this.count = 0;
    this.jumpTo(this.offset + (backward ? -1 : 1));
    for (let index = 0; index < count && starts[index]! <= latestStart; index++) {
      const state = states[index]!;
      if (state.accepts(byte)) this.follow(state.next!, starts[index]!, false);
    }
  }

  /** Goes as far as it can without a byte. A visit after a word anchor is stamped lower, so that a free one may follow. */
  private follow(first: State, start: number, afterWordAnchor: boolean): void {
    const { pending, automaton } = this;
    const stamp = automaton.clock - Number(afterWordAnchor);
    const floor = pending.length;
    let state: State | undefined = first;
    while (state || pending.length > floor) {
      state ??= pending.pop()!;
      if (state.visit >= stamp) state = undefined;
      else if (state.kind === 'byte' || state.kind === 'set') {
        state.visit = automaton.clock;
        this.states[this.count] = state;
        this.starts[this.count++] = start;
        state = undefined;
      } else {
        state.visit = stamp;
        state = this.pass(state, start, afterWordAnchor);
      }
    }
  }

  private pass(state: State, start: number, afterWordAnchor: boolean): State | undefined {
    if (state.kind === 'boundary') return this.listener(state.value, this.offset, start) ? state.next : undefined;
    if (state.kind === 'back-reference') return state.other;
    if (state.other) this.pending.push(state.other);
    if (!state.anchor) return state.next;
    if (afterWordAnchor || !anchorHolds(state.anchor, this.text, this.offset)) return undefined;
    if (!this.wordAnchorsBlock || state.anchor === 'line-start' || state.anchor === 'line-end') return state.next;
    this.follow(state.next!, start, true);
    return undefined;
  }
}
