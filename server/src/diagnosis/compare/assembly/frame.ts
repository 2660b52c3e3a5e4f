// A function's spill slots. They are locations as registers are, so that another choice of spills changes no effect.
import { NotShown } from '../difference';
import { overlap, type Place, type Trace } from '../trace';
import { split, type Value } from '../values';
import { SP } from './target';

/** The stack pointer at the entry. */
export const STACK = 'stack';
/** Is set once the function has put something in its frame that a callee could find from the stack pointer. */
const SHARED = 'shared frame';
const STACK_ALIGNMENT = 16;
/** Each access to the stack is tested against every slot, so a limit keeps that linear. */
const MAX_SLOTS = 256;

export function isOnStack({ isFixed, operation, operands }: Value): boolean {
  return isFixed && (operation === STACK || operands.some(isOnStack));
}

export class Frame {
  private readonly slots = new Map<string, Place & { isPadding: boolean }>();

  constructor(
    private readonly word: number,
    /** Tells what this function has overwritten from anything that the other holds. */
    private readonly side: string,
  ) {}

  /** Padding is room that the function may go on to use as memory. */
  spill(trace: Trace, place: Place, value: Value, isPadding = false): void {
    if (!isOnStack(place.base) || this.slots.size > MAX_SLOTS) throw new NotShown('unsupported', trace.at);
    this.overwrite(trace, place);
    this.slots.set(nameOf(place), {
      ...place,
      isPadding: isPadding && this.slots.get(nameOf(place))?.isPadding !== false,
    });
    trace.set(nameOf(place), value);
  }

  reload(trace: Trace, place: Place): Value {
    const value = this.held(trace, place);
    if (!value) throw new NotShown('unsupported', trace.at);
    return value;
  }

  /** What a slot has put at a place, if any has. */
  held(trace: Trace, place: Place): Value | undefined {
    const isTouched = (): boolean => this.slotsAt(trace, place).some((name) => !this.slots.get(name)!.isPadding);
    return trace.state.get(nameOf(place)) ?? (isTouched() ? this.lost(trace) : undefined);
  }

  /** For an access that is no spill, and may write. */
  share(trace: Trace, place: Place): void {
    this.overwrite(trace, place);
    if (isOnStack(place.base)) this.markShared(trace);
  }

  markShared(trace: Trace): void {
    trace.set(SHARED, trace.values.of(SHARED));
  }

  /** What a callee can tell of the stack pointer. It overwrites all that lies below. */
  call(trace: Trace, passed: Value[]): Value {
    const [base, offset] = split(trace.get(SP), this.word);
    for (const [name, slot] of this.slots)
      if (slot.base === base && slot.offset < offset && trace.state.has(name)) trace.set(name, this.lost(trace));
    if (passed.some(isOnStack)) this.markShared(trace);
    return trace.state.has(SHARED) ? trace.get(SP) : trace.values.plus(base, offset % STACK_ALIGNMENT, this.word);
  }

  private overwrite(trace: Trace, place: Place): void {
    for (const name of this.slotsAt(trace, place)) {
      if (this.slots.get(name)!.isPadding) trace.state.delete(name);
      else trace.set(name, this.lost(trace));
    }
  }

  private slotsAt(trace: Trace, place: Place): string[] {
    const names: string[] = [];
    if (!place.base.isFixed) return names;
    for (const [name, slot] of this.slots)
      if (slot.base === place.base && overlap(slot, place) && trace.state.has(name)) names.push(name);
    return names;
  }

  private lost(trace: Trace): Value {
    return trace.values.unknown(`lost ${this.side}`);
  }
}

function nameOf({ base, offset, size }: Place): string {
  return `slot ${base.id} ${offset} ${size}`;
}
