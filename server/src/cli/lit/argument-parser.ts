// lit takes its arguments as Python's argparse does, and scripts rely on that: `-sv`, `-j4`, `--show-uns`, `@file`.
import fs from 'node:fs';
import { messageOf } from '../../base/errors';

export interface Option<State> {
  names: string[];
  /** What the help calls its value. Without it, the option takes none. */
  value?: string;
  /** The value may be left out. It counts only after `=`, and `apply` gets it with that sign. */
  isValueOptional?: boolean;
  /** Without it, the option is left out of the help. */
  help?: string;
  apply(state: State, value: string): void;
}

/** Shown after the usage line. */
export class ArgumentError extends Error {
  /** `unknown` has the options, or the choice, that we do not know and that a newer lit may. */
  constructor(
    message: string,
    readonly unknown: string[] = [],
  ) {
    super(message);
  }
}

const MAX_FILE_NESTING = 20;

/** Applies the options in order, and returns the other arguments. */
export function parseArguments<State>(args: string[], options: Option<State>[], state: State): string[] {
  const byName = new Map(options.flatMap((option) => option.names.map((name) => [name, option] as const)));
  const rest = expandFiles(args, 0).reverse();
  const operands: string[] = [];
  const unknown: string[] = [];
  for (let arg = rest.pop(); arg !== undefined; arg = rest.pop()) {
    if (arg === '--') {
      while (rest.length) operands.push(rest.pop()!);
      break;
    }
    const found = arg.startsWith('-') ? identify(arg, byName) : undefined;
    if (!found) {
      (looksLikeOption(arg) ? unknown : operands).push(arg);
      continue;
    }
    const { name, attached } = found;
    const option = byName.get(name)!;
    applyOption(option, state, () => {
      if (option.isValueOptional) return attached === undefined ? '' : `=${attached}`;
      if (option.value) return attached ?? takeValue(rest);
      if (attached === undefined) return '';
      if (name.startsWith('--') || !byName.has(`-${attached[0]}`)) {
        throw new ArgumentError(`ignored explicit argument '${attached}'`);
      }
      rest.push(`-${attached}`);
      return '';
    });
  }
  if (unknown.length) throw new ArgumentError(`unrecognized arguments: ${unknown.join(' ')}`, unknown);
  return operands;
}

/** Applies an option, and names it in the complaint if its value is bad. */
export function applyOption<State>(option: Option<State>, state: State, value: () => string): void {
  try {
    option.apply(state, value());
  } catch (error) {
    if (!(error instanceof ArgumentError)) throw error;
    throw new ArgumentError(`argument ${option.names.join('/')}: ${error.message}`, error.unknown);
  }
}

function identify(arg: string, byName: Map<string, unknown>): { name: string; attached?: string } | undefined {
  if (byName.has(arg)) return { name: arg };
  const equals = arg.indexOf('=');
  const [written, attached] = equals < 0 ? [arg] : [arg.slice(0, equals), arg.slice(equals + 1)];
  if (byName.has(written)) return { name: written, attached };
  if (!arg.startsWith('--'))
    return byName.has(arg.slice(0, 2)) ? { name: arg.slice(0, 2), attached: arg.slice(2) } : undefined;
  const names = [...byName.keys()].filter((name) => name.startsWith(written));
  if (names.length > 1) throw new ArgumentError(`ambiguous option: ${arg} could match ${names.join(', ')}`);
  return names[0] ? { name: names[0], attached } : undefined;
}

function takeValue(rest: string[]): string {
  const value = rest.pop();
  if (value === undefined || looksLikeOption(value)) throw new ArgumentError('expected one argument');
  return value;
}

function looksLikeOption(arg: string): boolean {
  return /^-./.test(arg) && !/^-\d*\.?\d+$/.test(arg) && !arg.includes(' ');
}

/** `@file` stands for the lines of that file, one argument each. */
function expandFiles(args: string[], nesting: number): string[] {
  return args.flatMap((arg) => {
    if (!arg.startsWith('@')) return [arg];
    if (nesting === MAX_FILE_NESTING)
      throw new ArgumentError(`${arg} is nested over ${MAX_FILE_NESTING} deep: does it name itself?`);
    return expandFiles(readLines(arg.slice(1)), nesting + 1);
  });
}

function readLines(file: string): string[] {
  try {
    const lines = new TextDecoder().decode(fs.readFileSync(file)).split(/\r\n?|\n/);
    return lines.at(-1) === '' ? lines.slice(0, -1) : lines;
  } catch (error) {
    throw new ArgumentError(`cannot read the response file: ${messageOf(error)}`);
  }
}
