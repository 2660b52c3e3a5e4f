import { countNewlines, lineEndAt, lineStartAt, linesIn, overlaps, trimmed } from '../../text/lines';
import type { Span } from '../../text/span';
import type { CallReview } from './call-review';
import { CheckWriter } from './check-writer';
import { countMatched, type Replacement, tryReplacement } from './replacement';

const MAX_LINES = 2000;

/** Writes checks for whole lines of the output, after the last check that matches before them. */
export function addChecks(review: CallReview, selection: Span): Replacement | { problem: string } {
  const { matching } = review;
  const { checks, input, directives } = matching;
  const selected = linesIn(input, selection, MAX_LINES + 1);
  if (selected.length > MAX_LINES) return { problem: `Select at most ${MAX_LINES} lines.` };
  const firstWithText = selected.findIndex((line) => trimmed(input, line).start < trimmed(input, line).end);
  if (firstWithText < 0) return { problem: 'Select some lines of the output that are not empty.' };
  const lines = selected.slice(firstWithText);

  if (matching.isPartial) return { problem: 'Only a part of this output is known. Run the test to keep all of it.' };
  const owner = directives.find((directive) => {
    const match = matching.matchOf(directive);
    return match && overlaps(match.input, selection);
  });
  if (owner) return { problem: `The check on line ${review.lineOf(owner) + 1} already matches in these lines.` };
  const anchor = directives.findLast((each) => (matching.matchOf(each)?.input.end ?? Infinity) <= selection.start);
  const model = anchor ?? directives[0];
  if (!model) return { problem: 'There is no check to add to. Write the first one by hand.' };

  const writer = new CheckWriter(review, model, selection.start);
  const follows =
    anchor && anchor.kind !== 'dag' && countNewlines(input, matching.matchOf(anchor)!.input.end, lines[0]!.start) === 1;
  const written = lines.map((line, index) => writer.checkFor(line, index > 0 || follows ? '-NEXT' : ''));
  const at = anchor ? lineEndAt(checks, anchor.keyword.end) : lineStartAt(checks, model.keyword.start);
  const text = written.map((line) => (anchor ? writer.newline + line : line + writer.newline)).join('');
  const edit = { span: { start: at, end: at }, text };

  const edited = tryReplacement(review, edit);
  if (edited && countMatched(edited) >= countMatched(matching) + lines.length) return edit;
  return { problem: 'Checks for these lines would not match in their place, or would make another check fail.' };
}
