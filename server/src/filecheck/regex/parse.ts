import type { Bytes } from '../../text/bytes';
import { LIMITS } from '../limits';
import { fileCheckHas, lastReferableGroup, OUR_RELEASE } from '../releases';
import { BracketParser } from './bracket';
import { ANY_BUT_NEWLINE, type Group, RegexError, type RegexNode } from './tree';

/** A POSIX extended regex, on bytes. */
export interface Regex {
  source: Bytes;
  /** Group 0. If there is an error it has no branches, and so matches nothing. */
  root: Group;
  groupCount: number;
  error?: RegexError;
}

const MAX_REPEAT = 255;
const BAD_OPERAND = 'repetition-operator operand invalid';
const BAD_COUNT = 'invalid repetition count(s)';
const BAD_PARENTHESES = 'parentheses not balanced';
const BAD_REFERENCE = 'invalid backreference number';

/** Ordinary characters, but not one that a repetition follows. */
const PLAIN_RUN = /[^\\^$.[()|*+?{]+(?![*+?{])/y;
const REPETITION = /[*+?]|\{\d/y;
const BOUNDS = /(\d+)(,(\d*))?/y;
const BYTE_ESCAPE = /[nt]|x[\dA-Fa-f]{2}/y;
const LONG_REFERENCE = /\{(\d*)\}/y;

/** `release` is that of the FileCheck that reads it, as in `CheckOptions`. */
export function parseRegex(source: Bytes, release = OUR_RELEASE): Regex {
  const parser = new RegexParser(source, release);
  try {
    return { source, root: parser.parse(), groupCount: parser.groupCount };
  } catch (error) {
    if (!(error instanceof RegexError)) throw error;
    return { source, root: { kind: 'group', number: 0, branches: [] }, groupCount: 0, error };
  }
}

class RegexParser {
  groupCount = 0;
  private at = 0;
  /** How many elements the regex has so far, with its repeats and back-references written out. */
  private size = 0;
  private readonly closed = new Map<number, { group: Group; size: number }>();

  constructor(
    private readonly source: Bytes,
    private readonly release: number,
  ) {}

  parse(): Group {
    return { kind: 'group', number: 0, branches: this.branches(0) };
  }

  private branches(depth: number): RegexNode[][] {
    if (depth > LIMITS.nesting) throw new RegexError(`parentheses nest more than ${LIMITS.nesting} deep`, true);
    const branches: RegexNode[][] = [];
    do branches.push(this.branch(depth));
    while (this.take('|'));
    return branches;
  }

  private branch(depth: number): RegexNode[] {
    const { source } = this;
    const nodes: RegexNode[] = [];
    while (this.at < source.length && source[this.at] !== '|' && !(depth > 0 && source[this.at] === ')')) {
      const node = this.piece(depth);
      const last = nodes.at(-1);
      if (node.kind === 'text' && last?.kind === 'text') last.text += node.text;
      else if (node.kind !== 'repeat' || node.max > 0) nodes.push(node);
    }
    if (nodes.length === 0) throw new RegexError('empty (sub)expression');
    return nodes;
  }

  private piece(depth: number): RegexNode {
    if (this.sees(REPETITION)) throw new RegexError(BAD_OPERAND);
    const sizeBefore = this.size;
    const body = this.atom(depth);
    this.grow(body.kind === 'text' ? body.text.length : 1);
    if (!this.sees(REPETITION)) return body;
    if (body.kind === 'anchor' && body.anchor === 'line-start') throw new RegexError(BAD_OPERAND);
    const { min, max } = this.repetition();
    if (this.sees(REPETITION)) throw new RegexError(BAD_OPERAND);
    this.grow((this.size - sizeBefore) * (Math.max(1, max === Infinity ? min : max) - 1));
    return { kind: 'repeat', body, min, max };
  }

  private atom(depth: number): RegexNode {
    const start = this.at;
    if (this.sees(PLAIN_RUN)) return { kind: 'text', text: this.source.slice(start, (this.at = PLAIN_RUN.lastIndex)) };
    const character = this.source[this.at++]!;
    switch (character) {
      case '(':
        return this.group(depth + 1);
      case ')':
        throw new RegexError(BAD_PARENTHESES);
      case '^':
        return { kind: 'anchor', anchor: 'line-start' };
      case '$':
        return { kind: 'anchor', anchor: 'line-end' };
      case '.':
        return { kind: 'set', set: ANY_BUT_NEWLINE, negated: true };
      case '[':
        return this.bracket();
      case '\\':
        return this.escape();
      default:
        return { kind: 'text', text: character };
    }
  }

  private group(depth: number): Group {
    if (this.at === this.source.length) throw new RegexError(BAD_PARENTHESES);
    const sizeBefore = this.size;
    const number = ++this.groupCount;
    const group: Group = {
      kind: 'group',
      number,
      branches: this.source[this.at] === ')' ? [[]] : this.branches(depth),
    };
    if (!this.take(')')) throw new RegexError(BAD_PARENTHESES);
    this.closed.set(number, { group, size: this.size - sizeBefore });
    return group;
  }

  private bracket(): RegexNode {
    const parser = new BracketParser(this.source, this.at);
    const node = parser.parse();
    this.at = parser.at;
    return node;
  }

  private escape(): RegexNode {
    if (fileCheckHas(this.release, 'regexEscapes') && this.sees(BYTE_ESCAPE)) return this.byteEscape();
    const character = this.source[this.at++];
    if (character === undefined) throw new RegexError('trailing backslash (\\)');
    if (character === 'g' && fileCheckHas(this.release, 'longReferences')) return this.longReference();
    if (character < '1' || character > '9') return { kind: 'text', text: character };
    return this.backReference(Number(character));
  }

  private byteEscape(): RegexNode {
    const written = this.source.slice(this.at, (this.at = BYTE_ESCAPE.lastIndex));
    const text = written === 'n' ? '\n' : written === 't' ? '\t' : String.fromCharCode(parseInt(written.slice(1), 16));
    return { kind: 'text', text };
  }

  private longReference(): RegexNode {
    LONG_REFERENCE.lastIndex = this.at;
    const [written, digits] = LONG_REFERENCE.exec(this.source) ?? [];
    if (!written) throw new RegexError(BAD_OPERAND);
    this.at += written.length;
    return this.backReference(Number(digits));
  }

  private backReference(number: number): RegexNode {
    const target = this.closed.get(number);
    if (!target || number > lastReferableGroup(this.release)) throw new RegexError(BAD_REFERENCE);
    this.grow(target.size);
    return { kind: 'back-reference', number, group: target.group };
  }

  private repetition(): { min: number; max: number } {
    const operator = this.source[this.at++];
    if (operator !== '{') return { min: operator === '+' ? 1 : 0, max: operator === '?' ? 1 : Infinity };
    BOUNDS.lastIndex = this.at;
    const [written, low, comma, high] = BOUNDS.exec(this.source)!;
    const min = Number(low);
    const max = !comma ? min : high ? Number(high) : Infinity;
    if (min > MAX_REPEAT || min > max || (high && max > MAX_REPEAT)) throw new RegexError(BAD_COUNT);
    this.at += written.length;
    if (!this.take('}')) throw new RegexError(this.source.includes('}', this.at) ? BAD_COUNT : 'braces not balanced');
    return { min, max };
  }

  private grow(elements: number): void {
    this.size += elements;
    if (this.size > LIMITS.regexElements) {
      throw new RegexError(`its repeats add up to more than ${LIMITS.regexElements} elements`, true);
    }
  }

  private sees(sticky: RegExp): boolean {
    sticky.lastIndex = this.at;
    return sticky.test(this.source);
  }

  private take(character: string): boolean {
    const seen = this.source[this.at] === character;
    if (seen) this.at++;
    return seen;
  }
}
