import { canonicalize } from '../../filecheck/canonical';
import type { Directive } from '../../filecheck/syntax/tree';
import type { Bytes } from '../../text/bytes';
import { lineEndAt, lineStartAt, linesIn } from '../../text/lines';
import type { Span } from '../../text/span';
import { addChecks } from './add-checks';
import type { CallReview } from './call-review';
import { CheckWriter, withoutKeywords } from './check-writer';
import { alignWith } from './closest-line';
import type { Failure } from './matching';
import { Miss } from './miss';
import type { Piece } from './pieces';
import { countMatched, type Replacement, tryReplacement } from './replacement';
import { counted, display } from '../../diagnosis/wording';

const MAX_INSERTED_LINES = 200;

interface Proposal {
  title: string;
  edit: Replacement;
}

/** Only edits that make the check match, the one that gets the most checks to match first. */
export function fixesFor(review: CallReview, failure: Failure): Proposal[] {
  const { directive, event } = failure;
  if (event && !directive) return checkForExcluded(review, event.input);
  if (!directive || !event || directive.kind === 'not') return [];
  const miss = new Miss(review.matching, directive, event, (each) => review.lineOf(each) + 1);
  const { actual, between } = review.explanationOf(failure) ?? {};
  const proposals = [
    between && insertLines(review, directive, between),
    ...[actual, miss.ownLine].map((line) => line && updatePattern(review, miss, line)),
    ...changeKeyword(miss),
  ].filter((proposal) => proposal !== undefined);
  return [...new Map(proposals.map((proposal) => [proposal.edit.text, proposal])).values()]
    .flatMap((proposal) => {
      const edited = tryReplacement(review, proposal.edit);
      const added = edited ? edited.directives.length - review.matching.directives.length : 0;
      return edited ? { proposal, gain: countMatched(edited) - added } : [];
    })
    .sort((one, other) => other.gain - one.gain)
    .map(({ proposal }) => proposal);
}

/** Whether a fix is likely, without the cost of finding out. */
export function mayHaveFixes(review: CallReview, failure: Failure): boolean {
  const { directive, event } = failure;
  if (!event || directive?.kind === 'not') return false;
  if (!directive) return !review.matching.isPartial;
  return directive.kind === 'count' || event.kind === 'wrong-line' || !!review.explanationOf(failure)?.actual;
}

/** Under --implicit-check-not, text is allowed by checking for it. */
function checkForExcluded(review: CallReview, { start, end }: Span): Proposal[] {
  const edit = addChecks(review, { start, end: lineEndAt(review.matching.input, end) });
  return 'problem' in edit ? [] : [{ title: 'Add a check for this output', edit }];
}

function updatePattern(review: CallReview, miss: Miss, line: Span): Proposal | undefined {
  const { directive, searched } = miss;
  const start = Math.max(line.start, searched.start);
  const steps = directive.kind === 'empty' ? undefined : alignWith(miss, { start, end: line.end })?.steps;
  const losesDefinition = steps?.some(
    (step) => 'dropped' in step && step.dropped.some(({ role }) => role === 'definition'),
  );
  if (!steps || losesDefinition) return undefined;
  const writer = new CheckWriter(review, directive, start);
  const written = steps.map((step) =>
    'kept' in step ? step.kept.written : (lineExpression(step) ?? writer.patternFor(step.actual)),
  );
  const whole = withoutKeywords(written.join(''));
  const text = miss.matching.options.matchFullLines ? whole : whole.replace(/^[ \t]+|[ \t]+$/g, '');
  return {
    title: `Update to the actual line: ${display(canonicalize(text, false), 50)}`,
    edit: { span: directive.pattern, text },
  };
}

/** A line number stays relative to the check. */
function lineExpression({ dropped, actual }: { dropped: Piece[]; actual: Bytes }): Bytes | undefined {
  const [, open, offset = '0'] =
    /^(\[\[#?@LINE)([+-]\d+)?\]\]$/.exec(dropped.map(({ written }) => written).join('')) ?? [];
  const corrected = Number(offset) + Number(actual) - Number(dropped[0]?.value);
  if (!open || !/^\d+$/.test(actual) || Number.isNaN(corrected)) return undefined;
  return `${open}${corrected > 0 ? '+' : ''}${corrected || ''}]]`;
}

function insertLines(review: CallReview, directive: Directive, between: Span): Proposal | undefined {
  const { checks, input } = review.matching;
  const lines = linesIn(input, between, MAX_INSERTED_LINES + 1);
  if (lines.length > MAX_INSERTED_LINES) return undefined;
  const writer = new CheckWriter(review, directive, between.start);
  const start = lineStartAt(checks, directive.keyword.start);
  const text = lines.map((line) => writer.checkFor(line, '-NEXT') + writer.newline).join('');
  // The edit takes in the failed directive, so that it too must match afterwards.
  const span = { start, end: directive.keyword.end };
  const title = `Insert ${lines.length === 1 ? 'a check for the missing line' : `checks for the ${counted(lines.length, 'missing line')}`}`;
  return { title, edit: { span, text: text + checks.slice(span.start, span.end) } };
}

function changeKeyword({ matching, directive, event }: Miss): Proposal[] {
  const { checks, options } = matching;
  const { prefix, kind, keyword } = directive;
  const change = (verb: string, suffix: Bytes): Proposal => {
    const text = `${prefix}${suffix}${directive.literal ? '{LITERAL}' : ''}:`;
    const written = checks.slice(keyword.start, keyword.end);
    // Padding keeps the pattern in its column, except where it would become part of the pattern.
    const padded = options.strictWhitespace && options.matchFullLines ? text : text.padEnd(written.length);
    const title = `${verb} ${written.slice(0, -1)} to ${text.slice(0, -1)}`;
    return { title, edit: { span: keyword, text: kind === 'count' ? text : padded } };
  };
  if (kind === 'count') {
    const found = matching.eventsOf(directive).filter((each) => each.kind === 'match').length;
    return found > 0 ? [change('Change', `-COUNT-${found}`)] : [];
  }
  if (event.kind !== 'wrong-line' || kind === 'empty') return [];
  return [change('Change', kind === 'next' ? '-SAME' : '-NEXT'), change('Relax', '')];
}
