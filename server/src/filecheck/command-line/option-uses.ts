import { editDistance } from '../fuzzy';
import { readInteger } from '../number-format';
import { isRequest, type OptionInfo, OPTIONS, spell, SUGGESTION_ORDER } from './option-table';

/** One option as it was given. */
export interface OptionUse {
  /** As in `OPTIONS`. */
  name: string;
  /** Always the end of the argument at `index`. */
  value?: string;
  index: number;
}

export interface ArgumentError {
  kind: 'unknown-option' | 'missing-value' | 'invalid-value' | 'extra-argument';
  /** Which argument is at fault. */
  index: number;
  /** As FileCheck prints it after its own name. */
  message: string;
  /** For an unknown option, the argument that was most likely meant. */
  suggestion?: string;
}

interface SplitArguments {
  uses: OptionUse[];
  /** The indexes of the arguments that are not options. */
  positional: number[];
  errors: ArgumentError[];
}

const BY_NAME = new Map(OPTIONS.map((option) => [option.name, option]));
const BOOLEAN = /^(|[01]|true|True|TRUE|false|False|FALSE)$/;

/** Sorts arguments into options with valid values, other words, and errors, by the rules of all LLVM tools. */
export function splitArguments(args: readonly string[], programName: string, release: number): SplitArguments {
  const split: SplitArguments = { uses: [], positional: [], errors: [] };
  let optionsEnded = false;
  for (let index = 0; index < args.length; index++) {
    const word = args[index]!;
    if (optionsEnded || word === '-' || !word.startsWith('-')) split.positional.push(index);
    else if (word === '--') optionsEnded = true;
    else {
      const { found, unknown } = optionsIn(word.replace(/^--?/, ''), release);
      for (const [option, attached] of found) {
        const takesNext = attached === undefined && option.value && option.name !== 'D' && index + 1 < args.length;
        record(split, option, takesNext ? args[++index] : attached, index);
      }
      if (unknown !== undefined) split.errors.push(unknownOption(word, unknown, index, programName));
    }
  }
  return split;
}

type Found = [option: OptionInfo, value: string | undefined];

/** One word can hold several one-letter options, as in `-vDX=1`. */
function optionsIn(word: string, release: number): { found: Found[]; unknown?: string } {
  const [name, value] = splitAtEquals(word);
  const whole = BY_NAME.get(name);
  if (whole && name !== 'D' && release >= (whole.since ?? 0)) return { found: [[whole, value]] };
  const found: Found[] = [];
  for (let at = 0; at < word.length; at++) {
    const option = BY_NAME.get(word[at]!);
    if (!option) break;
    const rest = word.slice(at + 1);
    if (rest === '' || option.name === 'D') return { found: [...found, [option, rest || undefined]] };
    if (rest.startsWith('=')) return { found: [...found, [option, rest.slice(1)]] };
    found.push([option, undefined]);
  }
  return { found, unknown: word.slice(found.length) };
}

function splitAtEquals(word: string): [name: string, value: string | undefined] {
  const equals = word.indexOf('=');
  return equals < 0 ? [word, undefined] : [word.slice(0, equals), word.slice(equals + 1)];
}

function record(split: SplitArguments, option: OptionInfo, value: string | undefined, index: number): void {
  const missing = option.value !== undefined && value === undefined;
  const fault = missing ? 'requires a value!' : value !== undefined && faultIn(option, value);
  if (!fault) split.uses.push({ name: option.name, value, index });
  else {
    const message = `for the ${spell(option.name)} option: ${fault}`;
    split.errors.push({ kind: missing ? 'missing-value' : 'invalid-value', index, message });
  }
}

function faultIn({ name, value: takesValue, choices }: OptionInfo, value: string): string | false {
  if (choices) return !choices.includes(value) && `Cannot find option named '${value}'!`;
  if (name === 'dump-input-context' || name === 'dump-input-label-width')
    return !fits(value, 32n) && `'${value}' value invalid for uint argument!`;
  if (name === 'rng-seed') return !fits(value, 64n) && `'${value}' value invalid for ulong argument!`;
  if (takesValue) return false;
  if (isRequest(name)) return `does not allow a value! '${value}' specified.`;
  return !BOOLEAN.test(value) && `'${value}' is invalid value for boolean argument! Try 0 or 1`;
}

function fits(text: string, bits: bigint): boolean {
  const integer = readInteger(text);
  return integer?.length === text.length && integer.value >> bits === 0n;
}

function unknownOption(word: string, unknown: string, index: number, programName: string): ArgumentError {
  const message = `Unknown command line argument '${word}'.  Try: '${programName} --help'`;
  return { kind: 'unknown-option', index, message, suggestion: nearestOption(unknown) };
}

function nearestOption(word: string): string | undefined {
  if (word === '') return undefined;
  const [name, value] = splitAtEquals(word);
  let nearest = '';
  let least = Infinity;
  for (const candidate of SUGGESTION_ORDER) {
    const permitsValue = !isRequest(candidate);
    const distance = editDistance(candidate, permitsValue ? name : word);
    if (distance >= least) continue;
    least = distance;
    nearest = value && permitsValue ? `${candidate}=${value}` : candidate;
  }
  return spell(nearest);
}
