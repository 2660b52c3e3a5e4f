// What the command line adds to a check file: prefixes, -D variables and --implicit-check-not patterns.
import type { Bytes } from '../../text/bytes';
import { isBlank } from '../canonical';
import { evaluate, type Fault } from '../evaluate';
import { LimitExceeded } from '../limits';
import { activePrefixes, type CheckOptions } from '../options';
import { Cursor } from './cursor';
import { type CheckError, type OptionText, Rejection, rejectionOf } from './errors';
import { parseNumericBlock } from './numeric-block';
import { PatternParser } from './pattern';
import type { Scope } from './scope';
import type { CheckFile, Directive, Variables } from './tree';

const PREFIX_RULE = 'must start with a letter and contain only alphanumeric characters, hyphens, and underscores';

/** The errors that show without a check file. */
export function optionErrors(options: CheckOptions): CheckError[] {
  const { defines, checkPrefixes, commentPrefixes } = options;
  const errors: CheckError[] = [];
  for (const define of defines) {
    if (define.indexOf('=') > 0) continue;
    const missing = define.includes('=') ? 'variable name' : 'equal sign';
    errors.push({ kind: 'invalid-define', message: `Missing ${missing} in command-line definition '-D${define}'` });
  }
  if (checkPrefixes.length + commentPrefixes.length === 0) return errors;
  const { check, comment } = activePrefixes(options);
  const taken = new Set(checkPrefixes.length === 0 ? check : commentPrefixes.length === 0 ? comment : []);
  const report = (role: string, prefix: Bytes): void => {
    const fault = prefixFault(prefix, taken);
    if (fault) errors.push({ kind: 'invalid-prefix', message: `supplied ${role} prefix ${fault}` });
    taken.add(prefix);
  };
  for (const prefix of checkPrefixes) report('check', prefix);
  for (const prefix of commentPrefixes) report('comment', prefix);
  return errors;
}

function prefixFault(prefix: Bytes, taken: Set<Bytes>): string | undefined {
  if (prefix === '') return 'must not be the empty string';
  // Whatever the message says, a digit may come first.
  if (!/^[\w-]*$/m.test(prefix)) return `${PREFIX_RULE}: '${prefix}'`;
  return taken.has(prefix) ? `must be unique among check and comment prefixes: '${prefix}'` : undefined;
}

/** Sets the variables of all -D options in `file`, or adds their errors. */
export function readDefines(defines: Bytes[], scope: Scope, file: CheckFile): void {
  if (defines.length === 0) return;
  const origin: OptionText = { name: 'Global defines', text: '' };
  for (const [index, define] of defines.entries()) {
    // `optionErrors` reports these.
    if (define.indexOf('=') <= 0) continue;
    const isNumeric = define.startsWith('#');
    origin.text += `Global define #${index + 1}: ${isNumeric ? `${define} (parsed as: [[` : ''}`;
    const start = origin.text.length;
    const cursor = new Cursor(isNumeric ? define.replace('=', ':') : define, (offset) => start + offset);
    origin.text += cursor.text + (isNumeric ? ']])\n' : '\n');
    const error = rejectionOf(() => (isNumeric ? defineNumber : defineString)(cursor, scope, file.defined));
    if (error) file.errors.push({ ...error, origin });
  }
}

function defineString(cursor: Cursor, scope: Scope, defined: Variables): void {
  const equals = cursor.find('=');
  const left = cursor.over(0, equals);
  const { text, span } = left.expectName();
  if (text.startsWith('@') || !left.done) {
    const message = `invalid name in string variable definition '${cursor.text.slice(0, equals)}'`;
    cursor.reject('invalid-variable', message, cursor.span(0, equals));
  }
  if (scope.numbers.has(text)) {
    cursor.reject('variable-clash', `numeric variable with name '${text}' already exists`, span);
  }
  scope.strings.add(text);
  if (!defined.strings.has(text)) defined.strings.set(text, cursor.text.slice(equals + 1));
}

function defineNumber(cursor: Cursor, scope: Scope, defined: Variables): void {
  cursor.take('#');
  const span = cursor.span();
  const { name, expression } = parseNumericBlock(cursor, span, scope, 0);
  if (!name || !expression) cursor.reject('invalid-define', 'missing value in numeric variable definition', span);
  try {
    const result = evaluate(expression, defined.numbers);
    if (typeof result !== 'bigint') throw new Rejection({ ...errorOf(result[0]!), also: result.slice(1).map(errorOf) });
    defined.numbers.set(name.text, result);
  } catch (error) {
    if (error instanceof LimitExceeded) cursor.reject('limit', error.message, span);
    throw error;
  }
}

function errorOf(fault: Fault): CheckError {
  const message = fault === 'overflow' ? 'overflow error' : `undefined variable: ${fault.text}`;
  return { kind: 'invalid-define', message };
}

/** Adds the directive for one --implicit-check-not to `file`. */
export function readImplicitNot(value: Bytes, options: CheckOptions, scope: Scope, file: CheckFile): void {
  const opening = "-implicit-check-not='";
  const origin: OptionText = { name: 'command line', text: `${opening}${value}'` };
  let length = value.length;
  if (!(options.strictWhitespace && options.matchFullLines)) while (isBlank(value.charCodeAt(length - 1))) length--;
  const cursor = new Cursor(value.slice(0, length), (offset) => opening.length + offset);
  const pattern = cursor.span();
  // FileCheck reports the first error, and then goes on with as much of the pattern as it had read.
  const { parts, errors } = new PatternParser(cursor, scope, 0).parse(1);
  if (length === 0) {
    errors.push({
      kind: 'empty-pattern',
      message: "found empty check string with prefix 'IMPLICIT-CHECK:'",
      span: pattern,
    });
  }
  const [error] = errors;
  if (error) file.errors.push({ ...error, origin });
  // A bad regex in parentheses leaves them open, so that nothing matches. Any other is left out.
  const kept = parts.filter((part) => part.kind !== 'regex' || part.grouped || !part.regex.error);
  const directive: Directive = {
    prefix: 'IMPLICIT-CHECK',
    kind: 'not',
    count: 1,
    literal: false,
    line: 0,
    keyword: { start: 0, end: opening.length },
    pattern,
    parts: kept,
    origin,
  };
  file.implicitNots.push(directive);
}
