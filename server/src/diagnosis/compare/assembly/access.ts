// Reads and writes the operands of instructions: parts of registers, spill slots, and memory.
import { NotShown } from '../difference';
import type { Place, Trace } from '../trace';
import { ANY_SIZE, split, type Value } from '../values';
import type { Boundary } from './boundary';
import { HIDDEN, type Instruction, isMemory } from './decode';
import { type Frame, STACK } from './frame';
import { type Operand, type Register, SP, type Target, ZERO } from './target';

/** An entry of the constant pool, which no store changes. */
const POOL = /CPI[\d?]/;
/** A hidden spill slot, in a function that has just one of its size. */
export const ONLY_SLOT = `${HIDDEN}slot`;

export class Access {
  /** The one that is being run. */
  trace!: Trace;

  constructor(
    private readonly target: Target,
    private readonly boundary: Boundary,
    private readonly frame: Frame,
  ) {}

  read(instruction: Instruction, operand: Operand): Value[] {
    if (!isMemory(operand)) return operand.registers.map((register) => this.get(register));
    return [this.readMemory(instruction, operand, instruction.accessSize ?? instruction.spillSize)];
  }

  readMemory(instruction: Instruction, operand: Operand, size: number | undefined): Value {
    const { trace, frame } = this;
    const place = this.placeOf(operand, size || ANY_SIZE);
    this.checkAboveStack(operand, place);
    if (isSpill(instruction, operand)) return frame.reload(trace, place);
    if (POOL.test(operand.shape)) return trace.values.of(`pool ${place.offset}`, [place.base], place.size);
    const access = instruction.rule.access ?? (size ? '' : instruction.mnemonic);
    return frame.held(trace, { ...place, size: size || 1 }) ?? this.load(access, place);
  }

  writeMemory(instruction: Instruction, operand: Operand, value: Value, size: number | undefined): void {
    const place = this.placeOf(operand, size || ANY_SIZE);
    this.checkAboveStack(operand, place);
    if (isSpill(instruction, operand)) return this.frame.spill(this.trace, place, value);
    if (operand.registers[0]?.name === SP || operand.shape.includes(HIDDEN)) this.frame.markShared(this.trace);
    this.store(instruction.rule.access ?? '', place, value, size);
  }

  /** A signal handler may overwrite what lies below the stack pointer. */
  private checkAboveStack({ step = 0 }: Operand, { base, offset }: Place): void {
    if (!base.isFixed) return;
    const top = this.placeAt(this.trace.get(SP), 0);
    if (base === top.base && offset < top.offset + Math.min(step, 0) - this.boundary.redZone)
      throw new NotShown('unsupported', this.trace.at);
  }

  load(access: string, place: Place): Value {
    const { trace } = this;
    if (!this.boundary.hasOrderedMemory) return trace.load(access, place);
    const effect = trace.perform('instruction', `load ${access} ${place.offset} ${place.size}`, [place.base]);
    return trace.values.of('result', [effect], place.size);
  }

  store(access: string, place: Place, value: Value, size = place.size): void {
    this.frame.share(this.trace, { ...place, size });
    this.trace.store(access, place, value);
    if (this.boundary.hasOrderedMemory) this.trace.endBatch();
  }

  placeOf({ shape, registers, offset = 0 }: Operand, size: number): Place {
    const { values } = this.trace;
    const { word } = this.target;
    if (shape.includes(ONLY_SLOT)) return { base: values.of(`${ONLY_SLOT} ${size}`, [values.of(STACK)]), offset, size };
    // A hidden offset follows the stack pointer, so the place is the same wherever that points.
    const inputs = shape.startsWith(`[${HIDDEN}`) ? [] : registers.map((register) => this.get(register));
    const base = shape === `[r${word}]` ? inputs[0]! : values.of(shape, inputs, word);
    const place = this.placeAt(base, size);
    return { ...place, offset: place.offset + offset };
  }

  placeAt(address: Value, size: number): Place {
    const [base, offset] = split(address, this.target.word);
    return { base, offset, size };
  }

  get({ name, size, part }: Register): Value {
    const { values } = this.trace;
    if (name === ZERO) return values.constant(0n, size);
    return part === 'high' ? values.high(this.trace.get(name)) : values.low(this.trace.get(name), size);
  }

  put({ name, size, part }: Register, value: Value): void {
    const { trace } = this;
    if (name === ZERO) return;
    trace.copied.set(value, trace.at);
    // What `alloca` takes is safe only while the stack pointer is below it.
    if (name === SP && !value.isFixed) trace.observe('instruction', SP, [value]);
    if (part === 'high') trace.set(name, trace.values.withHigh(trace.get(name), value));
    else trace.set(name, part ? trace.values.withLow(trace.get(name), value, size) : value);
  }
}

/** Where its offset is hidden, there is no telling which slot it is. It is then an access like any other. */
function isSpill({ spillSize }: Instruction, { shape }: Operand): boolean {
  return spillSize !== undefined && (!shape.includes(HIDDEN) || shape.includes(ONLY_SLOT));
}
