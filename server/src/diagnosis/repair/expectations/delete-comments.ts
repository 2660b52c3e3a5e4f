// Takes directives out of their comments. Each deletion is right also if the user accepts none of the others.
import type { Directive } from '../../../verify/expectation';
import type { CommentedFile } from './commented-file';
import type { Draft } from './draft';

/** What stands between two directives of a comment, and says nothing. */
const FILLER = /^(?:[\s\\,;]|\/\/+|\*(?!\/))*$/;
const FILLER_AT_END = /(?:[\s\\]|\/\/+)*$/;
/** What outlives the expectation before it: a marker, a directive of lit or FileCheck, or words on a later line. */
const LASTING = /(?<!\S)#[\w-]|\b(?!FIXME|TODO|NOTE)[A-Z][A-Z\d_-]+:|\n.*\w/;

/** `directives` are all those of one comment, and `draft.deleted` says which go. */
export function deleteFromComment(directives: Directive[], file: CommentedFile, draft: Draft): void {
  const lastKept = directives.findLastIndex((each) => !draft.deleted.has(each));
  const gaps = directives.slice(1).map((next, index) => file.text.slice(directives[index]!.span.end, next.span.start));
  directives.forEach((directive, index) => {
    const owner = draft.deleted.get(directive);
    if (!owner) return;
    const { start, end } = directive.span;
    if (index < lastKept) {
      const gap = gaps[index]!;
      draft.write(owner, { start, end: end + (FILLER.test(gap) ? gap.length : leadingSpaces(gap)) }, []);
    } else if (index > 0)
      draft.write(owner, { start: start - FILLER_AT_END.exec(gaps[index - 1]!)![0].length, end }, []);
    else {
      const others = directives.map((each) => draft.deleted.get(each)!);
      draft.need(owner, others);
      deleteComment(directives, gaps, file, draft);
    }
  });
}

/** Deletes the first directive of a comment that loses them all, and with it the comment if that says no more. */
function deleteComment(directives: Directive[], gaps: string[], file: CommentedFile, draft: Draft): void {
  const { span, comment } = directives[0]!;
  const owner = draft.deleted.get(directives[0]!)!;
  // A remark after the last expectation is about it, and goes with it.
  const remark = { start: directives.at(-1)!.span.end, end: comment.end };
  if (LASTING.test(file.textOf(remark)) || !gaps.every((gap) => FILLER.test(gap))) {
    const spaces = gaps.length === 0 ? leadingSpaces(file.textOf(remark)) : 0;
    return draft.write(owner, { start: span.start, end: span.end + spaces }, []);
  }

  const isBlock = file.text.startsWith('/*', comment.start);
  const lead = file.text.slice(comment.start, span.start);
  const code = file.textBefore(comment.start);
  let start = comment.start - (code.length - code.trimEnd().length);
  if (!FILLER.test(lead.slice('//'.length))) {
    // The words before the first expectation stay.
    start = span.start - FILLER_AT_END.exec(lead)![0].length;
    if (isBlock) remark.end = remark.start;
  } else if (file.isOwnLine(comment)) {
    const [first, last] = [file.lineAt(comment.start), file.lineAt(comment.end)];
    const leavesTwoBlanks = first > 1 && file.lineText(first - 1) + file.lineText(last + 1) === '';
    const linesAfter = leavesTwoBlanks && !draft.isTarget(last + 1) ? 1 : 0;
    if (!file.countsLines && !draft.isTarget(first)) remark.end = file.startOf(last + linesAfter + 1);
  } else if (code.trim() === '') {
    // A block comment before the code leaves the code its indent.
    start = comment.start;
    remark.end += leadingSpaces(file.text.slice(comment.end));
  }
  const lineEnds = file.countsLines ? file.text.slice(start, remark.end).replace(/[^\r\n]/g, '') : '';
  draft.write(owner, { start, end: span.end }, []);
  draft.write(owner, remark, [lineEnds]);
}

function leadingSpaces(text: string): number {
  return /^[ \t]*/.exec(text)![0].length;
}
