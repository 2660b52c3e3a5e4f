/** Byte offsets into a file as it was read, with `end` excluded. */
export interface Span {
  start: number;
  end: number;
}

/** Counts the end too, because a cursor just after a word is on that word. */
export function touches(span: Span, offset: number): boolean {
  return span.start <= offset && offset <= span.end;
}
