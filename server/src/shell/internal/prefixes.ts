import { UserError } from '../../base/errors';
import { litHas } from '../../script/dialect';
import type { Environment } from '../platform';
import { Refusal } from '../shell';

export interface Argument {
  text: string;
  isGlob: boolean;
}

/** A command, once any `env`, `not` and `!` before it have been read. */
export interface Invocation {
  /** Empty after a bare `env`. */
  args: Argument[];
  /** Only after `env`. */
  env?: Environment;
  /** Each `not`, `--crash` and `!`, in order. */
  negations: string[];
}

export function readPrefixes(words: Argument[], shellEnv: Environment, litVersion: number): Invocation {
  const invocation: Invocation = { args: words, negations: [] };
  for (;;) {
    const first = invocation.args[0];
    if (first?.text === 'env') {
      const { env, rest } = changeEnvironment(invocation.env ?? shellEnv, invocation.args.slice(1), litVersion);
      if (rest.length === 0 && !litHas(litVersion, 'bareEnv')) throw new Refusal("Error: 'env' requires a subcommand");
      invocation.env = env;
      invocation.args = rest;
    } else if (first?.text === 'not' || first?.text === '!') {
      const taken = first.text === 'not' && invocation.args[1]?.text === '--crash' ? ['not', '--crash'] : [first.text];
      invocation.negations.push(...taken);
      invocation.args = invocation.args.slice(taken.length);
      if (invocation.args.length === 0) throw new Refusal(`Error: '${first.text}' requires a subcommand`);
    } else {
      return invocation;
    }
  }
}

/** Applies leading `-i`, `-u NAME` and `NAME=value` words, and gives the words after them. */
export function changeEnvironment(
  original: Environment,
  words: Argument[],
  litVersion: number,
): { env: Environment; rest: Argument[] } {
  const variables = new Map(Object.entries(original));
  let isUnsetting = false;
  const commandStart = words.findIndex(({ text, isGlob }) => {
    const equals = text.indexOf('=');
    if (text === '-u') isUnsetting = true;
    else if (text === '-i' && litHas(litVersion, 'envIgnoreFlag')) variables.clear();
    else if (isGlob) throw wildcardError(text, 'env');
    else if (isUnsetting) {
      variables.delete(text);
      isUnsetting = false;
    } else if (equals >= 0) variables.set(text.slice(0, equals), text.slice(equals + 1));
    else return true;
    return false;
  });
  return { env: Object.fromEntries(variables), rest: commandStart < 0 ? [] : words.slice(commandStart) };
}

/** lit crashes on these, which makes the test UNRESOLVED. */
export function wildcardError(word: string, builtin: string): UserError {
  // The line that ends lit's traceback, which people search for.
  const known = builtin === 'echo' ? "\nTypeError: string argument expected, got 'GlobItem'" : '';
  return new UserError(`lit's '${builtin}' cannot take the wildcard in ${word}. Put it in quotes.${known}`);
}

/** A command's status after its plain negations. */
export function negate(status: number, negations: string[], litVersion: number): number {
  if (negations.length === 0) return status;
  if (status < 0 && negations.join() === 'not' && litHas(litVersion, 'notRejectsCrash')) return 1;
  return Number((status !== 0) === (negations.length % 2 === 0));
}
