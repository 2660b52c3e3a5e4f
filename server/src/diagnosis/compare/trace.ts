// What one function does from one branch to the next: its effects in order, and the values that it computes.
import type { CodeLine, EffectKind } from './difference';
import { ANY_SIZE, sorted, type Value, type Values } from './values';

/** The value in each register, spill slot or name that has been written. */
export type State = Map<string, Value>;

/** In bytes, of what each location holds at the entry. */
interface Sizes {
  sizeOf?(location: string): number;
}

export interface Effect {
  kind: EffectKind;
  value: Value;
  at: CodeLine;
}

/** The bytes from `base + offset`. The size may be too large, never too small. */
export interface Place {
  base: Value;
  offset: number;
  size: number;
}

/** Starts the operation of the value that a location holds at the entry. */
export const ENTRY = 'entry ';
/** Changes with every store and every ordered effect. */
const MEMORY = 'memory';
/** Changes with every ordered effect, any of which might not return. */
const ORDER = 'order';
/** Each store is tested against the others of its batch, so a limit keeps that linear. */
const MAX_BATCH = 64;

export function overlap(one: Place, other: Place): boolean {
  return one.offset < other.offset + other.size && other.offset < one.offset + one.size;
}

export function valueIn(state: State, location: string, values: Values, sizes: Sizes): Value {
  return state.get(location) ?? initialValue(location, values, sizes);
}

function initialValue(location: string, values: Values, sizes: Sizes): Value {
  return values.unknown(`${ENTRY}${location}`, [], sizes.sizeOf?.(location));
}

export class Trace {
  readonly effects: Effect[] = [];
  readonly computed = new Map<Value, CodeLine>();
  /** The last line that put each value in a register. */
  readonly copied = new Map<Value, CodeLine>();
  /** The line that is being run. */
  at!: CodeLine;
  /** The latest stores, which are to separate bytes from one base. Their order does not matter. */
  private batch: (Effect & { place: Place })[] = [];

  constructor(
    readonly values: Values,
    readonly state: State,
    private readonly sizes: Sizes,
  ) {}

  get(location: string): Value {
    return valueIn(this.state, location, this.values, this.sizes);
  }

  /** What a location held at the entry. */
  initial(location: string): Value {
    return initialValue(location, this.values, this.sizes);
  }

  set(location: string, value: Value): void {
    this.state.set(location, value);
  }

  /** Unless it is fixed, both functions must compute it, used or not: a use that we overlook then hides nothing. */
  compute(operation: string, operands: Value[], size = ANY_SIZE): Value {
    return this.note(this.values.of(operation, operands, size));
  }

  note(value: Value): Value {
    if (!this.computed.has(value)) this.computed.set(value, this.at);
    return value;
  }

  /** An operand for an operation that may trap, which keeps it on its side of every call. */
  get order(): Value {
    return this.get(ORDER);
  }

  load(operation: string, place: Place): Value {
    const { base, offset, size } = place;
    const seen = this.isApart(place) ? this.get(MEMORY) : this.memoryAfterBatch();
    return this.compute(`load ${operation} ${offset}`, [base, seen], size);
  }

  store(operation: string, place: Place, stored: Value): void {
    if (!this.isApart(place) || this.batch.length === MAX_BATCH) this.endBatch();
    const value = this.values.of(`store ${operation} ${place.offset} ${place.size}`, [place.base, stored]);
    this.batch.push({ kind: 'store', value, at: this.at, place });
  }

  /** Something that must agree, but changes nothing: a condition, or a returned value. */
  observe(kind: EffectKind, operation: string, operands: Value[]): void {
    this.endBatch();
    this.effects.push({ kind, value: this.values.of(operation, operands), at: this.at });
  }

  /** Something that may read and write any memory, and stays in order. Its results derive from the value. */
  perform(kind: EffectKind, operation: string, operands: Value[]): Value {
    this.endBatch();
    const value = this.values.unknown(operation, [...operands, this.get(MEMORY)]);
    this.effects.push({ kind, value, at: this.at });
    this.set(MEMORY, value);
    this.set(ORDER, value);
    return value;
  }

  endBatch(): void {
    if (this.batch.length === 0) return;
    this.set(MEMORY, this.memoryAfterBatch());
    this.effects.push(...this.batch.sort((one, other) => one.place.offset - other.place.offset));
    this.batch = [];
  }

  private isApart(place: Place): boolean {
    return this.batch.every((store) => store.place.base === place.base && !overlap(store.place, place));
  }

  private memoryAfterBatch(): Value {
    return this.values.of('stores', [...sorted(this.batch.map(({ value }) => value)), this.get(MEMORY)]);
  }
}
