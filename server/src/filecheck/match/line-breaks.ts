import type { Bytes } from '../../text/bytes';

/** For -NEXT and -SAME, a lone CR breaks a line too, and a CR and an LF in either order are one break. */
export function afterLineBreak(text: Bytes, start: number, end: number): number | undefined {
  for (let at = start; at < end; at++) {
    const byte = text.charCodeAt(at);
    if (byte !== 10 && byte !== 13) continue;
    const partner = byte === 10 ? 13 : 10;
    return at + 1 < end && text.charCodeAt(at + 1) === partner ? at + 2 : at + 1;
  }
  return undefined;
}

/** Counts no further than two. */
export function countLineBreaks(text: Bytes, start: number, end: number): 0 | 1 | 2 {
  const next = afterLineBreak(text, start, end);
  if (next === undefined) return 0;
  return afterLineBreak(text, next, end) === undefined ? 1 : 2;
}
