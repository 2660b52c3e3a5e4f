// Which branches of #if a Clang command compiles. The verifier reads no comment in the others.
import type { Bytes } from '../text/bytes';
import type { Span } from '../text/span';
import { lexemesOf, logicalLineEnd } from './c-comments';

/** From the end of an `#if`, `#elif` or `#else` line to the next of its kind or the `#endif`. */
export interface Branch {
  span: Span;
  /** Not known if it depends on the target or on the compiler's features. */
  isCompiled: boolean | undefined;
}

/** A macro that is absent is not defined. `maybe` is one of which even that is not known. */
type Macros = Map<string, number | 'defined' | 'maybe' | 'undefined'>;
type Value = number | undefined;

/** The span is that of the branch which it opens. */
interface PreprocessorLine extends Span {
  name: string;
  rest: Bytes;
}

const DIRECTIVE = /^[ \t]*#[ \t]*((?:el)?if(?:n?def)?|else|endif|define|undef)\b/gm;
const SOURCE = /\.(?:c|cc|cpp|cppm|cxx|m|mm|cl|clcpp|cu|hip|hlsl|h|hpp|i|ii|S|C)$/;
const CXX_VERSIONS: Record<string, number> = {
  ...{ '98': 199711, '03': 199711, '0x': 201103, '11': 201103, '1y': 201402, '14': 201402, '1z': 201703 },
  ...{ '17': 201703, '2a': 202002, '20': 202002, '2b': 202302, '23': 202302, '2c': 202400, '26': 202400 },
};
const C_VERSIONS: Record<string, number> = {
  ...{ '89': 0, '90': 0, '99': 199901, '11': 201112, '17': 201710, '18': 201710, '2x': 202311, '23': 202311 },
  '2y': 202400,
};
/** From the loosest to the tightest. */
const OPERATORS: Record<string, (left: number, right: number) => number | boolean>[] = [
  { '||': (a, b) => !!(a || b) },
  { '&&': (a, b) => !!(a && b) },
  { '==': (a, b) => a === b, '!=': (a, b) => a !== b },
  { '<': (a, b) => a < b, '<=': (a, b) => a <= b, '>': (a, b) => a > b, '>=': (a, b) => a >= b },
];
const MAX_TOKENS = 500;

/** The file that a Clang command compiles, as the command names it. */
export function sourceArgumentOf(args: string[]): string | undefined {
  return args.findLast(
    (arg, at) => SOURCE.test(arg) && !arg.startsWith('-') && !/^-(?:o|include)$/.test(args[at - 1]!),
  );
}

/** In the order in which they open. `compiled` are offsets that the command is known to have compiled. */
export function branchesOf(text: Bytes, args: string[], compiled: number[] = []): Branch[] {
  const macros = macrosOf(args);
  // A file that includes itself, or its own precompiled form, is read twice with different macros.
  const isReadTwice = args.some((arg) => /^-include(?:-pch)?$/.test(arg));
  const branches: Branch[] = [];
  const open: { outer: Value; taken: Value }[] = [];
  let current: Value = 1;
  for (const { start, name, rest, end } of preprocessorLines(text)) {
    if (name === 'define' || name === 'undef') {
      const [, macro = '', value = ''] = /^\s*(\w*)([^]*)/.exec(rest)!;
      const known = name === 'undef' ? 'undefined' : (numberIn(value.trim()) ?? 'defined');
      if (current !== 0) macros.set(macro, current ? known : 'maybe');
      continue;
    }
    if (name.startsWith('if')) open.push({ outer: current, taken: 0 });
    const chain = open.at(-1);
    if (!chain) continue;
    if (name === 'endif') {
      current = open.pop()!.outer;
      continue;
    }
    const condition =
      name === 'else' ? '1' : name.endsWith('def') ? `${/ndef/.test(name) ? '!' : ''}defined ${rest}` : rest;
    const isSeen = compiled.some((offset) => start < offset && offset < end);
    const holds = isSeen ? 1 : isReadTwice && !/^\s*\d+\s*$/.test(rest) ? undefined : evaluate(condition, macros);
    current = isSeen ? 1 : both(chain.outer, both(holds, isReadTwice ? 1 : not(chain.taken)));
    chain.taken = not(both(not(chain.taken), not(holds)));
    branches.push({ span: { start, end }, isCompiled: current === undefined ? undefined : current !== 0 });
  }
  return branches;
}

/** The index of the innermost branch that holds an offset, or -1. */
export function branchAt(branches: Branch[], offset: number): number {
  return branches.findLastIndex(({ span }) => span.start <= offset && offset < span.end);
}

