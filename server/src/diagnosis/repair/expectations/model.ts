// Checks a repaired text as the verifier would, against the diagnostics that the runs imply.
import type { Bytes } from '../../../text/bytes';
import type { Expectation, Severity } from '../../../verify/expectation';
import { parseExpectations } from '../../../verify/verifier';
import { matchesMessage } from '../../causes/verifier-messages';
import type { Edit } from './edit';
import type { Layout } from './layout';
import type { Run } from './runs';

/** A line of the repaired text, or a location outside it as it is written. */
type Place = number | string;

interface Diagnostic {
  severity: Severity;
  /** Of one that was expected, only what its comment quotes is known. */
  text: Bytes;
}

export interface Repaired {
  text: Bytes;
  newLineOf: (line: number) => number;
  /** Where the byte at an offset was, or for a new one, where it was put in. */
  oldOffsetOf: (offset: number) => number;
}

/** The edits after which a run would still fail. All of them, if it would fail in a place that none is about. */
export function failingEdits(edits: Edit[], layout: Layout, runs: Run[], repaired: Repaired): Edit[] {
  const { text, newLineOf, oldOffsetOf } = repaired;
  const { expectations } = parseExpectations(text, { dialect: layout.dialect });
  const placeIn = (source: Bytes, { location }: Expectation): string =>
    location ? source.slice(location.span.start, location.span.end).replace(/:\d+$/, '') : '';
  const oldPlaceOf = (old: Expectation): Place =>
    old.target === undefined ? placeIn(layout.text, old) : newLineOf(old.target);
  const placesOf = ({ old, target }: Edit): Place[] => [
    ...(target === undefined ? [] : [typeof target === 'number' ? newLineOf(target) : target]),
    ...(old ? [oldPlaceOf(old)] : []),
  ];
  const editOf = new Map(edits.flatMap((edit) => edit.mismatches.map((mismatch) => [mismatch, edit])));

  const failures = new Set<Place>();
  for (const run of runs) {
    const diagnostics = new Map<Place, Diagnostic[]>();
    const emit = (place: Place, diagnostic: Diagnostic, times: number): void => {
      const list = diagnostics.get(place) ?? diagnostics.set(place, []).get(place)!;
      for (let time = 0; time < Math.min(times, 10_000); time++) list.push(diagnostic);
    };
    // What is left to the user is taken as mended, so that it does not count against the edits.
    const mended = run.mismatches.filter((mismatch) => editOf.has(mismatch));
    const lacking = new Map<Expectation | undefined, number>();
    for (const mismatch of mended) {
      const old = layout.expectationOf(mismatch);
      const isOverMax = old && mismatch.kind === 'recounted' && mismatch.surplus > 0;
      lacking.set(old, isOverMax ? old.min - old.max : (lacking.get(old) ?? 0) + mismatch.lacking);
    }
    for (const old of layout.expectations) {
      if (run.mayRead(old)) emit(oldPlaceOf(old), old, old.min - (lacking.get(old) ?? 0));
    }
    for (const mismatch of mended) {
      const { severity, actual = '', surplus } = mismatch;
      if (surplus > 0) emit(placesOf(editOf.get(mismatch)!)[0]!, { severity, text: actual }, surplus);
    }

    for (const each of expectations) {
      const start = oldOffsetOf(each.span.start);
      if (!run.mayRead({ prefix: each.prefix, span: { start, end: start } })) continue;
      const place = each.target ?? placeIn(text, each);
      const list = diagnostics.get(place) ?? [];
      const fitting = list.filter(({ severity, text }) => severity === each.severity && matchesMessage(each, text));
      // Its own diagnostics first: the real ones say more than is known here, and the verifier did tell them apart.
      const own = fitting.filter(({ text }) => text === each.text).length;
      const taken = [
        ...fitting.filter((one) => one.text === each.text),
        ...fitting.filter((one) => one.text !== each.text && (own < each.min || !('span' in one))),
      ];
      for (const diagnostic of taken.slice(0, each.max)) list.splice(list.indexOf(diagnostic), 1);
      if (taken.length < each.min) failures.add(place);
    }
    for (const [place, left] of diagnostics) if (left.length > 0) failures.add(place);
  }
  const touched = new Set(edits.flatMap(placesOf));
  if ([...failures].some((place) => !touched.has(place))) return edits;
  return edits.filter((edit) => placesOf(edit).some((place) => failures.has(place)));
}
