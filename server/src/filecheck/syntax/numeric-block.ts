import type { Span } from '../../text/span';
import { LIMITS } from '../limits';
import { type NumberFormat, regexOfFormat, sameFormat, UNSIGNED } from '../number-format';
import type { Cursor } from './cursor';
import { Rejection } from './errors';
import { ExpressionParser, type Term } from './expression';
import type { Scope } from './scope';
import type { Name, NumericBlock } from './tree';

const BAD_FORMAT = 'invalid matching format specification in expression';

/** `%.2,` has a precision, but names no format. */
interface WrittenFormat {
  format?: NumberFormat;
  precision: number;
}

/** Parses what stands between `[[#` and `]]`. `span` is that of the whole block. */
export function parseNumericBlock(cursor: Cursor, span: Span, scope: Scope, line: number): NumericBlock {
  const text = cursor.rest;
  const textSpan = cursor.span();
  const comma = cursor.find(',');
  const hasFormat = comma >= 0 && !cursor.text.slice(cursor.at, comma).includes('(');
  const written: WrittenFormat = hasFormat ? parseFormat(takeUpTo(cursor, comma).trim()) : { precision: 0 };
  const colon = cursor.find(':');
  const definition = colon < 0 ? undefined : takeUpTo(cursor, colon);

  const constrained = cursor.skipBlanks().take('==');
  if (cursor.trim().done && constrained) {
    cursor.reject('invalid-expression', 'empty numeric expression should not have a constraint');
  }
  const parser = new ExpressionParser(cursor, scope, line);
  const term = cursor.done ? undefined : parser.parse(constrained);
  const format = written.format ?? impliedFormat(term) ?? { ...UNSIGNED, precision: written.precision };
  const name = definition && define(definition.skipBlanks(), format, scope, line);
  const regex = term ? undefined : scope.regex(regexOfFormat(format));
  if (regex?.error) cursor.reject('limit', 'a wildcard has a precision of more than 255 digits', textSpan);
  return {
    kind: 'numeric',
    span,
    text,
    textSpan,
    format,
    name,
    expression: term?.expression,
    uses: parser.uses,
    regex,
  };
}

/** Parses what stands between the brackets of `[[@LINE+1]]`. */
export function parseLineBlock(cursor: Cursor, span: Span, scope: Scope, line: number): NumericBlock {
  const text = cursor.rest;
  const textSpan = cursor.span();
  const comma = cursor.find(',');
  if (comma >= 0 && !cursor.text.slice(cursor.at, comma).includes('(')) cursor.reject('invalid-format', BAD_FORMAT);
  const parser = new ExpressionParser(cursor, scope, line);
  const { expression } = parser.parseLineOffset();
  return { kind: 'numeric', span, text, textSpan, format: UNSIGNED, expression, uses: parser.uses };
}

/** Splits off the text before a separator, and steps over the separator. */
function takeUpTo(cursor: Cursor, separator: number): Cursor {
  const before = cursor.over(cursor.at, separator);
  cursor.at = separator + 1;
  return before;
}

function parseFormat(cursor: Cursor): WrittenFormat {
  if (!cursor.take('%')) cursor.reject('invalid-format', BAD_FORMAT);
  const flags = cursor.span();
  const prefixed = cursor.take('#');
  const precision = cursor.take('.') ? parsePrecision(cursor) : 0;
  const conversion = (['u', 'd', 'x', 'X'] as const).find((letter) => cursor.take(letter));
  if (!conversion && !cursor.done) cursor.reject('invalid-format', 'invalid format specifier in expression');
  if (prefixed && conversion !== 'x' && conversion !== 'X') {
    cursor.reject('invalid-format', 'alternate form only supported for hex values', flags);
  }
  if (!cursor.skipBlanks().done) cursor.reject('invalid-format', BAD_FORMAT);
  return { format: conversion && { conversion, precision, prefixed }, precision };
}

function parsePrecision(cursor: Cursor): number {
  const span = cursor.span();
  const digits = cursor.takeDigits();
  const precision = Number(digits);
  if (!digits || precision >= 2 ** 32) cursor.reject('invalid-format', 'invalid precision in format specifier', span);
  if (precision > LIMITS.digits) cursor.reject('limit', `precision is more than ${LIMITS.digits} digits`, span);
  return precision;
}

function impliedFormat(term: Term | undefined): NumberFormat | undefined {
  const [conflict, ...also] = term?.conflicts ?? [];
  if (conflict) throw new Rejection({ ...conflict, also });
  return term?.format;
}

function define(cursor: Cursor, format: NumberFormat, scope: Scope, line: number): Name {
  const name = cursor.expectName();
  const { text, span } = name;
  if (text.startsWith('@'))
    cursor.reject('invalid-variable', 'definition of pseudo numeric variable unsupported', span);
  if (scope.strings.has(text))
    cursor.reject('variable-clash', `string variable with name '${text}' already exists`, span);
  if (!cursor.skipBlanks().done) cursor.reject('invalid-variable', 'unexpected characters after numeric variable name');
  const known = scope.numbers.get(text);
  if (!known) scope.numbers.set(text, { format, line: line || undefined });
  else if (!sameFormat(known.format, format)) {
    const message = 'format different from previous variable definition';
    throw new Rejection({ kind: 'format-conflict', message, span, caret: cursor.span().start, spaced: true });
  }
  return name;
}
