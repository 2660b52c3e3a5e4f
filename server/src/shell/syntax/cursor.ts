import { skipSpace } from '../../script/python-text';
import { type Bytes, decodeUtf8 } from '../../text/bytes';
import type { ShellError, ShellErrorKind, WordPart } from './tree';

/** A position in a command line, and the errors found so far. */
export class Cursor {
  at = 0;
  readonly errors: ShellError[] = [];

  constructor(readonly bytes: Bytes) {}

  /** The byte at the cursor, or the empty string at the end. */
  get next(): string {
    return this.bytes.charAt(this.at);
  }

  skipSpace(): void {
    this.at = skipSpace(this.bytes, this.at);
  }

  /** What a sticky regex matches at the cursor. */
  peek(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    return pattern.test(this.bytes) ? this.bytes.slice(this.at, pattern.lastIndex) : undefined;
  }

  take(pattern: RegExp): string | undefined {
    const found = this.peek(pattern);
    this.at += found?.length ?? 0;
    return found;
  }

  /** The bytes from `start` to the cursor, as part of a word. */
  textFrom(start: number, quoted: boolean): WordPart & { kind: 'text' } {
    return { kind: 'text', value: decodeUtf8(this.bytes.slice(start, this.at)), quoted, span: { start, end: this.at } };
  }

  report(kind: ShellErrorKind, message: string, start: number, end = this.at): void {
    this.errors.push({ kind, message, span: { start, end } });
  }
}
