import type { Bytes } from '../../text/bytes';
import { evaluate, type Fault } from '../evaluate';
import { LimitExceeded } from '../limits';
import { Cursor } from './cursor';
import { type CheckError, type OptionText, Rejection, rejectionOf } from './errors';
import { parseNumericBlock } from './numeric-block';
import type { Scope } from './scope';
import type { CheckFile, Variables } from './tree';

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
