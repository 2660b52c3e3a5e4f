// An expectation that goes and one that comes are one edit if the diagnostic has moved, or another has taken its line.
import { groupBy } from '../../../base/group-by';
import { matchesMessage, quoteMessage } from '../../causes/verifier-messages';
import { type ExpectationEdit, groupOf } from './edit';
import type { Run } from './runs';

/** Where to look for a diagnostic that has moved, in lines from where it was expected. */
const MOVES = [0, -1, 1, -2, 2, -3, 3];

export function mergeEdits(edits: ExpectationEdit[], run: Run): ExpectationEdit[] {
  const additions = groupBy(edits, ({ target, beside }) => (beside ? undefined : target));
  const removals = edits.filter(({ old, wanted }) => old?.target && wanted.length === 0);
  const left = new Set(edits);
  const mergeWhere = (steps: number[], merge: typeof moved): void => {
    for (const removal of removals.filter((each) => left.has(each))) {
      const old = removal.old!;
      for (const addition of steps.flatMap((step) => additions.get(old.target! + step) ?? [])) {
        const merged = left.has(addition) && run.isSameBranch(removal.at, addition.at) && merge(removal, addition);
        if (!merged) continue;
        left.delete(removal);
        left.delete(addition);
        const coversLess = addition.wanted.some(({ prefix, count }) => prefix !== old.prefix || count < old.min);
        const mismatches = [...removal.mismatches, ...addition.mismatches];
        left.add({ ...merged, mismatches, isRemoval: merged.isRemoval || coversLess });
        break;
      }
    }
  };
  const isSameSeverity = ({ old }: ExpectationEdit, { wanted }: ExpectationEdit): boolean =>
    old!.severity === wanted[0]!.severity;
  mergeWhere(MOVES, (removal, addition) => (isSameSeverity(removal, addition) ? moved(removal, addition) : undefined));
  mergeWhere([0], (removal, addition) => (isSameSeverity(removal, addition) ? replaced(removal, addition) : undefined));
  mergeWhere([0], replaced);
  return [...left];
}

function moved(removal: ExpectationEdit, { target, wanted, mismatches }: ExpectationEdit): ExpectationEdit | undefined {
  const old = removal.old!;
  if (!matchesMessage(old, mismatches[0]!.actual!)) return undefined;
  return {
    ...removal,
    target,
    wanted: wanted.map((each) => ({ ...each, text: old.text, isRegex: old.isRegex })),
    sentence: `The ${old.severity} ${quoteMessage(old.text)} moved from line ${old.target} to line ${target}`,
    group: groupOf(mismatches[0]!, 'moved'),
    isRemoval: false,
  };
}

function replaced(removal: ExpectationEdit, { wanted, mismatches }: ExpectationEdit): ExpectationEdit {
  const [old, seen] = [removal.old!, mismatches[0]!];
  return {
    ...removal,
    wanted,
    sentence: `The ${old.severity} ${quoteMessage(old.text)} gave way to the ${seen.severity} ${quoteMessage(seen.actual!)}`,
    group: groupOf(seen, 'in place of another'),
    // A note says nothing without the diagnostic that it belongs to, so it holds no other's place.
    isRemoval: seen.severity === 'note' && old.severity !== 'note',
  };
}
