// Runs the instructions of one function on numbered values, as their rules say.
import { NotShown } from '../difference';
import type { Trace } from '../trace';
import { ANY_SIZE, sorted, split, type Value } from '../values';
import { Access, ONLY_SLOT } from './access';
import type { Boundary } from './boundary';
import { HIDDEN, type Instruction, isMemory } from './decode';
import { Frame, isOnStack, STACK } from './frame';
import { MODE, type Operand, type Register, SP, type Target, ZERO } from './target';

export class Machine {
  private readonly frame: Frame;
  private readonly access: Access;
  private trace!: Trace;

  constructor(
    private readonly target: Target,
    private readonly boundary: Boundary,
    side: string,
  ) {
    this.frame = new Frame(target.word, side);
    this.access = new Access(target, boundary, this.frame);
  }

  /** Every step starts with this. */
  on(trace: Trace): this {
    this.trace = this.access.trace = trace;
    return this;
  }

  start(): void {
    this.trace.set(SP, this.trace.values.of(STACK, [], this.target.word));
  }

  /** For all but jumps, branches, calls and returns. `hidden` numbers the load that a shuffle's comment hides. */
  run(instruction: Instruction, hidden?: number): void {
    const { operands, rule } = instruction;
    const stepped = operands.find(({ step }) => step !== undefined);
    const next = stepped && this.sum(this.access.get(stepped.registers[0]!), stepped.step!, this.target.word);
    switch (rule.action ?? 'compute') {
      case 'copy':
        this.copy(instruction);
        break;
      case 'load':
      case 'store':
        this.transfer(instruction);
        break;
      case 'add':
      case 'subtract':
      case 'add-lengths':
        this.add(instruction);
        break;
      case 'address':
        this.address(instruction);
        break;
      case 'push':
        this.push(this.access.read(instruction, operands[0]!)[0] ?? this.trace.values.of(instruction.key));
        break;
      case 'pop':
        this.pop(operands[0]!.registers[0]!);
        break;
      case 'compute':
        this.compute(instruction, hidden);
        break;
      default:
        this.perform(instruction);
    }
    if (next) this.access.put(stepped.registers[0]!, next);
  }

  branch(condition: string, instruction: Instruction): void {
    const tested = instruction.operands.slice(0, -1);
    const inputs = [
      ...tested.flatMap((each) => this.access.read(instruction, each)),
      ...this.implicitInputs(instruction),
    ];
    const key = `${condition} ${tested.map(({ shape }) => shape).join()}`;
    this.trace.observe('branch', key, instruction.rule.commutes ? sorted(inputs) : inputs);
  }

  /** `callee` is undefined if the instruction's operand gives its address. */
  call(instruction: Instruction, callee: string | undefined): void {
    const { trace, boundary } = this;
    const passed = this.passedTo(instruction, callee);
    const call = trace.perform('call', `call ${callee}`, [...passed, this.frame.call(trace, passed)]);
    for (const { name, size } of boundary.clobberedBy(callee)) trace.set(name, trace.values.of(name, [call], size));
    for (const { name, size } of boundary.halfSaved) {
      const kept = trace.values.low(trace.get(name), size);
      trace.set(name, trace.values.withLow(trace.values.of(name, [call]), kept, size));
    }
  }

  tailCall(instruction: Instruction, callee: string | undefined): void {
    this.trace.perform('call', `tail call ${callee}`, this.passedTo(instruction, callee));
    this.leave();
  }

  return({ key }: Instruction): void {
    const results = this.boundary.results.map((register) => this.access.get(register));
    this.trace.observe('return', key, results);
    this.leave();
  }

  /** A call of the next instruction, by which i386 code finds its own address. */
  pushAddress(label: string): void {
    if (this.target.link) throw new NotShown('unsupported', this.trace.at);
    this.push(this.trace.values.of(label, [], this.target.word), true);
  }

