// Which registers matter where a function returns or calls. Where a type or a convention is not plain, all of them do.
import type { Bytes } from '../../../text/bytes';
import { listFrom, type Signature, type Source } from '../source';
import { ENTRY } from '../trace';
import { ANY_SIZE, type Value } from '../values';
import { type Convention, MODE, type Register, SCALABLE, sized, type Target } from './target';

/** What is known of a function apart from its code. */
export interface Setting {
  name: Bytes;
  source: Source;
  /** From `optionsThatMatter`. */
  options: Bytes;
  triple: Bytes;
  target: Target;
}

/** A part of an argument or a result that has registers of its own. */
interface Piece {
  kind: 'integer' | 'float' | 'vector' | 'scalable';
  bytes: number;
}

const OTHER_CONVENTION =
  /\b(?!fastcc|ccc)\w*(?:cc|_pcs|_preservemost_\w+)\b|\bcc ?\d|\b(?:inreg|nest|swift\w+|statepoint|patchpoint|stackmap|naked)\b/;
const OTHER_REGISTERS =
  /"interrupt|no_calle[er]_saved|zero-call-used|ipra|reserve-[xr]|call-saved|regparm|NumRegisterParameters|llvm\.(?:read|write)_register/;
const ORDERED_MEMORY = /volatile|atomic|cmpxchg|\bfence\b|__sync_/i;
const STRICT_FLOATS = /strictfp|llvm\.(?:re)?set\.(?:rounding|fp)/;
/** RISC-V's vector extension, whose registers have at least 16 bytes. */
const FULL_VECTORS = /\+v\b/;
const WIDEST_VECTOR = 64;
const FLOATS: Record<string, number> = { half: 2, bfloat: 2, float: 4, double: 8, fp128: 16 };
const ATTRIBUTES =
  /^(?:(?:dso_\w+|internal|private|external|weak\w*|linkonce\w*|hidden|protected|fastcc|ccc|noundef|nonnull|noalias|zeroext|signext|align \d+|(?:range|nofpclass|dereferenceable\w*)\([^)]*\))\s+)*/;
/** The functions that a back end calls of its own accord, with their parameters. */
const LIBRARY: [RegExp, Bytes[]][] = [
  [/^(?:abort|__stack_chk_fail)$/, []],
  [/^mem(?:cpy|move|set|cmp)$|^bcmp$/, ['ptr', 'ptr', 'ptr']],
  [
    /^(?:a?(?:sin|cos|tan)h?|exp(?:2|10)?|log(?:2|10)?|sqrt|cbrt|floor|ceil|trunc|l?l?r(?:int|ound)|nearbyint|roundeven)f?$/,
    ['double'],
  ],
  [/^(?:pow|fmod|fmin|fmax|atan2)f?$|^__(?:add|sub|mul|div|eq|ne|[lg][te]|unord)[sd]f[23]$/, ['double', 'double']],
  [/^(?:ldexp|frexp|modf)f?$|^__powi[sd]f2$/, ['double', 'ptr']],
  [/^__(?:extend|trunc|fix(?:uns)?)[sd]f[a-z]{2}2?$/, ['double']],
  [/^__float(?:un)?[sd]i[sdt]f$/, ['i64']],
  [/^__(?:u?div|u?mod|mul)[sd]i3$/, ['i64', 'i64']],
  [/^__(?:u?div|u?mod|mul)ti3$/, ['i128', 'i128']],
];
/** These keep the usual convention, whatever their types. */
const RUNTIME = /^__[a-z]+[sdtxhb][fi]\d?$|^__(?:atomic|sync)_|^(?:fma|sincos)[fl]?$/;

/** The parts of a RUN line that change which registers matter. */
export function optionsThatMatter(command: Bytes): Bytes {
  return [OTHER_REGISTERS, FULL_VECTORS].map((option) => option.exec(command)?.[0]).join(' ');
}

