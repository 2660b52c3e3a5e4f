// The fast path: plain backtracking over the steps, each of which tries its longest match first.
//
// Where all steps are texts, runs and anchors, as in nearly all real patterns, the first match is the POSIX one. Take
// two matches from one start, and at each boundary between steps pick the later offset: that is a match too. So the
// match that is greediest from the left is also the longest. With other steps, every way is tried for a longer one.
import type { Bytes } from '../../text/bytes';
import { Starts } from './starts';
import { anchorHolds, isForgetful, type Run, type Slots, someStep, type Step, type Subject } from './steps';

/** Backtracking can be slow. Past this much work, and some more for each byte passed, the automaton takes over. */
const WORK_ALLOWED = 20_000;
const WORK_PER_BYTE = 16;

/** Whether the fast path can take a regex as one part of a pattern. */
export function isQuick(steps: Step[]): boolean {
  const isSlow = (step: Step): boolean =>
    step.kind === 'loop' ||
    isForgetful(step) ||
    step.kind === 'back-reference' ||
    (step.kind === 'anchor' && step.anchor.startsWith('word'));
  return !someStep(steps, isSlow);
}

/** Finds the first and longest match. Steps must be quick, or else back-references where there is no choice. */
export function searchQuickly(steps: Step[], subject: Subject): Slots | undefined | 'too-slow' {
  const { text } = subject;
  const starts = new Starts(steps, text);
  const attempt = new Attempt(steps, subject);
  const lead = attempt.firstIsLongest ? steps.find((step) => step.kind !== 'save') : undefined;
  for (let start = starts.next(0); start >= 0; start = starts.next(start + 1)) {
    const slots = attempt.matchAt(start);
    if (attempt.work > attempt.allowed) return 'too-slow';
    if (slots) return slots;
    // A later start within a leading run would only try the same ends again.
    if (lead?.kind === 'run' && lead.max === Infinity) start = runEnd(lead, text, start);
  }
  return undefined;
}

function runEnd({ set, max }: Run, text: Bytes, start: number): number {
  const limit = max < text.length - start ? start + max : text.length;
  let at = start;
  while (at < limit && set[text.charCodeAt(at)] === 1) at++;
  return at;
}

class Attempt {
  work = 0;
  allowed = 0;
  readonly firstIsLongest: boolean;
  private readonly text: Bytes;
  /** Where each step starts, and last where the match ends. */
  private readonly offsets: number[];
  /** For each choice, the ends that it has not tried yet, in ascending order. */
  private readonly untried: number[][] = [];
  private readonly slots: Slots = [0, 0];

  constructor(
    private readonly steps: Step[],
    private readonly subject: Subject,
  ) {
    this.text = subject.text;
    this.offsets = new Array<number>(steps.length + 1).fill(0);
    this.firstIsLongest = steps.every(({ kind }) => kind !== 'choice' && kind !== 'back-reference');
  }

  matchAt(start: number): Slots | undefined {
    const { steps, offsets, slots } = this;
    this.allowed = WORK_ALLOWED + steps.length + WORK_PER_BYTE * start;
    offsets[0] = slots[0] = start;
    let best: Slots | undefined;
    for (let index = 0; ; index++) {
      const end = index < steps.length ? this.take(index) : -1;
      if (end >= 0) {
        offsets[index + 1] = end;
        continue;
      }
      if (index === steps.length && (!best || offsets[index]! > best[1]!)) {
        slots[1] = offsets[index]!;
        if (this.firstIsLongest) return slots;
        best = [...slots];
      }
      do index--;
      while (index >= 0 && !this.shorten(index));
      if (index < 0 || this.work > this.allowed) return best;
    }
  }

  /** Where a step ends when it takes all that it can, or -1. */
  private take(index: number): number {
    const step = this.steps[index]!;
    const at = this.offsets[index]!;
    if (step.kind === 'save') return (this.slots[step.slot] = at);
    if (step.kind === 'choice') return (this.untried[index] = this.allEnds(step, [at])).pop() ?? -1;
    if (step.kind !== 'back-reference') return this.lastEnd(step, at);
    const { exact } = this.subject;
    const wanted = exact.slice(this.slots[2 * step.group], this.slots[2 * step.group + 1]);
    this.work += 1 + wanted.length;
    return exact.startsWith(wanted, at) ? at + wanted.length : -1;
  }

  /** Moves a step's end back to the next place worth trying, if there is one. */
  private shorten(index: number): boolean {
    const { steps, offsets, text } = this;
    const step = steps[index]!;
    if (step.kind === 'choice') return (offsets[index + 1] = this.untried[index]!.pop() ?? -1) >= 0;
    if (step.kind !== 'run') return false;
    const shortest = offsets[index]! + step.min;
    const next = steps[index + 1]?.kind === 'save' ? steps[index + 2] : steps[index + 1];
    let end = offsets[index + 1]! - 1;
    if (next?.kind === 'text') {
      const wanted = next.text.charCodeAt(0);
      while (end >= shortest && text.charCodeAt(end) !== wanted) end--;
    }
    offsets[index + 1] = end;
    return end >= shortest;
  }

  private lastEnd(step: Step, at: number): number {
    const { text } = this;
    this.work++;
    if (step.kind === 'text') return text.startsWith(step.text, at) ? at + step.text.length : -1;
    if (step.kind === 'anchor') return anchorHolds(step.anchor, text, at) ? at : -1;
    if (step.kind !== 'run') return at;
    const end = runEnd(step, text, at);
    this.work += end - at;
    return end - at >= step.min ? end : -1;
  }

  /** Everywhere that a step can end when it starts at one of `starts`, in ascending order. */
  private allEnds(step: Step, starts: number[]): number[] {
    const ends: number[] = [];
    if (step.kind === 'choice') {
      for (const branch of step.branches) {
        let reached = starts;
        for (let index = 0; index < branch.length && reached.length > 0; index++)
          reached = this.allEnds(branch[index]!, reached);
        for (const end of reached) ends.push(end);
      }
    } else {
      for (const start of starts) {
        const last = this.work > this.allowed ? -1 : this.lastEnd(step, start);
        if (last < 0) continue;
        for (let end = step.kind === 'run' ? start + step.min : last; end <= last; end++) ends.push(end);
      }
    }
    this.work += ends.length;
    const isAscending = ends.every((end, index) => index === 0 || ends[index - 1]! < end);
    return isAscending ? ends : [...new Set(ends)].sort((one, other) => one - other);
  }
}
