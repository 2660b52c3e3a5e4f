import { check } from '../../filecheck/check';
import { parseArguments } from '../../filecheck/command-line/arguments';
import { Input } from '../../filecheck/input';
import type { CheckOptions } from '../../filecheck/options';
import type { Bytes } from '../../text/bytes';
import type { KeptCall } from './kept-run';
import { Matching } from './matching';

/** Matches any text of checks against the output of one call. */
export interface Matcher {
  input: Bytes;
  options: CheckOptions;
  /** What the user should know about where the marks come from. */
  notice?: string;
  match(checks: Bytes): Matching;
}

export function matcherFor(call: KeptCall): Matcher {
  const { options } = parseArguments(call.args);
  return engineMatcher(call.input ?? '', options);
}

function engineMatcher(input: Bytes, options: CheckOptions): Matcher {
  const prepared = new Input(input);
  return {
    input,
    options,
    match(checks) {
      const { verdict, file, events } = check(checks, prepared, options);
      const refusal =
        verdict === 'empty-input' ? 'the input is empty: the command before FileCheck printed nothing' : undefined;
      return new Matching({ checks, options, file, input, events, refusal });
    },
  };
}
