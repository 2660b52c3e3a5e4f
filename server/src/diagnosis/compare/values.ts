// Value numbering. Two values are one object if they come from the same operation on the same operands.

export interface Value {
  id: number;
  operation: string;
  operands: Value[];
  /** In bytes. All bits above are zero, so a write that zero-extends needs no operation of its own. */
  size: number;
  /** The same wherever the function computes it: a constant, or a fixed place on the stack. */
  isFixed: boolean;
  /** For a sum with a constant: that constant. */
  offset?: number;
}

/** The size of a value whose width does not matter, or is not known. */
export const ANY_SIZE = 1024;

const LOW = 'low';
const HIGH = 'high';
const SET_LOW = 'set low';
const SET_HIGH = 'set high';
const LENGTHS = 'lengths ';
const JOIN = 'join ';

/** One table numbers the values of both functions. */
export class Values {
  private readonly known = new Map<string, Value>();
  private readonly lowJoins = new Map<string, Value>();

  of(operation: string, operands: Value[] = [], size = ANY_SIZE): Value {
    let key = `${operation}\0${size}`;
    for (const { id } of operands) key += ` ${id}`;
    let value = this.known.get(key);
    if (!value) {
      value = { id: this.known.size, operation, operands, size, isFixed: operands.every(({ isFixed }) => isFixed) };
      this.known.set(key, value);
    }
    return value;
  }

  /** A value that is known only when the function runs. */
  unknown(name: string, operands: Value[] = [], size = ANY_SIZE): Value {
    const value = this.of(name, operands, size);
    value.isFixed = false;
    return value;
  }

  constant(number: bigint, size: number): Value {
    const bits = BigInt.asUintN(8 * size, number);
    return this.of(`#${bits}`, [], bits === 0n ? 0 : Math.ceil(bits.toString(16).length / 2));
  }

  /** What a location holds where paths meet, given what it holds on each. */
  join(place: number, incoming: Value[]): Value {
    return this.joinAt(`${JOIN}${place}`, incoming);
  }

  /** The lowest bytes of a value. */
  low(value: Value, size: number): Value {
    if (value.size <= size) return value;
    const { operation, operands } = value;
    if (operation === LOW || (operation === SET_HIGH && size === 1)) return this.low(operands[0]!, size);
    if (operation.startsWith(SET_LOW) && size <= Number(operation.slice(SET_LOW.length)))
      return this.low(operands[1]!, size);
    if (!operation.startsWith(JOIN)) return this.of(LOW, [value], size);
    const key = `${value.id} ${size}`;
    if (!this.lowJoins.has(key)) {
      const incoming = operands.map((operand) => this.low(operand, size));
      this.lowJoins.set(key, this.joinAt(operation, incoming));
    }
    return this.lowJoins.get(key)!;
  }

  withLow(whole: Value, part: Value, size: number): Value {
    return whole.size <= size ? part : this.of(`${SET_LOW}${size}`, [whole, part], whole.size);
  }

  /** The second byte of a value, as x86's %ah names it. */
  high(value: Value): Value {
    if (value.operation === SET_HIGH) return value.operands[1]!;
    if (value.operation === `${SET_LOW}1`) return this.high(value.operands[0]!);
    return this.of(HIGH, [this.low(value, 2)], 1);
  }

  withHigh(whole: Value, part: Value): Value {
    return this.of(SET_HIGH, [whole, part], Math.max(whole.size, 2));
  }

  /** Constants are summed, so that a place on the stack has one number however the code reaches it. */
  plus(value: Value, offset: number, size: number): Value {
    const [base, earlier] = split(value, size);
    if (earlier + offset === 0) return this.low(base, size);
    const sum = this.of(`+${earlier + offset}`, [this.low(base, size)], size);
    sum.offset = earlier + offset;
    return sum;
  }

  /** Adds a number of scalable vectors' lengths, which are summed apart from the constant. */
  plusLengths(value: Value, count: number, size: number): Value {
    const [sum, offset] = split(value, size);
    const isScaled = sum.operation.startsWith(LENGTHS);
    const total = count + (isScaled ? Number(sum.operation.slice(LENGTHS.length)) : 0);
    const base = isScaled ? sum.operands[0]! : sum;
    return this.plus(total === 0 ? base : this.of(`${LENGTHS}${total}`, [base], size), offset, size);
  }

  private joinAt(operation: string, incoming: Value[]): Value {
    if (incoming.every((value) => value === incoming[0])) return incoming[0]!;
    return this.unknown(operation, incoming, Math.max(...incoming.map(({ size }) => size)));
  }
}

/** An address of this size, as a base and a constant. */
export function split(value: Value, size: number): [Value, number] {
  return value.offset !== undefined && value.size === size ? [value.operands[0]!, value.offset] : [value, 0];
}

/** The operands of a commutative operation, in the order that both functions agree on. */
export function sorted(operands: Value[]): Value[] {
  return operands.toSorted((one, other) => one.id - other.id);
}
