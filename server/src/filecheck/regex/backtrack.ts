import { LimitExceeded, LIMITS, type StepBudget } from '../limits';
import type { State } from './automaton';
import { anchorHolds, type Slots, type Subject } from './steps';

export const BACKTRACKING = 'matching a back-reference';

/** Tries the ways through an automaton one by one, which only a back-reference needs. */
export class Backtracker {
  private readonly slots: Slots = [];
  /** For each depth of loops, where the last pass began. As in FileCheck, backtracking does not restore it. */
  private readonly passStarts: number[] = [];
  /** A state to resume at, or a slot to restore. Each has its offset in `trailOffsets`. */
  private readonly trail: (State | number)[] = [];
  private readonly trailOffsets: number[] = [];
  private offset = 0;

  constructor(
    private readonly subject: Subject,
    private readonly budget: StepBudget,
  ) {}

  /** Of the matches from `start` that stop at one of `ends`, which ascend, the first of the longest. */
  longest(entry: State, start: number, ends: number[]): Slots | undefined {
    const limit = ends.at(-1)!;
    const allowed = new Set(ends);
    let best: Slots | undefined;
    this.offset = start;
    for (let state: State | undefined = entry; state; state = this.pass(state, limit) ?? this.retreat()) {
      this.budget.spend(1, BACKTRACKING);
      if (state.next || (best && best[1]! >= this.offset) || !allowed.has(this.offset)) continue;
      best = [start, this.offset, ...this.slots.slice(2)];
      if (this.offset === limit) break;
    }
    return best;
  }

  /** Returns the state to go on to, if there is one. */
  private pass(state: State, limit: number): State | undefined {
    const { offset } = this;
    switch (state.kind) {
      case 'byte':
      case 'set':
        return offset < limit && state.accepts(this.subject.text.charCodeAt(this.offset++)) ? state.next : undefined;
      case 'anchor':
        return anchorHolds(state.anchor!, this.subject.text, offset) ? state.next : undefined;
      case 'back-reference':
        return this.takeGroup(state.value, limit) ? state.next : undefined;
      case 'fork':
        this.remember(state.other!, offset);
        break;
      case 'save':
        this.remember(state.value, this.slots[state.value] ?? -1);
        this.slots[state.value] = offset;
        break;
      case 'loop-end':
        if (this.passStarts[state.value] === offset) return state.other;
        this.remember(state.other!, offset);
        this.passStarts[state.value] = offset;
        break;
      case 'loop-start':
        this.passStarts[state.value] = offset;
    }
    return state.next;
  }

  private takeGroup(group: number, limit: number): boolean {
    const { exact } = this.subject;
    const start = this.slots[2 * group]!;
    const end = this.slots[2 * group + 1] ?? -1;
    const from = this.offset;
    this.offset += end - start;
    if (end < 0 || this.offset > limit) return false;
    this.budget.spend((end - start) >> 3, BACKTRACKING);
    return exact.startsWith(exact.slice(start, end), from);
  }

  private remember(entry: State | number, offset: number): void {
    if (this.trail.push(entry) > LIMITS.openChoices) {
      throw new LimitExceeded(`${BACKTRACKING} keeps more than ${LIMITS.openChoices} choices open`);
    }
    this.trailOffsets.push(offset);
  }

  private retreat(): State | undefined {
    for (let entry = this.trail.pop(); entry !== undefined; entry = this.trail.pop()) {
      const offset = this.trailOffsets.pop()!;
      if (typeof entry === 'number') this.slots[entry] = offset;
      else {
        this.offset = offset;
        return entry;
      }
    }
    return undefined;
  }
}
