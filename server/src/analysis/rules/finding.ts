import { type Bytes, decodeUtf8 } from '../../text/bytes';
import type { Span } from '../../text/span';
import type { RuleCode } from './table';

export interface Finding {
  code: RuleCode;
  span: Span;
  message: string;
  fixes?: Fix[];
  /** The text has no effect, and editors fade it. */
  dimmed?: boolean;
  /** Only a hint, whatever the rule's severity: it repeats another finding, or is probably deliberate. */
  quiet?: boolean;
}

export interface Fix {
  title: string;
  edits: Edit[];
  /** There is no doubt about what was meant, so `checklight lint --fix` applies it. */
  safe: boolean;
}

export interface Edit extends Span {
  text: Bytes;
}

export function replaceWith(span: Span, text: Bytes, safe: boolean, title = `Change to ${quote(text)}`): Fix {
  return { title, edits: [{ start: span.start, end: span.end, text }], safe };
}

export function insertAt(offset: number, text: Bytes): Edit {
  return { start: offset, end: offset, text };
}

const MAX_QUOTED = 80;

/** A piece of the test, for a message. */
export function quote(text: Bytes): string {
  return `'${decodeUtf8(text.slice(0, MAX_QUOTED))}${text.length > MAX_QUOTED ? '...' : ''}'`;
}

/** Messages of lit and FileCheck, as a sentence on one line. */
export function sentence(message: string): string {
  const line = message.replace(/\.?\n/g, '; ');
  return line.charAt(0).toUpperCase() + line.slice(1) + (/[.!?]$/.test(line) ? '' : '.');
}
