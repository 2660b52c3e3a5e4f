// A RUN line or a chunk that runs alone answers only for itself. What an earlier run found elsewhere still stands.
import type { Drawing, LineMark } from '../../protocol';
import { parseScript } from '../../script/parse-script';
import type { Bytes } from '../../text/bytes';
import type { SourceText } from '../../text/source-text';
import { chunksOf } from '../../text/test-parts';
import { PRECEDENCE } from './canvas';

/** No version of lit differs in where RUN lines are. */
export const ANY_LIT_VERSION = 22;

/** RUN lines and chunks of a test, each by its zero-based place among its kind, which most edits leave the same. */
export interface Parts {
  runLines: number[];
  chunks: number[];
}

export const NO_PARTS: Parts = { runLines: [], chunks: [] };

export function unionOf(all: Parts[]): Parts {
  return { runLines: all.flatMap(({ runLines }) => runLines), chunks: all.flatMap(({ chunks }) => chunks) };
}

/** The one-based lines on which RUN lines start. */
export function runLinesIn(text: Bytes): number[] {
  return parseScript(text, ANY_LIT_VERSION).steps.flatMap((step) =>
    step.keyword === 'RUN' ? step.lines[0]!.line : [],
  );
}

/** Finds the chunk that holds a zero-based line. A RUN line is in none, since it runs them all. */
export function chunkFinder(source: SourceText): (line: number) => number | undefined {
  const chunks = chunksOf(source.bytes);
  const runLines = chunks.length > 0 ? runLinesIn(source.bytes) : [];
  return (line) => {
    const { start } = source.lineSpan(line);
    const index = chunks.findIndex((chunk) => chunk.start <= start && start < chunk.end);
    return index < 0 || runLines.includes(line + 1) ? undefined : index;
  };
}

export function withoutLines(drawing: Drawing, isLeftOut: (line: number) => boolean): Drawing {
  return {
    highlights: drawing.highlights.filter(({ range }) => !isLeftOut(range.start.line)),
    lines: drawing.lines.filter(({ line }) => !isLeftOut(line)),
    captions: drawing.captions.filter(({ line }) => !isLeftOut(line)),
    ruler: drawing.ruler.filter(({ first, last }) => !isLeftOut(first) || !isLeftOut(last)),
  };
}

/** One drawing of several runs, the newest first. A line shows the gravest that any of them knows. */
export function overlay(drawings: Drawing[]): Drawing {
  const marks = new Map<number, LineMark>();
  for (const mark of drawings.flatMap(({ lines }) => lines)) {
    const known = marks.get(mark.line);
    if (!known || PRECEDENCE.indexOf(mark.state) < PRECEDENCE.indexOf(known.state)) marks.set(mark.line, mark);
  }
  const captions = drawings.flatMap((drawing) => drawing.captions);
  return {
    highlights: drawings.flatMap(({ highlights }) => highlights),
    lines: [...marks.values()].sort((one, other) => one.line - other.line),
    captions: [...new Map(captions.map((caption) => [`${caption.line} ${caption.text}`, caption])).values()],
    ruler: drawings.flatMap(({ ruler }) => ruler),
  };
}
