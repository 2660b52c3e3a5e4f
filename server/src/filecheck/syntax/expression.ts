import type { Bytes } from '../../text/bytes';
import { LIMITS } from '../limits';
import { type NumberFormat, readInteger, sameFormat, UNSIGNED } from '../number-format';
import type { Cursor } from './cursor';
import type { CheckError } from './errors';
import type { Scope } from './scope';
import type { Expression, Name, Operator } from './tree';

const FUNCTIONS: readonly string[] = ['add', 'sub', 'mul', 'div', 'min', 'max'] satisfies Operator[];

/** An expression, with what is needed to infer its format. */
export interface Term {
  expression: Expression;
  /** The format that its variables imply. */
  format?: NumberFormat;
  /** Where they disagree. These are errors unless the block names a format. */
  conflicts: CheckError[];
  /** How messages quote it. */
  quote: Bytes;
}

/** Parses one numeric expression. Sums have no precedence, and all else is a call. */
export class ExpressionParser {
  readonly uses: Name[] = [];
  private size = 0;

  constructor(
    private readonly cursor: Cursor,
    private readonly scope: Scope,
    private readonly line: number,
  ) {}

  /** `constrained` says that `==` came first, so that a bad operand cannot be a bad constraint. */
  parse(constrained: boolean): Term {
    const start = this.cursor.at;
    let term = this.operand(constrained ? '' : 'matching constraint or ');
    while (!this.cursor.skipBlanks().done) term = this.sum(start, term, () => this.operand());
    return term;
  }

  /** The old form, `[[@LINE+1]]`, allows one decimal offset and nothing else. */
  parseLineOffset(): Term {
    const cursor: Cursor = this.cursor;
    const start = cursor.at;
    const name = cursor.expectName();
    if (cursor.sees('(')) cursor.reject('invalid-expression', 'unexpected function call', name.span);
    const line = this.variable(name);
    if (cursor.done) return line;
    const term = this.sum(start, line, () => {
      if (cursor.sees('(')) cursor.reject('invalid-expression', 'parenthesized expression not permitted here');
      return this.literal('', true);
    });
    if (!cursor.done)
      cursor.reject('invalid-expression', `unexpected characters at end of expression '${cursor.rest}'`);
    return term;
  }

  private sum(start: number, left: Term, readRight: () => Term): Term {
    const cursor: Cursor = this.cursor;
    const operator = cursor.take('+') ? 'add' : cursor.take('-') ? 'sub' : undefined;
    if (!operator) cursor.reject('invalid-expression', `unsupported operation '${cursor.rest[0]}'`);
    if (cursor.skipBlanks().done) cursor.reject('invalid-expression', 'missing operand in expression');
    const right = readRight();
    return combine(operator, left, right, cursor.over(start, cursor.at));
  }

  private operand(alternative = ''): Term {
    const { cursor } = this;
    if (++this.size > LIMITS.nesting) cursor.reject('limit', `expression has more than ${LIMITS.nesting} operands`);
    if (cursor.take('(')) return this.parenthesized();
    const name = cursor.takeName();
    if (!name) return this.literal(alternative, false);
    const afterName = cursor.at;
    if (cursor.skipBlanks().take('(')) return this.call(name);
    cursor.at = afterName;
    return this.variable(name);
  }

  private literal(alternative: string, decimal: boolean): Term {
    const cursor: Cursor = this.cursor;
    const start = cursor.at;
    const negative = cursor.take('-');
    const digits = decimal ? /^\d+/.exec(cursor.rest)?.[0] : undefined;
    const integer = decimal ? digits && { value: BigInt(digits), length: digits.length } : readInteger(cursor.rest);
    if (!integer) cursor.reject('invalid-expression', `invalid ${alternative}operand format`, cursor.span(start));
    cursor.at += integer.length;
    const value = negative ? -integer.value : integer.value;
    return { expression: { kind: 'literal', value }, conflicts: [], quote: cursor.text.slice(start, cursor.at) };
  }

  private variable(name: Name): Term {
    const { cursor, scope } = this;
    const { text, span } = name;
    if (text.startsWith('@') && text !== '@LINE') {
      cursor.reject('invalid-variable', `invalid pseudo numeric variable '${text}'`, span);
    }
    let known = scope.numbers.get(text);
    if (!known) scope.numbers.set(text, (known = { format: UNSIGNED }));
    if (known.line === this.line) {
      cursor.reject('same-line-use', `numeric variable '${text}' defined earlier in the same CHECK directive`, span);
    }
    this.uses.push(name);
    return { expression: { kind: 'variable', name }, format: known.format, conflicts: [], quote: text };
  }

  private parenthesized(): Term {
    const { cursor } = this;
    if (cursor.skipBlanks().done) cursor.reject('invalid-expression', 'missing operand in expression');
    let term = this.operand();
    while (!cursor.skipBlanks().done && !cursor.sees(')')) term = this.sum(cursor.at, term, () => this.operand());
    if (!cursor.take(')')) cursor.reject('invalid-expression', "missing ')' at end of nested expression");
    return term;
  }

  private call({ text, span }: Name): Term {
    const { cursor } = this;
    if (!FUNCTIONS.includes(text)) cursor.reject('invalid-expression', `call to undefined function '${text}'`, span);
    const terms: Term[] = [];
    while (!cursor.skipBlanks().done && !cursor.sees(')')) {
      terms.push(this.argument());
      if (!cursor.take(',')) break;
      if (cursor.skipBlanks().sees(')')) cursor.reject('invalid-expression', 'missing argument');
    }
    if (!cursor.take(')')) cursor.reject('invalid-expression', "missing ')' at end of call expression");
    if (terms.length !== 2) {
      cursor.reject('invalid-expression', `function '${text}' takes 2 arguments but ${terms.length} given`, span);
    }
    // FileCheck's messages quote the text after a call, rather than the call.
    return combine(text as Operator, terms[0]!, terms[1]!, cursor);
  }

  private argument(): Term {
    const { cursor } = this;
    if (cursor.sees(',')) cursor.reject('invalid-expression', 'missing argument');
    const start = cursor.at;
    let term = this.operand();
    while (!cursor.skipBlanks().done && !cursor.sees(',') && !cursor.sees(')')) {
      term = this.sum(start, term, () => this.operand());
    }
    return term;
  }
}

function combine(operator: Operator, left: Term, right: Term, quoted: Cursor): Term {
  const conflicts = [...left.conflicts, ...right.conflicts];
  if (conflicts.length === 0 && left.format && right.format && !sameFormat(left.format, right.format)) {
    const sides = [left, right].map(({ quote, format }) => `'${quote}' (%${format!.conversion})`).join(' and ');
    const message = `implicit format conflict between ${sides}, need an explicit format specifier`;
    conflicts.push({ kind: 'format-conflict', message, span: quoted.span(), spaced: true });
  }
  const expression: Expression = { kind: 'operation', operator, left: left.expression, right: right.expression };
  return { expression, format: left.format ?? right.format, conflicts, quote: quoted.rest };
}
