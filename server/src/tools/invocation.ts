// What a command line starts, once `not`, `env` and an interpreter in front of it have been read.

export interface Invocation {
  /** As written. */
  program: string;
  /** To call it by: without its folder and `.exe`, and for `python x.py`, the script's. */
  name: string;
  args: string[];
  /** Behind an odd number of `not` and `!`. */
  negated: boolean;
  expectsCrash: boolean;
}

const INTERPRETER = /^(?:(?:ba|da|z)?sh|python[\d.]*|perl|node|ruby)$/;

/** No other program has these, so they tell a wrapper of FileCheck by any name. */
const FILECHECK_OPTION =
  /^--?(?:check-prefix(?:es)?|allow-unused-prefixes|implicit-check-not|enable-var-scope|match-full-lines|use-filecheck)(?:=|$)/;

const nameOf = (program: string): string => program.replace(/^.*[\\/]/, '').replace(/\.exe$/i, '');

export function invocationOf(words: readonly string[]): Invocation {
  let [at, negated, expectsCrash] = [0, false, false];
  for (; at < words.length - 1; at++) {
    const word = words[at]!;
    if (word === '!' || nameOf(word) === 'not') negated = !negated;
    else if (at > 0 && word === '--crash') expectsCrash = true;
    else if (at > 0 && word === '-u') at++;
    else if (nameOf(word) !== 'env' && !/^\w+=/.test(word) && !(at > 0 && word.startsWith('-'))) break;
  }
  const [program = '', ...args] = words.slice(at);
  const isScript = INTERPRETER.test(nameOf(program)) && /^[^-]/.test(args[0] ?? '');
  return {
    program,
    name: nameOf(isScript ? args[0]! : program),
    args: args.slice(Number(isScript)),
    negated,
    expectsCrash,
  };
}

/** Whether it is FileCheck, Python's `filecheck`, or a wrapper of one, such as Swift's. */
export function isChecker({ name, args }: Invocation): boolean {
  // llvm-reduce passes options on to a FileCheck of its own.
  const isOwn = (arg: string, index: number): boolean =>
    FILECHECK_OPTION.test(arg) && !args[index - 1]?.endsWith('-arg');
  return /filecheck(?:[-.]\w+)*$/i.test(name) || args.some(isOwn);
}

/** The two files that a `diff` or `cmp` compares. Either may be `-`. */
export function comparedFiles({ name, args }: Invocation): [string, string] | undefined {
  if (name !== 'diff' && name !== 'cmp') return undefined;
  const takesValue = name === 'diff' ? /^-[UICx]$/ : /^-[ni]$/;
  const [one, other = name === 'cmp' ? '-' : undefined] = args.filter(
    (arg, index) => (arg === '-' || !arg.startsWith('-')) && !takesValue.test(args[index - 1] ?? ''),
  );
  return one && other ? [one, other] : undefined;
}