  /** What is not private may be an argument. */
  private push(value: Value, isPrivate = this.boundary.isPrivate(value)): void {
    const { trace, frame } = this;
    const { word } = this.target;
    trace.set(SP, trace.values.plus(trace.get(SP), -word, word));
    const place = this.access.placeAt(trace.get(SP), word);
    if (isPrivate) frame.spill(trace, place, value, this.boundary.isPadding(value));
    else {
      frame.markShared(trace);
      this.access.store('', place, value);
    }
  }

  private pop(register: Register): void {
    const { trace } = this;
    const place = this.access.placeAt(trace.get(SP), register.size);
    if (!isOnStack(place.base)) throw new NotShown('unsupported', trace.at);
    trace.set(SP, trace.values.plus(trace.get(SP), register.size, register.size));
    this.access.put(register, this.frame.held(trace, place) ?? this.access.load('', place));
  }

  private leave(): void {
    const { trace } = this;
    const [base, offset] = split(trace.get(SP), this.target.word);
    // A callee has popped its arguments, so the slots were not where we took them to be.
    if (base.operation === STACK && offset !== 0) throw new NotShown('unsupported', trace.at);
    const saved = this.boundary.saved.filter(({ name }) => trace.state.has(name));
    const changed = saved.flatMap((register) => {
      const value = this.access.get(register);
      return value === trace.values.low(trace.initial(register.name), register.size)
        ? []
        : trace.values.of(register.name, [value]);
    });
    trace.observe('saved-register', 'saved', [trace.get(SP), ...changed]);
  }

  private passedTo(instruction: Instruction, callee: string | undefined): Value[] {
    const address =
      callee === undefined ? instruction.operands.flatMap((each) => this.access.read(instruction, each)) : [];
    return [...address, ...this.boundary.argumentsOf(callee).map((register) => this.access.get(register))];
  }

  private copy(instruction: Instruction): void {
    const [to, from] = instruction.operands as [Operand, Operand];
    const sizes = [to, from].map((operand) => (isMemory(operand) ? undefined : operand.registers[0]?.size));
    const size = Math.min(instruction.accessSize ?? ANY_SIZE, sizes[0] ?? ANY_SIZE, sizes[1] ?? ANY_SIZE);
    const { values } = this.trace;
    const copied = isMemory(from)
      ? [this.access.readMemory(instruction, from, size)]
      : from.registers.length > 0
        ? from.registers.map((register) => values.low(this.access.get(register), size))
        : [this.trace.note(values.constant(numberIn(from), size))];
    if (isMemory(to)) this.access.writeMemory(instruction, to, copied[0]!, size);
    else to.registers.forEach((register, index) => this.access.put(register, copied[index]!));
  }

  private transfer(instruction: Instruction): void {
    const { operands, rule } = instruction;
    const address = operands.at(-1)!;
    const registers = operands.slice(0, -1).flatMap((operand) => operand.registers);
    const size = rule.size ?? registers[0]?.size;
    if (!size) throw new NotShown('unsupported', this.trace.at);
    const places = registers.map((_, index) => ({ ...address, offset: address.offset! + index * size }));
    if (rule.action === 'load') {
      const loaded = places.map((place) => this.access.readMemory(instruction, place, size));
      registers.forEach((register, index) => this.access.put(register, loaded[index]!));
    } else {
      const stored = registers.map((register) => this.trace.values.low(this.access.get(register), size));
      places.forEach((place, index) => this.access.writeMemory(instruction, place, stored[index]!, size));
    }
  }

  private add(instruction: Instruction): void {
    const { operands, rule, key } = instruction;
    const register = operands[0]!.registers[0]!;
    const input = this.access.get(operands.at(-2)!.registers[0]!);
    const amount = Number(numberIn(operands.at(-1)!));
    for (const flag of rule.writes ?? []) this.trace.set(flag, this.trace.values.of(`${key} ${flag}`, [input]));
    if (rule.action === 'add-lengths')
      this.access.put(register, this.trace.note(this.trace.values.plusLengths(input, amount, register.size)));
    else this.access.put(register, this.sum(input, rule.action === 'add' ? amount : -amount, register.size));
  }