export class Boundary {
  readonly saved: Register[];
  /** Those that a call preserves only the low part of. */
  readonly halfSaved: Register[];
  readonly results: Register[];
  /** Assembly does not show which accesses are volatile or atomic, so if any is, all stay in order. */
  readonly hasOrderedMemory: boolean;
  private readonly convention: Convention;
  private readonly isPlain: boolean;
  private clobbered: Register[] | undefined;
  /** The widest that the function names, and the widest that it may have. */
  private readonly namedSize: number;
  private readonly vectorSize: number;

  /** `named` has the registers that either version of the function names. */
  constructor(
    private readonly setting: Setting,
    private readonly named: Map<string, number>,
    hasWideVectors: boolean,
  ) {
    const { name, source, options, triple, target } = setting;
    const own = this.signatureOf(name);
    const isScalable = /vscale|svcount/.test(own ? [own.result, ...own.parameters].join() : '');
    this.convention = target.convention(triple, isScalable);
    this.isPlain =
      !OTHER_CONVENTION.test(own?.text ?? '') && !source.has(OTHER_REGISTERS) && !OTHER_REGISTERS.test(options);
    this.hasOrderedMemory = own ? ORDERED_MEMORY.test(own.text) : source.has(ORDERED_MEMORY);
    this.namedSize = target.vectors.reduce((most, each) => Math.max(most, named.get(each) ?? 0), target.vectorSize);
    // A write to a part of a vector register clears the rest, which matters even if nothing names the whole.
    const unnamed = hasWideVectors
      ? widestVectorIn(own?.text)
      : isScalable && !this.convention.vectorGroups
        ? SCALABLE
        : 0;
    this.vectorSize = Math.max(this.namedSize, unnamed);

    const { saved } = this.convention;
    this.saved = saved;
    this.halfSaved = saved.filter((each) => named.has(each.name) && each.size < this.sizeOf(each.name));
    this.results = this.resultsOf(own);
  }

  get everything(): string[] {
    const { integers, vectors, others } = this.setting.target;
    return [MODE, ...integers, ...vectors, ...others];
  }

  get redZone(): number {
    return this.convention.redZone ?? 0;
  }

  sizeOf(location: string): number {
    const { integers, vectors, word } = this.setting.target;
    return integers.includes(location) ? word : vectors.includes(location) ? this.vectorSize : ANY_SIZE;
  }

  /** Whether pushing a value can only be to save a register, or to align the stack. */
  isPrivate(value: Value): boolean {
    return this.isPadding(value) || (this.isPlain && this.saved.some(({ name }) => value.operation === ENTRY + name));
  }

  /** x86 makes room for a word by pushing %rax, which holds nothing at the entry. */
  isPadding({ operation }: Value): boolean {
    return this.isPlain && operation === `${ENTRY}ax`;
  }

  argumentsOf(callee: string | undefined): Register[] {
    const { integerArguments, vectorArguments, others } = this.convention;
    const parameters = callee === undefined ? undefined : this.parametersOf(callee);
    if (!this.keepsConvention(callee)) return this.whole(this.everything);
    const found = parameters && this.registersFor(parameters, integerArguments, vectorArguments, true);
    // Position-independent code on i386 gives a stub the address of its table.
    const table = callee?.endsWith('@PLT') && integerArguments.length === 0 ? this.whole(['bx']) : [];
    return found ? [...found, ...table] : this.whole([...integerArguments, ...vectorArguments, ...others]);
  }

  clobberedBy(callee: string | undefined): Register[] {
    if (!this.keepsConvention(callee)) return this.whole(this.everything);
    const { source, target } = this.setting;
    // The rounding mode is the callee's to change only where the test says that it may be.
    const isClobbered = (name: string): boolean =>
      name === MODE
        ? source.has(STRICT_FLOATS)
        : name === target.link || !this.saved.some((each) => each.name === name);
    return (this.clobbered ??= this.whole(this.everything.filter(isClobbered)));
  }

  private keepsConvention(callee: string | undefined): boolean {
    if (!this.isPlain || callee === undefined) return this.isPlain;
    const signature = this.signatureOf(callee);
    if (signature) return !OTHER_CONVENTION.test([signature.result, ...signature.parameters].join());
    return this.parametersOf(callee) !== undefined || this.spellingsOf(callee).some((name) => RUNTIME.test(name));
  }

