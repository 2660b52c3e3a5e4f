import type { Directive } from '../../filecheck/syntax/tree';
import type { Span } from '../../text/span';
import type { TestModel } from '../model/model';
import { shorten } from './markdown';

interface OutlineEntry {
  kind: 'run' | 'label';
  name: string;
  detail?: string;
  span: Span;
  /** What a click selects. */
  heading: Span;
}

const MAX_NAME = 100;

/** The RUN lines and the CHECK-LABEL blocks, in file order. */
export function outlineOf(model: TestModel): OutlineEntry[] {
  const runs = model.runs.map(({ run, span }): OutlineEntry => {
    const name = shorten(`RUN: ${run.text.trim().toString().replace(/\s+/g, ' ')}`, MAX_NAME);
    return { kind: 'run', name, span, heading: run.lines[0]!.keywordSpan };
  });
  return [...runs, ...labelBlocks(model)].sort((one, other) => one.span.start - other.span.start);
}

/** A block ends with the last directive before the next label of any prefix, so that blocks never overlap. */
function labelBlocks({ checkSets, source }: TestModel): OutlineEntry[] {
  const byStart = new Map<number, Directive>();
  for (const { checks } of checkSets) for (const each of checks.directives) byStart.set(each.keyword.start, each);
  const blocks: OutlineEntry[] = [];
  for (const start of Float64Array.from(byStart.keys()).sort()) {
    const { kind, keyword, pattern, prefix } = byStart.get(start)!;
    const heading = { start, end: pattern.end };
    if (kind === 'label') {
      const name = shorten(source.textOf(pattern).trim() || source.textOf(keyword), MAX_NAME);
      blocks.push({ kind: 'label', name, detail: prefix, span: heading, heading });
    } else if (blocks.length > 0) {
      blocks.at(-1)!.span = { start: blocks.at(-1)!.span.start, end: pattern.end };
    }
  }
  return blocks;
}
