import { UserError } from '../base/errors';
import { decodeUtf8 } from '../text/bytes';
import { escapeRegex } from '../text/plain-text';
import type { Span } from '../text/span';
import type { Problem } from './errors';
import type { MappedText } from './mapped-text';
import { PythonOnlyRegex, PythonRegex } from './python-regex';
import { repr, skipSpace } from './python-text';

/** A feature's name, or with `regex`, a name with `{{...}}` parts. */
export interface Feature {
  kind: 'feature';
  text: string;
  regex?: PythonRegex;
  span: Span;
}

/** Spans are in the test file. */
export type Expression =
  | Feature
  | { kind: 'not'; operand: Expression; span: Span }
  | { kind: 'and' | 'or'; operands: Expression[]; span: Span };

const MAX_NESTING = 200;
const TOKEN = /[()!]|&&|\|\||(?:[-+=.\w]+|\{\{.+?\}\})+/y;
const END = '<end of expression>';

/** Exactly one of `expression` and `problem` is set. */
export function parseExpression(text: MappedText): { expression?: Expression; problem?: Problem } {
  const parser = new Parser(text);
  try {
    return { expression: parser.parse() };
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    const message = `${error.message}\nin expression: ${repr(text.toString())}`;
    const kind = error instanceof PythonOnlyRegex ? 'python-only-regex' : 'bad-expression';
    return { problem: { kind, message, span: parser.blame() } };
  }
}

/** With `triple`, a name that is any part of it is true too, as in old versions of lit. */
export function evaluate(expression: Expression, features: readonly string[], triple = ''): boolean {
  const holds = (operand: Expression): boolean => evaluate(operand, features, triple);
  switch (expression.kind) {
    case 'not':
      return !holds(expression.operand);
    case 'and':
      return expression.operands.every(holds);
    case 'or':
      return expression.operands.some(holds);
    case 'feature':
      return matchingFeatures(expression, features).length > 0 || triple.includes(expression.text);
  }
}

/** The available features that make a name true. `true` is always available. */
export function matchingFeatures({ text, regex }: Feature, features: readonly string[]): string[] {
  if (regex) return [...features, 'true'].filter((feature) => regex.matchesAtStart(feature));
  return text === 'true' || features.includes(text) ? [text] : [];
}

/** Every name in an expression, from left to right. */
export function featuresIn(expression: Expression): Feature[] {
  if (expression.kind === 'feature') return [expression];
  return expression.kind === 'not' ? featuresIn(expression.operand) : expression.operands.flatMap(featuresIn);
}

class Parser {
  private token = '';
  private at: Span = { start: 0, end: 0 };
  private previousEnd = 0;

  constructor(private readonly text: MappedText) {}

  parse(): Expression {
    this.advance();
    const expression = this.chain('or', 0);
    if (this.token !== END) throw this.expected(END);
    return expression;
  }

  /** The current token, or the whole expression where it has ended too soon. */
  blame(): Span {
    return this.text.sourceOf(this.token === END ? undefined : this.at);
  }

  private chain(kind: 'and' | 'or', depth: number): Expression {
    const { start } = this.at;
    const operands: Expression[] = [];
    do operands.push(kind === 'or' ? this.chain('and', depth) : this.operand(depth));
    while (this.take(kind === 'or' ? '||' : '&&'));
    return operands.length === 1 ? operands[0]! : { kind, operands, span: this.spanFrom(start) };
  }

  private operand(depth: number): Expression {
    if (depth > MAX_NESTING) throw new UserError(`nested more than ${MAX_NESTING} deep`);
    const { start } = this.at;
    if (this.take('!')) return { kind: 'not', operand: this.operand(depth + 1), span: this.spanFrom(start) };
    if (this.take('(')) {
      const inner = this.chain('or', depth + 1);
      if (!this.take(')')) throw this.expected("')'");
      return inner;
    }
    if ([END, ')', '&&', '||'].includes(this.token)) throw this.expected("'!', '(', '{{', or identifier");
    const text = this.token;
    const regex = text.includes('{{') ? compileName(text) : undefined;
    this.advance();
    return { kind: 'feature', text, regex, span: this.spanFrom(start) };
  }

  private take(token: string): boolean {
    if (this.token !== token) return false;
    this.advance();
    return true;
  }

  private advance(): void {
    const { bytes } = this.text;
    this.previousEnd = this.at.end;
    const start = (TOKEN.lastIndex = skipSpace(bytes, this.at.end));
    const token = TOKEN.exec(bytes)?.[0];
    this.at = { start, end: token ? start + token.length : bytes.length };
    this.token = start === bytes.length ? END : decodeUtf8(bytes.slice(start, this.at.end));
    if (!token && this.token !== END) throw new UserError(`couldn't parse text: ${repr(this.token)}`);
  }

  private spanFrom(start: number): Span {
    return this.text.sourceOf({ start, end: this.previousEnd });
  }

  private expected(what: string): UserError {
    return new UserError(`expected: ${what}\nhave: ${this.token === END ? END : repr(this.token)}`);
  }
}

function compileName(text: string): PythonRegex {
  const parts = text.split(/\{\{(.+?)\}\}/).map((part, index) => (index % 2 ? `(?:${part})` : escapeRegex(part)));
  try {
    const regex = new PythonRegex(`\\A${parts.join('')}\\Z`);
    // Compiled at once, so that evaluation cannot fail.
    regex.for('');
    return regex;
  } catch (error) {
    if (error instanceof PythonOnlyRegex)
      throw new PythonOnlyRegex(`this regex needs a suite with its own lit: ${error.message}`);
    throw error instanceof UserError ? new UserError(`bad regex: ${error.message}`) : error;
  }
}
