// The pieces of a test that MLIR's tools take one by one under -split-input-file.
import type { Bytes } from './bytes';
import type { Span } from './span';

/** With a marker of the test's own, our separators mean nothing. */
const SPLITS = /(?:RUN|DEFINE):.*-split-input-file(?![=\w-])/;
const SEPARATOR = /^[ \t]*\/\/ -----[ \t]*(?:\r?\n|$)/gm;
const CODE = /^[ \t]*(?!\/\/)\S/m;

/** Whole lines. A piece of comments alone goes with the code after it. A test that is not split has none. */
export function chunksOf(text: Bytes): Span[] {
  if (!text.includes('// -----') || !SPLITS.test(text)) return [];
  const chunks: Span[] = [];
  let start = 0;
  for (const { index, 0: separator } of text.matchAll(SEPARATOR)) {
    if (!CODE.test(text.slice(start, index))) continue;
    chunks.push({ start, end: index });
    start = index + separator.length;
  }
  if (CODE.test(text.slice(start))) chunks.push({ start, end: text.length });
  else if (chunks[0]) chunks.at(-1)!.end = text.length;
  return chunks.length > 1 ? chunks : [];
}
