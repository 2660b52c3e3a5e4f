// The table that describes a target: its registers, what its instructions do, and its calling convention.
import type { Bytes } from '../../../text/bytes';

export interface Register {
  /** The same for all the parts of one register. */
  name: string;
  /** In bytes. A write clears the bytes above, unless the register has a `part`. */
  size: number;
  /** A write to it leaves the rest of the register alone. */
  part?: 'low' | 'high';
}

export interface Operand {
  /** Its text, with each register as its class and size: `r4`, `v16.4s`. That of an address starts with `[`. */
  shape: string;
  registers: Register[];
  /** Selects the lanes that a write changes. The others are kept, unless the shape has `{z}`. */
  mask?: Register;
  /** The constant part of an address, which is not in the shape. */
  offset?: number;
  /** What the access adds to the register of its address. */
  step?: number;
}

export type Action =
  /** Gives its outputs as a function of its inputs alone. The default. */
  | 'compute'
  /** Copies its second operand to its first. Either may be in memory. */
  | 'copy'
  /** Moves its registers from or to consecutive places in memory. */
  | 'load'
  | 'store'
  /** Adds or subtracts the constant that is its last operand. */
  | 'add'
  | 'subtract'
  /** Adds that many lengths of a scalable vector. */
  | 'add-lengths'
  /** Gives the address of its second operand. */
  | 'address'
  | 'push'
  | 'pop'
  | 'jump'
  | 'branch'
  | 'call'
  | 'return'
  | 'trap'
  /** Leaves the function in a way of its own, as from an interrupt. Every register may matter. */
  | 'exit'
  /** Has an effect, and stays in order. It uses only what its roles say, and what the rule lists. */
  | 'ordered'
  /** As `ordered`, and reads and writes all that it names and the target's `implicit` registers. */
  | 'unknown'
  /** As `unknown`, for every register. */
  | 'opaque'
  | 'unsupported';

export interface Rule {
  /** Is tried on the mnemonic and the shapes of the operands, destination first: `addl r4,[r8]`. */
  match: RegExp;
  action?: Action;
  /** For each operand: `r` is read, `w` is written, `m` is both. The last letter repeats. The default is `wr`. */
  roles?: string;
  /** Registers and flags that it uses without naming them. */
  reads?: string[];
  writes?: string[];
  /** Flags that it may leave as they are. */
  keeps?: string[];
  /** Its last two inputs can be exchanged. */
  commutes?: boolean;
  /** With one register as both inputs, the result is zero, or at least does not depend on that register. */
  same?: 'zero' | 'constant';
  traps?: boolean;
  /** Of its access to memory, in bytes, where no register gives that. */
  size?: number;
  /** It works on this many low bytes, and takes the rest from its first input. */
  lane?: number;
  /** With `lane`: its first input gives nothing but that rest. */
  isUnary?: boolean;
  /** It clears the vector registers above this many bytes. */
  clearsAbove?: number;
  /** Sets its access to memory apart from a plain one, as a demand for alignment does. */
  access?: string;
}

export interface Convention {
  integerArguments: string[];
  vectorArguments: string[];
  integerResults: string[];
  vectorResults: string[];
  /** What a call may also be given or give back, where its type is not a plain one. */
  others: string[];
  /** What a function must preserve. */
  saved: Register[];
  /** How many bytes below the stack pointer are safe from signal handlers. */
  redZone?: number;
  /** Floating-point values may be in integer registers, whatever the code looks like. */
  mayBeSoft?: boolean;
  /** The nth argument is in the nth register of either class. */
  isPositional?: boolean;
  /** Where vectors go, if they have registers apart from the floating-point ones. */
  vectorGroups?: string[];
  /** A `float` or a `double` is returned on the x87 stack. */
  returnsOnX87?: boolean;
}

export interface Target {
  /** The size of an address, in bytes. */
  word: number;
  comment: RegExp;
  /** Destination first. */
  operandsOf(texts: Bytes[], mnemonic: Bytes, vectorType: Bytes): Operand[];
  /** Matches an instruction that says how many registers the vector operands after it take. Its group is the type. */
  setsVectorType?: RegExp;
  /** For the registers that a rule lists by their spelling. */
  registerOf?(text: Bytes): Register | undefined;
  /** The size of an instruction's access to memory, where its mnemonic gives that. */
  accessSize?(mnemonic: Bytes): number | undefined;
  /** The first that matches is taken. An instruction that has none is `unknown`. */
  rules: Rule[];
  /** Each branch that is the opposite of another, with that one. */
  opposites: Record<string, string>;
  integers: string[];
  vectors: string[];
  /** The smallest size of a vector register, in bytes. */
  vectorSize: number;
  /** Starts the mnemonics that only a processor with wider vector registers has. */
  widePrefix?: string;
  /** All the other registers, and the flags. */
  others: string[];
  /** What an unknown instruction may use without naming it. */
  implicit: string[];
  /** Where a call puts its return address, if not on the stack. */
  link?: string;
  /** `isScalable`: the function has a scalable vector in its signature. */
  convention(triple: string, isScalable: boolean): Convention;
}

/** The name of the stack pointer, on every target. */
export const SP = 'sp';
/** Reads as zero, and drops what is written to it. */
export const ZERO = 'zero';
export const FLAGS = 'flags';
/** Rounding modes and the like. Whatever names a vector register reads it, and every unknown instruction writes it. */
export const MODE = 'mode';
/** The size of a scalable register. */
export const SCALABLE = 256;

/** A pattern for a rule. A line may be broken after a `|`, and it must end at the end of a word. */
export function op(parts: TemplateStringsArray, ...inserts: string[]): RegExp {
  return new RegExp(`^(?:${String.raw(parts, ...inserts).replace(/\|\n\s*/g, '|')})(?= |,|$)`);
}

/** `numbered('x', 0, 2)` is x0, x1 and x2. */
export function numbered(prefix: string, first: number, last: number): string[] {
  return Array.from({ length: last - first + 1 }, (_, index) => `${prefix}${first + index}`);
}

export function sized(names: string[], size: number): Register[] {
  return names.map((name) => ({ name, size }));
}

/** `pairs('a b, c d')` maps a to b, and c to d. */
export function pairs(text: string): Record<string, string> {
  return Object.fromEntries(text.split(/,\s*/).map((pair) => pair.split(' ')));
}
