// An expectation that goes and one that comes are one change if the diagnostic has moved, or another has its line.
import { firstIndexWhere } from '../../../base/sorted';
import type { Expectation } from '../../../verify/expectation';
import { matchesMessage, quoteMessage } from '../../causes/verifier-messages';
import { type Edit, groupOf } from './edit';
import type { Layout } from './layout';
import type { Run } from './runs';

/** A diagnostic that is this near to where it was expected has moved. In MLIR it may be anywhere in its chunk. */
const NEAR = 3;

export function joinRemovals(edits: Edit[], layout: Layout, run: Run): Edit[] {
  const additions = edits
    .filter(({ old, beside, target }) => !old && !beside && typeof target === 'number')
    .sort((one, other) => Number(one.target) - Number(other.target));
  const firstFrom = (line: number): number =>
    firstIndexWhere(additions.length, (index) => Number(additions[index]!.target) >= line);
  const joined = new Map<Edit, Edit | undefined>();
  const join = (
    linesAround: (line: number) => [number, number],
    fits: (old: Expectation, addition: Edit) => boolean,
    make: (removal: Edit, addition: Edit) => Edit,
  ): void => {
    for (const removal of edits) {
      const { old } = removal;
      if (!old?.target || removal.wanted.length > 0 || joined.has(removal)) continue;
      const distance = ({ target }: Edit): number => Math.abs(Number(target) - old.target!);
      const [first, last] = linesAround(old.target);
      const [addition] = additions
        .slice(firstFrom(first), firstFrom(last + 1))
        .filter(
          (each) => !joined.has(each) && fits(old, each) && run.branchAt(old.span.start) === run.branchAt(each.at),
        )
        .sort((one, other) => distance(one) - distance(other));
      if (!addition) continue;
      joined.set(addition, undefined);
      joined.set(removal, { ...make(removal, addition), mismatches: [...removal.mismatches, ...addition.mismatches] });
    }
  };
  const isWeaker = (old: Expectation, { wanted }: Edit): boolean =>
    wanted.some(({ prefix, count }) => prefix !== old.prefix || count < old.min);

  join(
    (line) => (layout.dialect === 'mlir' ? layout.chunkAround(line) : [line - NEAR, line + NEAR]),
    (old, { mismatches: [seen] }) => old.severity === seen!.severity && matchesMessage(old, seen!.actual!),
    ({ at, old }, addition) => ({
      ...addition,
      at,
      old,
      wanted: addition.wanted.map((each) => ({ ...each, text: old!.text, isRegex: old!.isRegex })),
      sentence: `The ${old!.severity} ${quoteMessage(old!.text, 80)} moved from line ${old!.target} to line ${addition.target}`,
      group: groupOf(addition.mismatches[0]!, 'moved'),
      isRemoval: isWeaker(old!, addition),
    }),
  );
  const replace = ({ at, old }: Edit, addition: Edit): Edit => {
    const seen = addition.mismatches[0]!;
    return {
      ...addition,
      at,
      old,
      target: undefined,
      sentence: `The ${old!.severity} ${quoteMessage(old!.text, 80)} gave way to the ${seen.severity} ${quoteMessage(seen.actual!, 80)}`,
      group: groupOf(seen, 'in place of another'),
      // A note says nothing without the diagnostic that it belongs to, so it holds no other's place.
      isRemoval: isWeaker(old!, addition) || (seen.severity === 'note' && old!.severity !== 'note'),
    };
  };
  const itself = (line: number): [number, number] => [line, line];
  join(itself, (old, { wanted }) => old.severity === wanted[0]!.severity, replace);
  join(itself, () => true, replace);
  return edits.flatMap((edit) => (joined.has(edit) ? (joined.get(edit) ?? []) : edit));
}
