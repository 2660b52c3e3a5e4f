import { type Bytes, decodeUtf8 } from './bytes';
import type { Span } from './span';

const SEPARATOR = /^(?:.|\/\/)--- (.*)\r?\n?/gm;

/** The files that split-file makes of a test, each with the text that goes into it. */
export function splitFileParts(bytes: Bytes): { name: string; span: Span }[] {
  const separators = [...bytes.matchAll(SEPARATOR)];
  return separators.map(({ 0: line, 1: name = '', index }, position) => ({
    name: decodeUtf8(name).trim(),
    span: { start: index + line.length, end: separators[position + 1]?.index ?? bytes.length },
  }));
}
