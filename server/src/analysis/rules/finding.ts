import { type Bytes, decodeUtf8 } from '../../text/bytes';
import type { SourceText } from '../../text/source-text';
import type { Span } from '../../text/span';
import type { CommandLine } from '../model/model';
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
  /** There is no doubt about what was meant. `safeEdits` has the further conditions for applying it unasked. */
  certain: boolean;
}

export interface Edit extends Span {
  text: Bytes;
}

export function replaceWith(span: Span, text: Bytes, certain: boolean, title = `Change to ${quote(text)}`): Fix {
  return { title, edits: [{ start: span.start, end: span.end, text }], certain };
}

export function insertAt(offset: number, text: Bytes): Edit {
  return { start: offset, end: offset, text };
}

/** Turns edits of an expanded line into a fix, unless they touch what a substitution has put there. */
export function fixInTest({ text }: CommandLine, title: string, edits: Edit[], certain = false): Fix[] {
  const inTest = edits.flatMap((edit) => {
    const span = text.exactSourceOf(edit);
    return span ? { ...span, text: edit.text } : [];
  });
  return inTest.length === edits.length ? [{ title, edits: inTest, certain }] : [];
}

/** Whole lines, with the end of the last. */
export function linesAround({ start, end }: Span, source: SourceText): Span {
  return { start: source.lineSpan(source.lineAt(start)).start, end: source.lineSpan(source.lineAt(end) + 1).start };
}

/** The line end and comment marker with which a new line goes above or below the one at an offset. */
export function styleAt(offset: number, source: SourceText): { newline: Bytes; leader: Bytes } {
  const { start, end } = source.lineSpan(source.lineAt(offset));
  const leader = /^[ \t]*(?:[^\w\s]+|dnl|REM)?[ \t]*/.exec(source.bytes.slice(start, offset))![0];
  return { newline: source.bytes[end] === '\r' ? '\r\n' : '\n', leader };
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
