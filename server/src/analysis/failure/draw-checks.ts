import type { Binding } from '../../filecheck/events';
import { checkOptions } from '../../filecheck/options';
import { parseCheckFile } from '../../filecheck/syntax/check-file';
import type { Directive } from '../../filecheck/syntax/tree';
import type { Bytes } from '../../text/bytes';
import type { SourceText } from '../../text/source-text';
import type { CallReview } from './call-review';
import type { Canvas } from './canvas';
import { mayHaveFixes } from './fixes';
import type { DirectiveState, Failure } from './matching';
import { display, listed } from '../../diagnosis/wording';

const SHOWN_VALUES = 4;

interface CheckContext {
  file: string;
  /** The one whose output is shown comes first. */
  reviews: CallReview[];
  isStale: boolean;
}

/** Draws the state of each directive of a file. One that several calls read has failed if it has in any. */
export function drawChecks(canvas: Canvas, { file, reviews, isStale }: CheckContext): void {
  for (const review of reviews) {
    const isShown = review === reviews[0];
    const remarks = [...(isShown ? [] : [`RUN line ${review.call.runLine}`]), ...(isStale ? ['stale output'] : [])];
    const suffix = remarks.length > 0 ? ` (${remarks.join(', ')})` : '';
    for (const failure of review.failures) {
      if (review.placeOf(failure).file === file) drawFailure(canvas, review, failure, suffix);
    }
    if (review.origin.file !== file) continue;
    drawSuspicions(canvas, review);
    if (isShown) drawStripes(canvas, review);
    const earlier = reviews.slice(0, reviews.indexOf(review)).filter(({ origin }) => origin.file === file);
    for (const { first, last } of canvas.visible) {
      for (const directive of review.directivesOn(first, last)) drawDirective(canvas, review, directive, earlier);
    }
  }
}

/** Marks the directives of RUN lines that were never run. */
export function drawUnrun(canvas: Canvas, source: SourceText, checkPrefixes: Bytes[]): void {
  if (checkPrefixes.length === 0) return;
  let previous = -2;
  for (const { keyword } of parseCheckFile(source.bytes, checkOptions({ checkPrefixes })).directives) {
    const line = source.lineAt(keyword.start);
    canvas.mark({ line, state: 'unreached', note: line === previous + 1 ? undefined : 'not run' });
    previous = line;
  }
}

function drawFailure(canvas: Canvas, review: CallReview, failure: Failure, suffix: string): void {
  const { range } = review.placeOf(failure);
  const { line } = range.start;
  canvas.stripe('failed', line);
  if (!canvas.shows(line)) return;
  const isImplicit = failure.event && !failure.directive;
  const note = `${failure.reason}${isImplicit ? ' (--implicit-check-not)' : ''}${suffix}`;
  const why = review.explanationOf(failure)?.sentence;
  const detail = [note, why, ...values('with', failure.event?.substitutions ?? [])].filter(Boolean).join('\n');
  canvas.mark({ line, state: 'failed', note, detail });
  if (failure.span) canvas.highlight({ kind: 'failure', range });
  if (why) canvas.caption({ line, text: why, action: mayHaveFixes(review, failure) ? 'fix' : 'show' });
}

function drawSuspicions(canvas: Canvas, review: CallReview): void {
  for (const { directive, sentence } of review.suspicions) {
    const line = review.lineOf(directive);
    canvas.stripe('warning', line);
    canvas.mark({ line, state: 'warning', note: 'suspicious pass', detail: sentence });
    if (canvas.shows(line)) canvas.caption({ line, text: sentence, action: 'show' });
  }
}

function drawDirective(canvas: Canvas, review: CallReview, directive: Directive, earlier: CallReview[]): void {
  const { matching } = review;
  const line = review.lineOf(directive);
  const state = matching.stateOf(directive);
  const isTaken = earlier.some((other) =>
    other.directivesOn(line).some((same) => other.matching.stateOf(same) !== 'unreached' || other === earlier[0]),
  );
  if (isTaken) return;
  if (state === 'failed') {
    if (review.call.negated) canvas.mark({ line, state: 'matched', note: 'fails, as `not FileCheck` expects' });
  } else if (state === 'unreached') {
    const previous = matching.directives[matching.indexOf(directive) - 1];
    const startsRun = !previous || matching.stateOf(previous) !== 'unreached';
    canvas.mark({ line, state, note: startsRun ? 'not reached' : undefined });
  } else {
    const { captures = [], substitutions = [] } = matching.matchOf(directive) ?? {};
    const captured = captures.map(({ name, value }) => `${display(name)} = ${display(value, 24)}`);
    const detail = [...values('captured', captures), ...values('with', substitutions)].join('\n');
    canvas.mark({ line, state, note: listed(captured, SHOWN_VALUES) || undefined, detail: detail || undefined });
  }
}

/** One stripe for each run of directives in the same state keeps the ruler small however long the test is. */
function drawStripes(canvas: Canvas, review: CallReview): void {
  const { matching } = review;
  let run: { state: DirectiveState; first: Directive; last: Directive } | undefined;
  const endRun = (): void => {
    if (run && run.state !== 'failed') canvas.stripe(run.state, review.lineOf(run.first), review.lineOf(run.last));
  };
  for (const directive of matching.directives) {
    const state = matching.stateOf(directive);
    if (run?.state === state) {
      run.last = directive;
    } else {
      endRun();
      run = { state, first: directive, last: directive };
    }
  }
  endRun();
}

function values(verb: string, bindings: Binding[]): string[] {
  return bindings.map(({ name, value }) => `${verb} ${display(name)} = ${display(value, 200)}`);
}
