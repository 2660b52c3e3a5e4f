// The fast path, for regexes without choices, loops or back-references: nearly all real patterns.
//
// Greedy backtracking gives the POSIX answer for these. Take two matches from one start, and at each boundary between
// steps pick the later offset: that is a match too. So the match that is greediest from the left is also the longest.
import type { Bytes } from '../../text/bytes';
import { Landmark } from './landmark';
import { anchorHolds, type Slots, type Step } from './steps';

/** Backtracking can be slow. Past this much work, and some more for each byte passed, the automaton takes over. */
const WORK_ALLOWED = 20_000;
const WORK_PER_BYTE = 16;

export function isFlat(step: Step): boolean {
  if (step.kind === 'anchor') return step.anchor === 'line-start' || step.anchor === 'line-end';
  return step.kind === 'text' || step.kind === 'run' || step.kind === 'save';
}

/** Finds the first and longest match of steps that are all flat. */
export function searchFlat(steps: Step[], text: Bytes): Slots | undefined | 'too-slow' {
  const landmark = new Landmark(steps, text);
  const attempt = new Attempt(steps, text);
  const lead = steps.find((step) => step.kind !== 'save');
  for (let start = landmark.nextStart(0); start >= 0; start = landmark.nextStart(start + 1)) {
    const allowed = WORK_ALLOWED + steps.length + WORK_PER_BYTE * start;
    if (attempt.matchesAt(start, allowed)) return attempt.slots();
    if (attempt.work > allowed) return 'too-slow';
    // A later start within a leading run would only try the same ends again.
    if (lead?.kind === 'run' && lead.max === Infinity) start = runEnd(lead, text, start);
  }
  return undefined;
}

function runEnd({ set, max }: Extract<Step, { kind: 'run' }>, text: Bytes, start: number): number {
  const limit = max < text.length - start ? start + max : text.length;
  let at = start;
  while (at < limit && set[text.charCodeAt(at)] === 1) at++;
  return at;
}

class Attempt {
  work = 0;
  /** Where each step starts, and last where the match ends. */
  private readonly offsets: number[] = [];

  constructor(
    private readonly steps: Step[],
    private readonly text: Bytes,
  ) {}

  matchesAt(start: number, allowed: number): boolean {
    const { steps, offsets } = this;
    offsets[0] = start;
    for (let index = 0; index < steps.length; index++) {
      const end = this.endOf(steps[index]!, offsets[index]!);
      if (end >= 0) offsets[index + 1] = end;
      else {
        index = this.shortenRunBefore(index);
        if (index < 0 || this.work > allowed) return false;
      }
    }
    return true;
  }

  slots(): Slots {
    const { steps, offsets } = this;
    const slots = [offsets[0]!, offsets[steps.length]!];
    for (let index = 0; index < steps.length; index++) {
      const step = steps[index]!;
      if (step.kind === 'save') slots[step.slot] = offsets[index]!;
    }
    return slots;
  }

  /** Where a step ends when it takes all that it can, or -1. */
  private endOf(step: Step, at: number): number {
    const { text } = this;
    this.work++;
    if (step.kind === 'text') return text.startsWith(step.text, at) ? at + step.text.length : -1;
    if (step.kind === 'anchor') return anchorHolds(step.anchor, text, at) ? at : -1;
    if (step.kind !== 'run') return at;
    const end = runEnd(step, text, at);
    this.work += end - at;
    return end - at >= step.min ? end : -1;
  }

  /** Takes a byte from the last run that can spare one, and returns that run's index, or -1. */
  private shortenRunBefore(failed: number): number {
    const { steps, offsets } = this;
    for (let index = failed - 1; index >= 0; index--) {
      const step = steps[index]!;
      if (step.kind === 'run' && offsets[index + 1]! - offsets[index]! > step.min) {
        offsets[index + 1]!--;
        return index;
      }
    }
    return -1;
  }
}
