// FileCheck as pure functions, for the editor. Every span here is in the bytes that were passed in.
import type { Bytes } from '../text/bytes';
import type { Span } from '../text/span';
import type { Binding, CheckEvent } from './events';
import { type CanonicalInput, Input } from './input';
import { LimitExceeded } from './limits';
import { type Match, Matcher } from './match/matcher';
import { runChecks } from './match/run';
import type { CheckOptions, Verbosity } from './options';
import { parseCheckFile } from './syntax/check-file';
import { isFatal } from './syntax/errors';
import type { CheckFile, Directive, Variables } from './syntax/tree';

export interface CheckResult {
  /**
   * `error`: FileCheck would reject the check file or its options, or we stopped at a limit; `file.errors` says why.
   * `empty-input`: there is no input and no --allow-empty. FileCheck exits with 2 for both.
   */
  verdict: 'pass' | 'fail' | 'error' | 'empty-input';
  file: CheckFile;
  /** In the order in which they happened. A label matches twice: to end its block, and again after the block. */
  events: CheckEvent[];
}

/** Checks an input. By default it gives every event, as -vv does. */
export function check(
  checks: Bytes,
  input: Bytes | Input,
  options: CheckOptions,
  verbosity: Verbosity = 2,
): CheckResult {
  return checkParsed(parseCheckFile(checks, options), input, options, verbosity);
}

/**
 * The same for checks that have been parsed with these options. It leaves them as they are.
 * Without `guesses`, no `fuzzy` event is looked for, which is most of what a failure costs.
 */
export function checkParsed(
  file: CheckFile,
  input: Bytes | Input,
  options: CheckOptions,
  verbosity: Verbosity = 2,
  guesses = true,
): CheckResult {
  if (file.errors.some(isFatal)) return { verdict: 'error', file, events: [] };
  const canonical = canonicalFormOf(input, options);
  if (canonical.text === '' && !options.allowEmpty) return { verdict: 'empty-input', file, events: [] };
  const { passed, events, refusal } = runChecks(file, canonical, options, verbosity, guesses);
  for (const event of events) relocate(event, canonical);
  if (refusal) return { verdict: 'error', file: { ...file, errors: [...file.errors, refusal] }, events };
  return { verdict: passed ? 'pass' : 'fail', file, events };
}

function canonicalFormOf(input: Bytes | Input, options: CheckOptions): CanonicalInput {
  return (typeof input === 'string' ? new Input(input) : input).canonical(options.strictWhitespace);
}

function relocate(event: CheckEvent, canonical: CanonicalInput): void {
  event.input = canonical.toOriginal(event.input);
  event.searched = canonical.toOriginal(event.searched);
  event.overlapped &&= canonical.toOriginal(event.overlapped);
  for (const capture of event.captures) capture.input = canonical.toOriginal(capture.input!);
}

/**
 * Looks for one directive's pattern in a range of an input, whatever the directive says about lines or absence.
 * Pass an `Input` when trying many. There is no match either where a variable is undefined or a limit is reached.
 */
export function tryDirective(
  directive: Directive,
  input: Bytes | Input,
  range: Span,
  variables: Variables,
  options: CheckOptions,
): Match | undefined {
  const canonical = canonicalFormOf(input, options);
  const { start, end } = canonical.fromOriginal(range);
  try {
    const found = new Matcher(canonical, options, variables).find(directive, start, end);
    if (Array.isArray(found)) return undefined;
    const captures = found.captures.map((capture): Binding => ({
      ...capture,
      input: canonical.toOriginal(capture.input!),
    }));
    return { ...canonical.toOriginal(found), captures };
  } catch (error) {
    if (error instanceof LimitExceeded) return undefined;
    throw error;
  }
}
