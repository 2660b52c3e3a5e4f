// FileCheck as pure functions, for the editor. Every span here is in the bytes that were passed in.
import type { Bytes } from '../text/bytes';
import type { Span } from '../text/span';
import { canonicalize, OffsetMap } from './canonical';
import type { Binding, CheckEvent } from './events';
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
export function check(checks: Bytes, input: Bytes, options: CheckOptions, verbosity: Verbosity = 2): CheckResult {
  const file = parseCheckFile(checks, options);
  if (file.errors.some(isFatal)) return { verdict: 'error', file, events: [] };
  if (input === '' && !options.allowEmpty) return { verdict: 'empty-input', file, events: [] };
  const canonical = canonicalize(input, options.strictWhitespace);
  const { passed, events, refusal } = runChecks(file, canonical, options, verbosity);
  if (canonical.length < input.length) {
    const offsets = new OffsetMap(input, options.strictWhitespace);
    for (const event of events) relocate(event, (span) => offsets.spanToOriginal(span));
  }
  if (refusal) file.errors.push(refusal);
  return { verdict: refusal ? 'error' : passed ? 'pass' : 'fail', file, events };
}

function relocate(event: CheckEvent, move: (span: Span) => Span): void {
  event.input = move(event.input);
  event.searched = move(event.searched);
  event.overlapped &&= move(event.overlapped);
  for (const capture of event.captures) capture.input = move(capture.input!);
}

/**
 * Looks for one directive's pattern in a range of an input, whatever the directive says about lines or absence.
 * There is no match either where a variable is undefined or a limit is reached.
 */
export function tryDirective(
  directive: Directive,
  input: Bytes,
  range: Span,
  variables: Variables,
  options: CheckOptions,
): Match | undefined {
  const text = input.slice(range.start, range.end);
  const canonical = canonicalize(text, options.strictWhitespace);
  const offsets = new OffsetMap(text, options.strictWhitespace);
  const move = ({ start, end }: Span): Span => ({
    start: range.start + offsets.toOriginal(start),
    end: range.start + offsets.toOriginal(end),
  });
  try {
    const found = new Matcher(canonical, options, variables).find(directive, 0, canonical.length);
    if (Array.isArray(found)) return undefined;
    const captures = found.captures.map((capture): Binding => ({ ...capture, input: move(capture.input!) }));
    return { ...move(found), captures };
  } catch (error) {
    if (error instanceof LimitExceeded) return undefined;
    throw error;
  }
}
