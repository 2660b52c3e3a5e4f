// The two ways in which one test file holds several inputs.
import { type Bytes, decodeUtf8 } from './bytes';
import type { Span } from './span';

const FILE_SEPARATOR = /^(?:.|\/\/)--- (.*)\r?\n?/gm;

/** The files that split-file makes of a test, each with the text that goes into it. */
export function splitFileParts(bytes: Bytes): { name: string; span: Span }[] {
  const separators = [...bytes.matchAll(FILE_SEPARATOR)];
  return separators.map(({ 0: line, 1: name = '', index }, position) => ({
    name: decodeUtf8(name).trim(),
    span: { start: index + line.length, end: separators[position + 1]?.index ?? bytes.length },
  }));
}

/** `-split-input-file=MARKER` is left out: such a test is not split at `// -----`. */
const SPLITS = /(?:RUN|DEFINE):.*-split-input-file(?![=\w-])/;
const CHUNK_SEPARATOR = /^[ \t]*\/\/ -----[ \t]*(?:\r?\n|$)/gm;
const CODE = /^[ \t]*(?!\/\/)\S/m;

/**
 * The pieces that MLIR's tools take one by one under -split-input-file, as whole lines.
 * A piece of comments alone goes with the code after it. A test that is not split has none.
 */
export function chunksOf(text: Bytes): Span[] {
  if (!text.includes('// -----') || !SPLITS.test(text)) return [];
  const chunks: Span[] = [];
  let start = 0;
  for (const { index, 0: separator } of text.matchAll(CHUNK_SEPARATOR)) {
    if (!CODE.test(text.slice(start, index))) continue;
    chunks.push({ start, end: index });
    start = index + separator.length;
  }
  if (CODE.test(text.slice(start))) chunks.push({ start, end: text.length });
  else if (chunks[0]) chunks.at(-1)!.end = text.length;
  return chunks.length > 1 ? chunks : [];
}
