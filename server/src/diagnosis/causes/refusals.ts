// Why FileCheck had nothing to match: it has no checks, cannot read them, or got no input.
import type { CheckError } from '../../filecheck/syntax/errors';
import { encodeUtf8 } from '../../text/bytes';
import { invocationOf } from '../../tools/invocation';
import type { Failure, Matching } from '../match/matching';
import { headOf } from '../record/printed';
import type { Command } from '../record/record';
import { display, quote } from '../wording';

const STDERR_LENGTH = 100;

/** What people bring from other regex languages, and POSIX lacks. */
const FOREIGN_SYNTAX: [RegExp, string][] = [
  [/\(\?<?[=!]/, 'lookahead or lookbehind'],
  [/\(\?:/, '`(?:...)`: write plain parentheses'],
  [/\(\?\w+[):]/, 'flags such as `(?i)`'],
  [/[*+]\?/, 'lazy repeats such as `*?`'],
];

/** Whether a call fails only because the test has no checks at all, as a new test does. */
export function lacksChecks({ error }: Failure, { directives }: Matching): boolean {
  return directives.length === 0 && error?.kind === 'unused-prefix' && error.prefixes?.join() === 'CHECK';
}

/** `source` is the command that wrote the input. */
export function sentenceOfRefusal(failure: Failure, matching: Matching, source: Command | undefined): string {
  const { reason, error, isInputEmpty } = failure;
  if (isInputEmpty) return whyEmpty(source);
  if (lacksChecks(failure, matching)) return 'This RUN line has no checks yet';
  if (error?.kind === 'unused-prefix') return reason.charAt(0).toUpperCase() + reason.slice(1);
  if (error?.origin?.name === 'command line') {
    const why = adviceOn(error, matching) ?? reason;
    return `FileCheck cannot read an --implicit-check-not, and forbids only a part of its pattern: ${why}`;
  }
  const advice = error && adviceOn(error, matching);
  return advice ? `FileCheck cannot read this pattern: ${advice}` : reason;
}

function adviceOn({ kind, span, origin }: CheckError, { checks }: Matching): string | undefined {
  if (kind !== 'invalid-regex' || !span) return undefined;
  const regex = (origin?.text ?? checks).slice(span.start, span.end);
  const [, lack] = FOREIGN_SYNTAX.find(([form]) => form.test(regex)) ?? [];
  return lack && `its regexes are POSIX, and have no ${lack}`;
}

function whyEmpty(source: Command | undefined): string {
  const name = source ? quote(encodeUtf8(invocationOf(source.args).name)) : 'The command before FileCheck';
  const said = /\S.*/.exec(headOf(source?.stderr ?? ''))?.[0];
  return said
    ? `${name} printed only to stderr, which FileCheck does not read: ${display(said, STDERR_LENGTH)}`
    : `${name} printed nothing`;
}
