import type { Bytes } from '../../text/bytes';
import type { Span } from '../../text/span';
import { isBlank } from '../canonical';
import { type CheckErrorKind, Rejection } from './errors';
import type { Name } from './tree';

/** Turns an offset in a canonical text into one in the file that it came from. */
type Locate = (offset: number) => number;

const NAME = /[$@]?[A-Za-z_]\w*/y;

/** A place in a stretch of a pattern. */
export class Cursor {
  constructor(
    readonly text: Bytes,
    private readonly locate: Locate,
    public at = 0,
    public end = text.length,
  ) {}

  get done(): boolean {
    return this.at >= this.end;
  }

  get rest(): Bytes {
    return this.text.slice(this.at, this.end);
  }

  /** Another cursor on the same text. */
  over(start: number, end: number): Cursor {
    return new Cursor(this.text, this.locate, start, end);
  }

  /** The offset of the next `word`, or -1. */
  find(word: Bytes): number {
    const found = this.rest.indexOf(word);
    return found < 0 ? -1 : this.at + found;
  }

  sees(word: Bytes): boolean {
    return this.at + word.length <= this.end && this.text.startsWith(word, this.at);
  }

  take(word: Bytes): boolean {
    const seen = this.sees(word);
    if (seen) this.at += word.length;
    return seen;
  }

  takeDigits(): Bytes {
    const digits = /^\d*/.exec(this.rest)![0];
    this.at += digits.length;
    return digits;
  }

  skipBlanks(): this {
    while (!this.done && isBlank(this.text.charCodeAt(this.at))) this.at++;
    return this;
  }

  trim(): this {
    this.skipBlanks();
    while (!this.done && isBlank(this.text.charCodeAt(this.end - 1))) this.end--;
    return this;
  }

  takeName(): Name | undefined {
    const start = (NAME.lastIndex = this.at);
    if (!NAME.test(this.text) || NAME.lastIndex > this.end) return undefined;
    this.at = NAME.lastIndex;
    return { text: this.text.slice(start, this.at), span: this.span(start, this.at) };
  }

  expectName(): Name {
    const name = this.takeName();
    if (name) return name;
    const { rest } = this;
    if (rest === '') this.reject('invalid-variable', 'empty variable name');
    if (rest !== '$' && rest !== '@') this.reject('invalid-variable', 'invalid variable name');
    const message = `empty ${rest === '$' ? 'global' : 'pseudo'} variable name`;
    this.reject('invalid-variable', message, this.span(this.end, this.end));
  }

  span(start = this.at, end = this.end): Span {
    return { start: this.locate(start), end: this.locate(end) };
  }

  reject(kind: CheckErrorKind, message: Bytes, span = this.span()): never {
    throw new Rejection({ kind, message, span, spaced: true });
  }
}
