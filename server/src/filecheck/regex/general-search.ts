import { firstIndexWhere } from '../../base/sorted';
import type { Bytes } from '../../text/bytes';
import type { StepBudget } from '../limits';
import { Automaton, type State } from './automaton';
import { Backtracker, BACKTRACKING } from './backtrack';
import { Starts } from './starts';
import { isForgetful, type Slots, someStep, type Step, type Subject } from './steps';
import { Threads } from './threads';

/** Moving all threads by one byte costs about as much as this many steps of backtracking. */
const STEPS_PER_ADVANCE = 8;

/** Finds the first and longest match of any regex: in linear time, unless it has a back-reference. */
export class GeneralSearch {
  private readonly forward: Automaton;
  private backward: Automaton | undefined;
  private readonly hasBackReference: boolean;
  private readonly initialMerges: Set<State>;

  constructor(private readonly steps: Step[]) {
    this.forward = new Automaton(steps, false);
    this.initialMerges = someStep(steps, isForgetful) ? this.forward.initialMerges() : new Set();
    this.hasBackReference = someStep(steps, (step) => step.kind === 'back-reference');
  }

  /** Fills in the slots of the outermost groups, if `wantsGroups`. */
  search(subject: Subject, wantsGroups: boolean, budget: StepBudget): Slots | undefined {
    const { text } = subject;
    if (this.hasBackReference) return this.searchWithBackReferences(subject, budget);
    const slots = this.extent(text, 0);
    if (slots && wantsGroups) this.divide(text, slots);
    return slots;
  }

  /**
   * FileCheck looks for the start of a match no further back than the last offset at which its automaton was in its
   * initial states. The last branch of a forgetful choice leads back to those, so `(x*|a)b` finds only `b` in `ab`.
   */
  private forgetfulStart(text: Bytes, from: number): number {
    let start = from;
    let hasMatched = false;
    const watch = (boundary: number): boolean => !(hasMatched ||= boundary === this.steps.length);
    const threads = new Threads(this.forward, text, from, watch, true);
    for (threads.spawn(0); !hasMatched && threads.offset < text.length; threads.spawn(0)) {
      if (threads.allLeadTo(this.initialMerges)) start = threads.offset + 1;
      threads.advance();
    }
    return start;
  }

  /** The start and the end of the first and longest match. */
  private extent(text: Bytes, earliest: number): Slots | undefined {
    const from = this.initialMerges.size > 0 ? this.forgetfulStart(text, earliest) : earliest;
    const starts = new Starts(this.steps, text);
    const last = this.steps.length;
    let best: Slots | undefined;
    const keepBest = (boundary: number, offset: number, start: number): boolean => {
      if (boundary === last && (!best || start <= best[0]!)) best = [start, offset];
      return true;
    };
    const threads = new Threads(this.forward, text, from, keepBest, true);
    for (; ; threads.advance(best?.[0])) {
      if (!best && threads.count === 0) {
        const start = starts.next(threads.offset);
        if (start < 0) return undefined;
        threads.jumpTo(start);
      }
      if (!best) threads.spawn(0);
      if (threads.offset === text.length || (best && threads.count === 0)) return best;
    }
  }

  /** All offsets up to `limit` at which the steps from boundary `first` to boundary `last` can end. */
  private ends(text: Bytes, start: number, limit: number, first: number, last: number): number[] {
    const ends: number[] = [];
    const threads = new Threads(this.forward, text, start, (boundary, offset) => {
      if (boundary === last) ends.push(offset);
      return boundary !== last;
    });
    threads.spawn(first);
    while (threads.count > 0 && threads.offset < limit) threads.advance();
    return ends;
  }

  /** Gives each step in turn the most that still lets the others finish the match. */
  private divide(text: Bytes, slots: Slots): void {
    const [start, end] = slots as [number, number];
    const steps = this.steps.slice(0, this.steps.findLastIndex((step) => step.kind === 'save') + 1);
    const canFinish = this.finishingOffsets(text, start, end, steps);
    let offset = start;
    for (const [index, step] of steps.entries()) {
      if (step.kind === 'save') slots[step.slot] = offset;
      else if (step.kind === 'text') offset += step.text.length;
      else if (step.kind !== 'anchor') {
        offset = this.ends(text, offset, end, index, index + 1).findLast((at) => canFinish[index]!.has(at))!;
      }
    }
  }

  /** For each step, the offsets from which the steps after it reach `end`. */
  private finishingOffsets(text: Bytes, start: number, end: number, steps: Step[]): OffsetSet[] {
    const sets = steps.map(() => new OffsetSet());
    this.backward ??= new Automaton(this.steps, true);
    const threads = new Threads(this.backward, text, end, (boundary, offset) => {
      if (boundary > 0) sets[boundary - 1]?.add(offset);
      return true;
    });
    threads.spawn(this.steps.length);
    while (threads.offset > start) threads.advance();
    return sets;
  }

  /** The automaton takes a back-reference for any text of its group's shape, so it finds the places worth trying. */
  private searchWithBackReferences(subject: Subject, budget: StepBudget): Slots | undefined {
    const { text } = subject;
    for (let from = 0; from <= text.length;) {
      const [start, end] = this.extent(text, from) ?? [];
      if (start === undefined || end === undefined) break;
      budget.spend(2 * STEPS_PER_ADVANCE * (end - start + 1), BACKTRACKING);
      const ends = this.ends(text, start, end, 0, this.steps.length);
      const slots = new Backtracker(subject, budget).longest(this.forward.boundaries[0]!, start, ends);
      if (slots) return slots;
      from = start + 1;
    }
    return undefined;
  }
}

/** Offsets that are added in descending order, kept as runs because they mostly come in runs. */
class OffsetSet {
  /** The highest and the lowest offset of each run. */
  private readonly bounds: number[] = [];

  add(offset: number): void {
    const { bounds } = this;
    if (bounds.at(-1) === offset + 1) bounds[bounds.length - 1] = offset;
    else bounds.push(offset, offset);
  }

  has(offset: number): boolean {
    const { bounds } = this;
    const run = firstIndexWhere(bounds.length / 2, (index) => bounds[2 * index + 1]! <= offset);
    return 2 * run < bounds.length && bounds[2 * run]! >= offset;
  }
}
