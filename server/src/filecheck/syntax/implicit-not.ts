import type { Bytes } from '../../text/bytes';
import { isBlank } from '../canonical';
import type { CheckOptions } from '../options';
import { Cursor } from './cursor';
import type { OptionText } from './errors';
import { PatternParser } from './pattern';
import type { Scope } from './scope';
import type { CheckFile, Directive } from './tree';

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