  private address({ operands }: Instruction): void {
    const register = operands[0]!.registers[0]!;
    const { shape, registers, offset } = operands[1]!;
    const inputs = registers.map((each) => this.trace.values.low(this.access.get(each), register.size));
    if (shape.includes(HIDDEN)) this.frame.markShared(this.trace);
    const base = /^\[r\d\]$/.test(shape) ? inputs[0]! : this.trace.values.of(shape, inputs, register.size);
    this.access.put(register, this.sum(base, offset!, register.size));
  }

  private sum(value: Value, amount: number, size: number): Value {
    return this.trace.note(this.trace.values.plus(value, amount, size));
  }

  private compute(instruction: Instruction, hidden: number | undefined): void {
    const { trace } = this;
    const { values } = trace;
    const { operands, rule, key } = instruction;
    const whole = [...this.namedInputs(instruction), ...this.implicitInputs(instruction)];
    const named = whole.length - (rule.reads?.length ?? 0);
    let inputs = rule.isUnary ? whole.slice(1) : whole.map((value) => values.low(value, rule.lane ?? ANY_SIZE));
    // Where one input is named, the other is implicit.
    const pair = Math.max(0, named - 2);
    const hasConstant = operands.some((operand) => operand.registers.length === 0 && !isMemory(operand));
    const isPair = inputs.length >= 2 && !hasConstant;
    const isSame = rule.same && isPair && inputs[pair] === inputs[pair + 1];
    if (isSame) inputs = inputs.toSpliced(pair, 2);
    else if (rule.commutes && isPair) inputs = inputs.toSpliced(pair, 2, ...sorted(inputs.slice(pair, pair + 2)));
    if (hidden !== undefined) inputs.push(this.hiddenLoad(hidden));
    if (inputs.length > 0 && operands.some(({ shape }) => /^[{ ]*[vz]/.test(shape))) inputs.push(trace.get(MODE));
    if (rule.traps) inputs.push(trace.order);

    const operation = trace.compute(rule.lane && !rule.isUnary ? instruction.mnemonic : key, inputs);
    this.writeOutputs(instruction, (index, size) => {
      if (isSame && rule.same === 'zero' && index === 0) return values.constant(0n, size);
      if (!rule.lane) return values.of(`result ${index}`, [operation], size);
      return values.withLow(whole[0]!, values.of('result', [operation], rule.lane), rule.lane);
    });
    for (const flag of rule.keeps ?? []) trace.set(flag, values.of(flag, [operation, trace.get(flag)]));
  }

  /** Its address is hidden too, and may come from any register that the function has written. */
  private hiddenLoad(number: number): Value {
    const { trace, target } = this;
    const held = new Set(target.integers.flatMap((name) => trace.state.get(name) ?? []));
    const base = trace.values.unknown(`${HIDDEN}${number}`, sorted([...held]));
    return this.access.load('', { base, offset: 0, size: ANY_SIZE });
  }

  private perform(instruction: Instruction): void {
    const { trace, target, boundary } = this;
    const { values } = trace;
    const { operands, rule, key } = instruction;
    if (rule.action === 'unsupported') throw new NotShown('unsupported', trace.at);
    const isKnown = rule.action === 'ordered' || rule.action === 'trap';
    const implicit = isKnown ? [] : rule.action === 'unknown' ? [MODE, ...target.implicit] : boundary.everything;
    const named = operands.flatMap(({ registers, mask }) => (mask ? [...registers, mask] : registers));
    const inputs = [
      ...operands.flatMap((operand, index) =>
        isKnown && roleOf(instruction, index) === 'w' ? [] : this.operandOfEffect(instruction, operand, isKnown),
      ),
      ...this.implicitInputs(instruction),
      ...implicit.map((name) => trace.get(name)),
      ...(rule.action === 'opaque' || rule.action === 'exit' ? [trace.get(SP)] : []),
    ];
    // Which of its operands are one register, or one that it uses anyway, decides which write wins.
    const aliases = named.map(({ name }) =>
      implicit.includes(name) ? name : named.findIndex((other) => other.name === name),
    );
    const effect = trace.perform('instruction', isKnown ? key : `${key} ${aliases.join()}`, inputs);
    for (const name of implicit) trace.set(name, values.of(name, [effect], boundary.sizeOf(name)));
    this.writeOutputs({ ...instruction, operands: isKnown ? operands : [] }, (index, size) =>
      values.of(`result ${index}`, [effect], size),
    );
    if (rule.clearsAbove)
      for (const name of target.vectors.slice(0, 16)) trace.set(name, values.low(trace.get(name), rule.clearsAbove));
    if (isKnown) return;
    const mayMoveStack = operands.some(({ shape }) => shape.endsWith('!')) || !isMemory(operands.at(-1) ?? NONE);
    named.forEach(({ name }, index) => {
      if (name === ZERO || (name === SP && (!mayMoveStack || !target.link))) return;
      // It may not write the register after all, so all that was there goes into the new value.
      trace.set(name, values.of(`result ${index}`, [effect, trace.get(name)], boundary.sizeOf(name)));
    });
  }

  /** What an ordered instruction can tell of an operand. It may write to one in memory. */
  private operandOfEffect(instruction: Instruction, operand: Operand, isKnown: boolean): Value[] {
    const { trace, frame } = this;
    if (!isMemory(operand))
      return [...this.access.read(instruction, operand), ...(operand.mask ? [this.access.get(operand.mask)] : [])];
    const place = this.access.placeOf(operand, instruction.spillSize || instruction.accessSize || 1);
    if (operand.shape.includes(ONLY_SLOT) || frame.held(trace, place)) throw new NotShown('unsupported', trace.at);
    if (operand.shape.includes(HIDDEN)) frame.markShared(trace);
    frame.share(trace, place);
    const address = trace.values.plus(place.base, place.offset, this.target.word);
    return [address, ...(isKnown ? [] : [trace.values.of(`step ${operand.step}`)])];
  }

  private namedInputs(instruction: Instruction): Value[] {
    const inputs: Value[] = [];
    const masks: Value[] = [];
    instruction.operands.forEach((operand, index) => {
      const merges = operand.mask && !operand.shape.includes('{z}') && operand.shape[0] !== 'k';
      const into = operand.mask && roleOf(instruction, index) === 'w' ? masks : inputs;
      if (operand.mask) masks.push(this.access.get(operand.mask));
      if (merges || roleOf(instruction, index) !== 'w') into.push(...this.access.read(instruction, operand));
    });
    return [...masks, ...inputs];
  }

  private implicitInputs({ rule }: Instruction): Value[] {
    return (rule.reads ?? []).map((name) => this.access.get(this.implicitRegister(name)));
  }

  private writeOutputs(instruction: Instruction, resultOf: (index: number, size: number) => Value): void {
    let count = 0;
    instruction.operands.forEach((operand, index) => {
      if (roleOf(instruction, index) === 'r') return;
      const size = instruction.accessSize ?? instruction.spillSize;
      if (isMemory(operand)) this.access.writeMemory(instruction, operand, resultOf(count++, size ?? ANY_SIZE), size);
      else for (const register of operand.registers) this.access.put(register, resultOf(count++, register.size));
    });
    for (const register of (instruction.rule.writes ?? []).map((name) => this.implicitRegister(name)))
      this.access.put(register, resultOf(count++, register.size));
  }

  private implicitRegister(name: string): Register {
    return (name[0] === '%' && this.target.registerOf!(name)) || { name, size: ANY_SIZE };
  }
}

const NONE: Operand = { shape: '', registers: [] };

function roleOf({ rule: { roles = 'wr' } }: Instruction, index: number): string {
  return roles[index] ?? roles.at(-1)!;
}

function numberIn({ shape }: Operand): bigint {
  const [, sign, digits] = /^[$#]?(-?)(.*)$/.exec(shape)!;
  return sign ? -BigInt(digits!) : BigInt(digits!);
}
