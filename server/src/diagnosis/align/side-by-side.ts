// What a block's checks expect, with variables resolved, against its output. The two are equal where the checks hold.
import { groupBy } from '../../base/group-by';
import type { Bytes } from '../../text/bytes';
import { resolvedText } from './diff-tokens/hunks';
import { type DiffEntry, hasLine } from './entries';
import { type Evidence, patternOf } from './evidence';

export interface SideBySide {
  expected: Bytes;
  actual: Bytes;
}

export function sideBySide(entries: DiffEntry[], evidence: Evidence): SideBySide {
  const { output } = evidence;
  // A check that is gone has the line after its place.
  const first = entries.reduce((least, { line }) => Math.min(least, line), Infinity);
  const last = entries.reduce((most, { line, kind }) => Math.max(most, line - Number(kind === 'gone')), first - 1);
  const actual = Array.from({ length: last - first + 1 }, (_, index) => output.line(first + index));

  // The expected side starts as the output, and each difference is undone, from the right so that offsets hold.
  const expected: (Bytes | undefined)[] = [...actual];
  for (const { kind, line, span, runs } of entries.toReversed()) {
    const [index, base] = [line - first, output.start(line)];
    const replace = (text: Bytes): Bytes =>
      (expected[index] ?? '').slice(0, span.start - base) + text + (expected[index] ?? '').slice(span.end - base);
    if (kind === 'new' || kind === 'shadowed') expected[index] = undefined;
    else if (kind === 'excluded') expected[index] = replace('').trimEnd() || undefined;
    else if (kind === 'changed')
      expected[index] = replace(runs!.map((run) => resolvedText(run, actual[index]!, base)).join(''));
  }

  // Checks that are gone or have moved are put back where they were expected.
  const inPlace = entries.filter((entry) => hasLine(entry) && !entry.isMoved);
  const absent = entries.flatMap(({ kind, isMoved, line, directive }) => {
    if (kind === 'gone') {
      const indent = /^\s*/.exec(actual[line - first] ?? actual.at(-1) ?? '')![0];
      return { before: line - first, order: directive!.line, text: indent + patternOf(directive!, evidence) };
    }
    const text = isMoved ? expected[line - first] : undefined;
    if (text === undefined) return [];
    expected[line - first] = undefined;
    const previous = inPlace.findLast((other) => other.directive!.line < directive!.line);
    return { before: previous ? previous.line + 1 - first : 0, order: directive!.line, text };
  });
  const absentBefore = groupBy(
    absent.sort((one, other) => one.order - other.order),
    ({ before }) => before,
  );
  const lines = [...expected, undefined].flatMap((line, index) => [
    ...(absentBefore.get(index) ?? []).map(({ text }) => text),
    ...(line === undefined ? [] : [line]),
  ]);
  return { expected: lines.join('\n'), actual: actual.join('\n') };
}
