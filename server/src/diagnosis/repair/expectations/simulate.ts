// Does to a repaired file what the verifier would, with the diagnostics that each run is known to have had.
import { groupBy } from '../../../base/group-by';
import { firstIndexWhere } from '../../../base/sorted';
import type { Bytes } from '../../../text/bytes';
import type { Expectation, Severity } from '../../../verify/expectation';
import { parseExpectations } from '../../../verify/verifier';
import { matchesMessage } from '../../causes/verifier-messages';
import { applyReplacements, placedAfterEdit, type Repair, type Replacement } from '../repair';
import type { CommentedFile } from './commented-file';
import type { ExpectationEdit } from './edit';
import type { Run } from './runs';

/** A line of the repaired file, or a location outside it as it is written. */
type Place = number | string;

interface Diagnostic {
  place: Place;
  severity: Severity;
  text: Bytes;
  /** It was expected and came, so only what its comment quotes of it is known. */
  isExcerpt: boolean;
}

/** A count such as `1000000+` must not fill the memory. */
const MAX_COUNT = 10_000;

/** The edits after which a run would still fail. All of them, if it would fail in a place that none is about. */
export function failingEdits(
  edits: ExpectationEdit[],
  file: CommentedFile,
  runs: Run[],
  { repairs, newLineOf }: { repairs: Repair[]; newLineOf: (line: number) => number },
): ExpectationEdit[] {
  const replacements = repairs.flatMap((repair) => repair.replacements);
  const text = applyReplacements(file.text, replacements);
  const oldOffsetOf = offsetsBefore(replacements);
  const expectations = parseExpectations(text, { dialect: file.dialect }).expectations;
  const oldPlaceOf = (old: Expectation): Place =>
    old.target === undefined ? locationIn(file.text, old) : newLineOf(old.target);
  const placesOf = ({ old, target }: ExpectationEdit): Place[] => [
    ...(target === undefined ? [] : [typeof target === 'number' ? newLineOf(target) : target]),
    ...(old ? [oldPlaceOf(old)] : []),
  ];
  const editOf = new Map(edits.flatMap((edit) => edit.mismatches.map((mismatch) => [mismatch, edit])));

  const diagnosticsOf = (run: Run): Diagnostic[] => {
    // What is left to the user is taken as mended, so that it does not count against the edits.
    const mended = run.command.mismatches.filter((mismatch) => editOf.has(mismatch));
    const byComment = groupBy(mended, (mismatch) => file.expectationOf(mismatch));
    const expected = file.expectations.flatMap((old) => {
      const own = byComment.get(old) ?? [];
      const isExceeded = own.some(({ kind, surplus }) => kind === 'recounted' && surplus > 0);
      const times = isExceeded ? old.max : own.reduce((left, { lacking }) => left - lacking, old.min);
      const diagnostic = { place: oldPlaceOf(old), severity: old.severity, text: old.text, isExcerpt: true };
      return run.mayRead(old.prefix, old.span.start) ? repeated(diagnostic, times) : [];
    });
    const unexpected = mended.flatMap((mismatch) => {
      const { severity, actual = '', surplus } = mismatch;
      return repeated(
        { place: placesOf(editOf.get(mismatch)!)[0]!, severity, text: actual, isExcerpt: false },
        surplus,
      );
    });
    return [...expected, ...unexpected];
  };

  const failures = new Set<Place>();
  for (const run of runs) {
    const unclaimed = groupBy(diagnosticsOf(run), ({ place }) => place);
    for (const each of expectations.filter(({ prefix, span }) => run.mayRead(prefix, oldOffsetOf(span.start)))) {
      const place = each.target ?? locationIn(text, each);
      if (claim(each, unclaimed.get(place) ?? []) < each.min) failures.add(place);
    }
    for (const [place, left] of unclaimed) if (left.length > 0) failures.add(place);
  }
  const touched = new Set(edits.flatMap(placesOf));
  if ([...failures].some((place) => !touched.has(place))) return edits;
  return edits.filter((edit) => placesOf(edit).some((place) => failures.has(place)));
}

/** Takes from a list the diagnostics that an expectation matches, and says how many it found. */
function claim(expectation: Expectation, diagnostics: Diagnostic[]): number {
  const { severity, text, min, max } = expectation;
  const fitting = diagnostics.filter((each) => each.severity === severity && matchesMessage(expectation, each.text));
  const own = fitting.filter((each) => each.text === text);
  // The verifier knew the whole messages and did tell them apart, so another's excerpt is taken only at need.
  const others = fitting.filter((each) => each.text !== text && (own.length < min || !each.isExcerpt));
  for (const each of [...own, ...others].slice(0, max)) diagnostics.splice(diagnostics.indexOf(each), 1);
  return own.length + others.length;
}

function repeated(diagnostic: Diagnostic, times: number): Diagnostic[] {
  return Array.from({ length: Math.min(times, MAX_COUNT) }, () => diagnostic);
}

/** Without its line, which the repair may have renumbered. */
function locationIn(text: Bytes, { location }: Expectation): string {
  return location ? text.slice(location.span.start, location.span.end).replace(/:\d+$/, '') : '';
}

/** Gives where the byte at an offset of the new text was, or for a new byte, where it was put in. */
function offsetsBefore(replacements: Replacement[]): (offset: number) => number {
  const placed = placedAfterEdit(replacements);
  return (offset) => {
    const last = placed[firstIndexWhere(placed.length, (index) => placed[index]!.newSpan.start > offset) - 1];
    if (!last) return offset;
    // What is inserted belongs with the byte before it: a line put above `#endif` is still in the branch.
    return offset < last.newSpan.end ? Math.max(0, last.span.start - 1) : last.span.end + offset - last.newSpan.end;
  };
}