  private parametersOf(callee: string): Bytes[] | undefined {
    const signature = this.signatureOf(callee);
    // A result that is returned through memory takes a register for its address.
    if (
      signature &&
      !/^(?:void|ptr|float|double|i(?:\d|[1-5]\d|6[0-4])|<[248] x (?:i(?:8|16|32|64)|float|double)>)$/.test(
        signature.result.replace(ATTRIBUTES, ''),
      )
    )
      return ['...'];
    // On i386, a function that is local may take its arguments in registers.
    if (signature)
      return /fastcc/.test(signature.result) && this.convention.returnsOnX87 ? ['...'] : signature.parameters;
    return LIBRARY.find(([pattern]) => this.spellingsOf(callee).some((name) => pattern.test(name)))?.[1];
  }

  private spellingsOf(symbol: string): Bytes[] {
    const name = symbol.replace(/@plt$/i, '').replaceAll('"', '');
    return name[0] === '_' ? [name, name.slice(1)] : [name, `_${name}`];
  }

  private signatureOf(symbol: string): Signature | undefined {
    const [name, other] = this.spellingsOf(symbol);
    return this.setting.source.signatureOf(name!) ?? this.setting.source.signatureOf(other!);
  }

  private resultsOf(own: Signature | undefined): Register[] {
    const { integerResults, vectorResults, others, returnsOnX87 } = this.convention;
    if (!this.isPlain) return this.whole(this.everything);
    const hasAddress = own?.parameters.some((parameter) => /\bsret\b/.test(parameter));
    const types = own && (hasAddress ? [own.result, 'ptr'] : [own.result]);
    if (returnsOnX87 && /^(?:\w+ )*(?:float|double)$/.test(own?.result ?? '') && !/cc\b/.test(own!.result))
      return this.names(this.setting.target.vectors) ? [] : this.whole(integerResults.slice(0, 2));
    const found = types && this.registersFor(types, integerResults, vectorResults, false);
    return found ?? this.whole([...integerResults, ...vectorResults, ...others]);
  }

  /** At least the registers that these types take. Undefined if that is not plain. */
  private registersFor(
    types: Bytes[],
    integers: string[],
    vectors: string[],
    mayOverflow: boolean,
  ): Register[] | undefined {
    const { target, options } = this.setting;
    const { mayBeSoft, isPositional, vectorGroups } = this.convention;
    const hasVectors = this.names(vectorGroups ?? target.vectors);
    const isSoft = mayBeSoft || !this.names(target.vectors);
    const sizes = { integers: [] as number[], vectors: [] as number[], groups: [] as number[] };
    const add = (list: number[], bytes: number, size: number): unknown =>
      list.push(...Array<number>(Math.ceil(bytes / size)).fill(Math.min(size, bytes)));
    let [isGuessed, pieceCount] = [false, 0];
    for (const type of types) {
      const pieces = this.piecesOf(type.replace(ATTRIBUTES, ''));
      if (!pieces || (mayOverflow && /\b(?:sret|byval|inalloca|preallocated)\b/.test(type))) return undefined;
      for (const { kind, bytes } of pieces) {
        const isWide = bytes > target.word;
        pieceCount++;
        isGuessed ||= kind === 'integer' ? isWide : kind === 'float' && isSoft;
        if (kind === 'integer' || (kind === 'float' && isSoft)) {
          const isExact = kind === 'integer' && !isWide && !/\b(?:zero|sign)ext\b/.test(type);
          // A wide argument may start at an even register.
          const padding = mayOverflow && isWide ? target.word : 0;
          add(sizes.integers, isExact ? bytes : Math.ceil(bytes / target.word) * target.word + padding, target.word);
        }
        if (kind === 'float') sizes.vectors.push(bytes);
        if (kind === 'integer' || kind === 'float') continue;
        if (!hasVectors) return undefined;
        if (vectorGroups)
          add(sizes.groups, bytes * (mayOverflow ? 2 : 1), kind === 'vector' && FULL_VECTORS.test(options) ? 16 : 8);
        else if (kind === 'scalable') add(sizes.vectors, Math.ceil(bytes / 16) * SCALABLE, SCALABLE);
        else if (target.link) add(sizes.vectors, Math.max(bytes, 8), 16);
        else sizes.vectors.push(...Array<number>(Math.ceil(bytes / this.namedSize)).fill(Math.max(bytes, 16)));
      }
    }
    const count = sizes.integers.length + sizes.vectors.length;
    if (isPositional && mayOverflow) return this.whole([...integers.slice(0, count), ...vectors.slice(0, count)]);
    const overflows = sizes.integers.length > integers.length || sizes.vectors.length > vectors.length;
    // An integer that does not fit is returned through memory, and x86 returns its address.
    if (overflows && !mayOverflow && /^(?:\w+ )*i\d+$/.test(types.join()))
      return this.whole(target.link ? [] : integers.slice(0, 1));
    if (sizes.groups.length > (vectorGroups?.length ?? 0) || (overflows && (!mayOverflow || mayBeSoft)))
      return undefined;
    // Where a count is only an upper bound, the registers after it may be others than we think.
    const isExact = !isGuessed || pieceCount === 1;
    const take = (names: string[], list: number[]): Register[] =>
      names.slice(0, list.length).map((name, index) => ({ name, size: isExact ? list[index]! : this.sizeOf(name) }));
    const groups = sized(vectorGroups?.slice(0, sizes.groups.length) ?? [], SCALABLE);
    return [...take(integers, sizes.integers), ...take(vectors, sizes.vectors), ...groups];
  }

