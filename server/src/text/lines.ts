// Lines that end at a line feed. All but `lineStartsOf` look only near an offset, and so suit a huge output.
import type { Bytes } from './bytes';
import type { Span } from './span';

export function lineStartAt(text: Bytes, offset: number): number {
  return offset === 0 ? 0 : text.lastIndexOf('\n', offset - 1) + 1;
}

/** Just before the LF or CRLF. */
export function lineEndAt(text: Bytes, offset: number): number {
  const newline = text.indexOf('\n', offset);
  if (newline < 0) return text.length;
  return text[newline - 1] === '\r' && newline > offset ? newline - 1 : newline;
}

export function lineAround(text: Bytes, offset: number): Span {
  return { start: lineStartAt(text, offset), end: lineEndAt(text, offset) };
}

/** The end of the text, if there is no next line. */
export function nextLineStart(text: Bytes, offset: number): number {
  return text.indexOf('\n', offset) + 1 || text.length;
}

/** Where each line starts, counting only line feeds. After a final one comes one more, empty line. */
export function lineStartsOf(text: Bytes): number[] {
  const starts = [0];
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) starts.push(at + 1);
  return starts;
}

/** With LF for each CRLF. */
export function unixLines(text: Bytes): Bytes {
  return text.replaceAll('\r\n', '\n');
}

export function countNewlines(text: Bytes, start: number, end: number): number {
  let count = 0;
  for (let at = text.indexOf('\n', start); at >= 0 && at < end; at = text.indexOf('\n', at + 1)) count++;
  return count;
}

/** The lines of a span, cut to it, up to a limit. */
export function linesIn(text: Bytes, { start, end }: Span, limit: number): Span[] {
  const lines: Span[] = [];
  for (let at = start; at < end && lines.length < limit; at = nextLineStart(text, at)) {
    lines.push({ start: at, end: Math.min(lineEndAt(text, at), end) });
  }
  return lines;
}

export function trimmed(text: Bytes, span: Span): Span {
  let { start, end } = span;
  while (start < end && ' \t'.includes(text[start]!)) start++;
  while (start < end && ' \t\r'.includes(text[end - 1]!)) end--;
  return { start, end };
}

export function overlaps(one: Span, other: Span): boolean {
  return one.start < other.end && other.start < one.end;
}