function preprocessorLines(text: Bytes): PreprocessorLine[] {
  const lines: PreprocessorLine[] = [];
  const open: PreprocessorLine[] = [];
  const lexemes = lexemesOf(text);
  let passed = 0;
  for (const { 0: whole, 1: name = '', index: start } of text.matchAll(DIRECTIVE)) {
    while ((lexemes[passed]?.end ?? Infinity) <= start) passed++;
    if ((lexemes[passed]?.start ?? Infinity) < start) continue;
    const rest = text.slice(start + whole.length, logicalLineEnd(text, start)).replace(/\/\*.*?\*\/|\/\/[^]*|\\/g, ' ');
    const line = { start: logicalLineEnd(text, start), name, rest, end: text.length };
    if (name.startsWith('e') && open.length > 0) open.pop()!.end = start;
    if (/^(?:if|el)/.test(name)) open.push(line);
    lines.push(line);
  }
  return lines;
}

function macrosOf(args: string[]): Macros {
  const macros: Macros = new Map();
  const joined = args.map((arg, at) => (/^-[DUx]$/.test(arg) ? arg + args[at + 1] : arg));
  const standard = joined.findLast((arg) => /^--?std=/.test(arg));
  const language = joined.findLast((arg) => arg.startsWith('-x')) ?? standard ?? sourceArgumentOf(args);
  if (language) {
    const isCxx = /\+\+(?:\w\w|-\w+)?$|^-x(?:cuda|hip|hlsl)|\.(?:c[cpx]\w*|clcpp|mm|cu|hip|hlsl|hpp|ii|C)$/.test(
      language,
    );
    const version = (isCxx ? CXX_VERSIONS : C_VERSIONS)[standard?.slice(-2) ?? ''] ?? 'defined';
    macros.set('__cplusplus', isCxx ? version : 'undefined');
    macros.set('__STDC_VERSION__', isCxx || version === 0 ? 'undefined' : version);
  }
  for (const arg of joined) {
    const [, flag, name, value = '1'] = /^-([DU])(\w+)(?:=(.*))?/.exec(arg) ?? [];
    if (name) macros.set(name, flag === 'U' ? 'undefined' : (numberIn(value) ?? 'defined'));
  }
  return macros;
}

/** Knows `defined`, logic and comparisons. Anything else has no known value. */
function evaluate(condition: Bytes, macros: Macros): Value {
  const tokens: string[] = condition.match(/\w+|&&|\|\||[<>=!]=|\S/g) ?? [];
  if (tokens.length > MAX_TOKENS) return undefined;
  const take = (token: string): boolean => tokens[0] === token && tokens.shift() !== undefined;
  // The compiler predefines only names that start with an underscore.
  const stateOf = (name = ''): ReturnType<Macros['get']> =>
    macros.get(name) ?? (name[0] === '_' ? 'maybe' : 'undefined');

  const operand = (): Value => {
    const token = tokens.shift() ?? '';
    if (token === '!') return not(operand());
    if (token === '(') {
      const value = expression(0);
      return take(')') ? value : undefined;
    }
    if (token === 'defined') {
      const hasParentheses = take('(');
      const state = stateOf(tokens.shift());
      if (hasParentheses) take(')');
      return state === 'maybe' ? undefined : Number(state !== 'undefined');
    }
    if (take('(')) {
      tokens.splice(0, tokens.indexOf(')') + 1);
      return undefined;
    }
    if (!/^[A-Za-z_]/.test(token)) return numberIn(token);
    const state = stateOf(token);
    return state === 'undefined' ? 0 : typeof state === 'number' ? state : undefined;
  };
  const expression = (level: number): Value => {
    const operators = OPERATORS[level];
    if (!operators) return operand();
    let left = expression(level + 1);
    while (Object.hasOwn(operators, tokens[0] ?? '')) {
      const operator = tokens.shift()!;
      const right = expression(level + 1);
      if (left !== undefined && right !== undefined) left = Number(operators[operator]!(left, right));
      else if (operator === '&&') left = both(left, right);
      else left = operator === '||' && (left || right) ? 1 : undefined;
    }
    return left;
  };
  const value = expression(0);
  return tokens.length === 0 ? value : undefined;
}

function numberIn(token: string): Value {
  return /^\d+[uUlL]*$/.test(token) ? parseInt(token, 10) : undefined;
}

function not(value: Value): Value {
  return value === undefined ? undefined : Number(value === 0);
}

function both(one: Value, other: Value): Value {
  return one === 0 || other === 0 ? 0 : one === undefined || other === undefined ? undefined : 1;
}
