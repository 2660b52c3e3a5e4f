import { isForgetful, type Run, type Step } from './steps';
import type { Anchor, ByteSet } from './tree';

type StateKind =
  /** Takes the byte `value`. */
  | 'byte'
  | 'set'
  | 'anchor'
  /** Goes on to `next`, or else to `other`. */
  | 'fork'
  /** Ends a forgetful choice. Only its last branch leads straight here; the others pass through a `link`. */
  | 'merge'
  | 'link'
  /** Notes the offset in slot `value`. */
  | 'save'
  /** For both ends of a loop, `value` counts the loops around it. The end goes back to `next` or on to `other`. */
  | 'loop-start'
  | 'loop-end'
  /** Takes the text of group `value`. `other` leads through the group's shape instead, which accepts more. */
  | 'back-reference'
  /** Lies before the outermost step number `value`, or after them all. */
  | 'boundary';

/** One class for all kinds keeps the loops over states fast. */
export class State {
  other: State | undefined = undefined;
  set: ByteSet | undefined = undefined;
  anchor: Anchor | undefined = undefined;
  /** When a simulation last came by: see `Threads`. */
  visit = 0;

  constructor(
    readonly kind: StateKind,
    public next: State | undefined,
    readonly value = 0,
  ) {}

  accepts(byte: number): boolean {
    return this.set ? this.set[byte] === 1 : this.value === byte;
  }
}

/** A Thompson automaton. A backward one reads the text from right to left. */
export class Automaton {
  /** By number, whichever way it reads. */
  readonly boundaries: State[] = [];
  /** Counts the offsets that simulations have been at. */
  clock = 0;
  private loopDepth = 0;

  constructor(
    steps: Step[],
    readonly backward: boolean,
  ) {
    const count = steps.length;
    let state = new State('boundary', undefined, backward ? 0 : count);
    this.boundaries.push(state);
    for (let built = 1; built <= count; built++) {
      const step = steps[backward ? built - 1 : count - built]!;
      state = new State('boundary', this.step(step, state), backward ? built : count - built);
      this.boundaries.push(state);
    }
    if (!backward) this.boundaries.reverse();
  }

  /** The merges that can be reached from the start without a byte or an anchor. */
  initialMerges(): Set<State> {
    const reached = new Set([this.boundaries[0]!]);
    for (const { kind, next, other } of reached) {
      if (kind === 'byte' || kind === 'set' || kind === 'anchor') continue;
      if (next && kind !== 'back-reference') reached.add(next);
      if (other) reached.add(other);
    }
    return new Set([...reached].filter((state) => state.kind === 'merge'));
  }

  // Each of these builds the states that lead to `next`, and returns the first.

  private sequence(steps: Step[], next: State): State {
    return (this.backward ? steps : steps.toReversed()).reduce((after, step) => this.step(step, after), next);
  }

  private step(step: Step, next: State): State {
    switch (step.kind) {
      case 'text':
        return this.text(step.text, next);
      case 'run':
        return this.run(step, next);
      case 'anchor':
        return Object.assign(new State('anchor', next), { anchor: step.anchor });
      case 'save':
        return new State('save', next, step.slot);
      case 'choice':
        return this.choice(step.branches, next, isForgetful(step));
      case 'loop':
        return this.loop(step.body, next);
      case 'back-reference':
        return Object.assign(new State('back-reference', next, step.group), { other: this.sequence(step.shape, next) });
    }
  }

  private choice(branches: Step[][], next: State, forgetful: boolean): State {
    const lastExit = forgetful ? new State('merge', next) : next;
    const exit = forgetful ? new State('link', lastExit) : next;
    return branches
      .map((branch, index) => this.sequence(branch, index === branches.length - 1 ? lastExit : exit))
      .reduceRight((other, first) => fork(first, other));
  }

  private text(text: string, next: State): State {
    let state = next;
    for (let index = 0; index < text.length; index++) {
      state = new State('byte', state, text.charCodeAt(this.backward ? index : text.length - 1 - index));
    }
    return state;
  }

  private run({ set, min, max }: Run, next: State): State {
    let state: State;
    let required = min;
    if (max === Infinity) {
      state = fork(next, next);
      state.next = member(set, state);
    } else {
      // As in `stepsOf`, the optional bytes come before the last required one.
      const last = required-- > 0 ? member(set, next) : next;
      state = last;
      for (let count = min; count < max; count++) state = fork(member(set, state), last);
    }
    for (let count = 0; count < required; count++) state = member(set, state);
    return state;
  }

  private loop(body: Step[], next: State): State {
    const end = new State('loop-end', undefined, this.loopDepth++);
    end.other = next;
    end.next = this.sequence(body, end);
    return new State('loop-start', end.next, --this.loopDepth);
  }
}

function fork(first: State, other: State): State {
  const state = new State('fork', first);
  state.other = other;
  return state;
}

function member(set: ByteSet, next: State): State {
  const state = new State('set', next);
  state.set = set;
  return state;
}
