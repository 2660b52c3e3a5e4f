// Which variable stands for which operand, at the place where a pattern is being written.
import type { Bytes } from '../../../text/bytes';
import { type Capture, operandOf } from '../../align/entries';
import type { Segment } from './escape';

export interface Binding {
  name: Bytes;
  /** How a use is written. */
  use: Segment[];
  /** It was captured at a use, before the line that defines the value. */
  isForward: boolean;
}

/** A variable that later checks use for an operand, and that the first pattern to mention the operand must define. */
export interface Reservation {
  name: Bytes;
  around: Capture['around'];
  regex?: Bytes;
}

/** Globals, metadata, attributes, addresses and types mean the same in every function. */
const GLOBAL = /^[@!#]|^0x|^%(?:struct|class|union)\./;

export class Scope {
  /** The names that a new capture must not take. */
  takenNames = new Set<Bytes>();
  /** By operand. */
  reserved = new Map<Bytes, Reservation>();
  private readonly bindings = new Map<Bytes, Binding>();
  private readonly operands = new Map<Bytes, Bytes>();

  bindingOf(operand: Bytes): Binding | undefined {
    return this.bindings.get(operand);
  }

  /** Whether an earlier pattern has already captured this operand under this name. */
  hasForward(capture: Capture): boolean {
    const binding = this.bindings.get(operandOf(capture));
    return binding?.name === capture.name && binding.isForward;
  }

  bind({ name, value, around, isNumeric }: Capture, isForward = false): void {
    const previous = this.operands.get(name);
    if (previous !== undefined && this.bindings.get(previous)?.name === name) this.bindings.delete(previous);
    const operand = operandOf({ value, around });
    const use = [around[0], { syntax: `[[${isNumeric ? '#' : ''}${name}]]` }, around[1]];
    this.operands.set(name, operand);
    this.bindings.set(operand, { name, use, isForward });
  }

  /** A block of IR that is captured where it starts, as `name:`, is `%name` where it is used. */
  bindBlock({ name, value }: Capture): void {
    this.bindings.set(`%${value}`, { name, use: ['%', { syntax: `[[${name}]]` }], isForward: true });
  }

  /** A new function has values of its own. */
  leaveFunction(): void {
    for (const operand of this.operands.values()) if (!GLOBAL.test(operand)) this.bindings.delete(operand);
    for (const [name, operand] of this.operands) if (!GLOBAL.test(operand)) this.operands.delete(name);
  }

  /** With --enable-var-scope, a label ends the variables without `$`. */
  leaveLabel(): void {
    for (const [name, operand] of this.operands) {
      if (name[0] === '$') continue;
      this.bindings.delete(operand);
      this.operands.delete(name);
    }
  }

  /** Takes a name, or else the like with a number: `TMP4` for `TMP3`, `ADD1` for `ADD`, and `X2_1` for `X2`. */
  newName(wanted: Bytes): Bytes {
    const temporary = /^(TMP)(\d+)$/i.exec(wanted);
    const stem = temporary?.[1] ?? (/\d$/.test(wanted) ? `${wanted}_` : wanted);
    let name = wanted;
    for (let number = Number(temporary?.[2]) || 1; this.takenNames.has(name); number++) name = stem + number;
    this.takenNames.add(name);
    return name;
  }
}
