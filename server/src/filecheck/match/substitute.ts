import type { Bytes } from '../../text/bytes';
import type { Span } from '../../text/span';
import { evaluate, type Fault } from '../evaluate';
import type { Binding } from '../events';
import { formatNumber } from '../number-format';
import type { Directive, NumericBlock, PatternPart, StringUse, Variables } from '../syntax/tree';
import type { Values } from './pattern-regex';

/** Why a pattern could not be tried. */
export interface PatternError {
  message: Bytes;
  span: Span;
}

const OVERFLOW = 'unable to substitute variable or numeric expression: overflow error';

function needsValue(part: PatternPart): part is StringUse | NumericBlock {
  return part.kind === 'string-use'
    ? part.group === undefined
    : part.kind === 'numeric' && part.expression !== undefined;
}

function valueOf(part: StringUse | NumericBlock, variables: Variables): Bytes | Fault[] {
  if (part.kind === 'string-use') return variables.strings.get(part.name.text) ?? [part.name];
  const value = evaluate(part.expression!, variables.numbers);
  return typeof value === 'bigint' ? (formatNumber(value, part.format) ?? ['overflow']) : value;
}

/** Computes the values that a pattern needs, and adds to `errors` for those that it cannot. */
export function substitute({ parts, line }: Directive, variables: Variables, errors: PatternError[]): Values {
  const values: Values = [];
  for (let index = 0; index < parts.length; index++) {
    const part = parts[index]!;
    if (!needsValue(part)) continue;
    // An --implicit-check-not has no line, and so sees that of the last pattern with a value in it.
    if (values.length === 0 && line > 0) variables.numbers.set('@LINE', BigInt(line));
    const value = valueOf(part, variables);
    if (typeof value === 'string') values[index] = value;
    else for (const fault of value) errors.push(errorOf(fault, part));
  }
  return values;
}

function errorOf(fault: Fault, part: StringUse | NumericBlock): PatternError {
  if (fault !== 'overflow') return { message: `undefined variable: ${fault.text}`, span: fault.span };
  return { message: OVERFLOW, span: part.kind === 'numeric' ? part.textSpan : part.span };
}

/** Each variable or expression of a pattern that has a value now. */
export function substitutionsOf({ parts }: Directive, variables: Variables): Binding[] {
  const bindings: Binding[] = [];
  for (const part of parts) {
    if (!needsValue(part)) continue;
    const value = valueOf(part, variables);
    if (typeof value === 'string') bindings.push({ name: part.kind === 'numeric' ? part.text : part.name.text, value });
  }
  return bindings;
}

/** A copy of only the variables that a pattern uses. */
export function variablesUsedBy({ parts }: Directive, { strings, numbers }: Variables): Variables {
  const used: Variables = { strings: new Map(), numbers: new Map() };
  for (const part of parts.filter(needsValue)) {
    for (const { text } of part.kind === 'numeric' ? part.uses : [part.name]) {
      if (strings.has(text)) used.strings.set(text, strings.get(text)!);
      if (numbers.has(text)) used.numbers.set(text, numbers.get(text)!);
    }
  }
  return used;
}