  private piecesOf(type: Bytes, depth = 0): Piece[] | undefined {
    if (/^void\b/.test(type)) return [];
    if (/^ptr\b(?! addrspace)/.test(type)) return [{ kind: 'integer', bytes: this.setting.target.word }];
    const [, scalable, count, element = type] = /^<(vscale x )?(\d+) x (\w+)>/.exec(type) ?? [];
    const word = /^\w+(?![\w*])/.exec(element)?.[0] ?? '';
    const bits = FLOATS[word] ? 8 * FLOATS[word] : Number(/^i(\d+)$/.exec(word)?.[1]);
    if (bits && !count)
      return [{ kind: FLOATS[word] ? 'float' : 'integer', bytes: 2 ** Math.ceil(Math.log2(Math.ceil(bits / 8))) }];
    // A short vector of booleans is widened to fill one register.
    if (bits === 1 && !scalable && !this.convention.vectorGroups && ['2', '4', '8', '16'].includes(count!))
      return [{ kind: 'vector', bytes: 16 }];
    if (bits) {
      const isPlain = [8, 16, 32, 64].includes(bits) && Number.isInteger(Math.log2(Number(count)));
      if (!isPlain || (count === '1' && !scalable)) return undefined;
      return [{ kind: scalable ? 'scalable' : 'vector', bytes: (bits / 8) * Number(count) }];
    }
    const named = /^%[\w.$-]+/.exec(type)?.[0];
    const body = named ? this.setting.source.typeOf(named) : type;
    if (body?.[0] !== '{' || depth > 3) return undefined;
    const members = listFrom(body, 1).items.map((member) => this.piecesOf(member, depth + 1));
    return members.every((member) => member !== undefined) ? members.flat() : undefined;
  }

  private names(registers: string[]): boolean {
    return registers.some((name) => this.named.has(name));
  }

  private whole(names: string[]): Register[] {
    return names.map((name) => ({ name, size: this.sizeOf(name) }));
  }
}

/** In bytes, and at most that of an x86 register. Without the function's text, it is that. */
function widestVectorIn(text: Bytes | undefined): number {
  let widest = text === undefined ? WIDEST_VECTOR : 0;
  for (const [, count, element] of text?.matchAll(/<(\d+) x (\w+)>/g) ?? [])
    widest = Math.max(widest, Number(count) * (FLOATS[element!] ?? (Math.ceil(Number(element!.slice(1)) / 8) || 8)));
  return Math.min(2 ** Math.ceil(Math.log2(widest)), WIDEST_VECTOR);
}
