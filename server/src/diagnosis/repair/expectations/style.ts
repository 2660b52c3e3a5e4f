// How the author of a file writes expected-* comments, so that new ones look the same.
import { groupBy } from '../../../base/group-by';
import type { CommentedFile, Side } from './commented-file';

export interface Style {
  side: Side;
  /** A second expectation at the end of a line follows the first, and does not continue it after a backslash. */
  sharesLine: boolean;
  isBlockComment: boolean;
  /** `@below` and `@above`, for `@+1` and `@-1`. */
  usesWords: boolean;
  spaceBeforeLocation: string;
  spaceBeforeMessage: string;
}

export function styleOf(file: CommentedFile): Style {
  const { expectations, text } = file;
  const isMlir = file.dialect === 'mlir';
  const lines = [...file.byTarget.values()];
  const sides = lines.flatMap(([first]) => file.sideOf(first!) ?? []);
  const seconds = lines.flatMap((own) => own.filter(({ location }) => !location).slice(1));
  const sharing = seconds.map(({ span, line }) => file.lineAt(span.start) === line);
  const comments = expectations.map(({ comment }) => comment);
  const firstComment = file.lexemes.find(({ kind }) => kind === 'comment');
  const blocks = [...comments, ...(firstComment ? [firstComment] : [])].map(({ start }) => text[start + 1] === '*');
  const words = expectations.flatMap(({ location }) => (location ? location.kind !== 'relative' : []));
  const beforeLocations = expectations.flatMap(({ location, keyword }) =>
    location ? text.slice(keyword.end, location.span.start) : [],
  );
  const beforeMessages = expectations.map(({ span }) => (/^[^{]* \{/.test(file.textOf(span)) ? ' ' : ''));
  return {
    side: byFrequency(sides)[0] ?? (isMlir ? 'above' : 'trailing'),
    sharesLine: byFrequency(sharing)[0] ?? false,
    isBlockComment: byFrequency(blocks)[0] ?? false,
    usesWords: isMlir && (byFrequency(words)[0] ?? true),
    spaceBeforeLocation: byFrequency(beforeLocations)[0] ?? (isMlir ? ' ' : ''),
    spaceBeforeMessage: byFrequency(beforeMessages)[0] ?? ' ',
  };
}

/** Each value once, the most frequent first. */
export function byFrequency<Value>(values: Value[]): Value[] {
  const groups = [...groupBy(values, (value) => value)];
  return groups.sort(([, one], [, other]) => other.length - one.length).map(([value]) => value);
}
