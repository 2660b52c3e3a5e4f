import type { Binding } from '../../filecheck/events';
import { checkOptions } from '../../filecheck/options';
import { parseCheckFile } from '../../filecheck/syntax/check-file';
import type { Directive } from '../../filecheck/syntax/tree';
import type { Bytes } from '../../text/bytes';
import { trimmed } from '../../text/lines';
import type { Range, SourceText } from '../../text/source-text';
import type { CallReview } from '../call-review';
import type { Cause } from '../causes/cause';
import type { Mismatch } from '../causes/checks';
import type { DirectiveState, Failure } from '../match/matching';
import type { Canvas } from './canvas';
import { display, listed } from '../wording';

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
    const remarks = [
      ...(isShown ? [] : [`RUN line ${review.call.runLine ?? '?'}`]),
      ...(isStale ? ['stale output'] : []),
    ];
    const suffix = remarks.length > 0 ? ` (${remarks.join(', ')})` : '';
    for (const failure of review.failures) {
      if (review.placeOf(failure).file === file) drawFailure(canvas, review, failure, suffix);
    }
    for (const mismatch of review.mismatches) {
      if (review.placeOf(mismatch).file === file) drawMismatch(canvas, review, mismatch, suffix);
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

/** Marks what a tool, a verifier or the script itself has said of a file's lines. */
export function drawCauses(canvas: Canvas, source: SourceText, causes: Cause[]): void {
  for (const cause of causes) {
    const { kind, message, notes = [], remarks = [], program } = cause;
    const line = cause.line - 1;
    canvas.stripe('failed', line);
    for (const remark of remarks) canvas.mark({ line: remark.line - 1, state: 'warning', note: remark.text });
    if (!canvas.shows(line)) continue;
    canvas.mark({ line, state: 'failed', detail: [message, ...notes].join('\n') });
    if (cause.column) canvas.highlight({ kind: 'failure', range: rangeOfCause(source, cause) });
    canvas.caption({
      line,
      text: message,
      action: kind === 'verify' || kind === 'diff' ? 'fix' : 'show',
      isFailure: true,
    });
    if (program) canvas.caption({ line, text: 'Debug this crash', action: 'debug' });
    if (program) canvas.caption({ line, text: 'Reduce this crash', action: 'reduce' });
  }
}

/** Without a length, the token at its column; without a column, its whole line. */
export function rangeOfCause(source: SourceText, { line, column, length }: Cause): Range {
  const whole = source.lineSpan(line - 1);
  if (!column) return source.rangeOf(trimmed(source.bytes, whole));
  const start = Math.min(whole.start + column - 1, whole.end);
  const token = /^(?:[%@!#$]?[\w.$\x80-\xff]+|.?)/.exec(
    source.bytes.slice(start, Math.min(whole.end, start + 200)),
  )![0];
  return source.rangeOf({ start, end: start + (length ?? token.length) });
}

/** Where FileCheck itself stops, in its own words. */
function drawFailure(canvas: Canvas, review: CallReview, failure: Failure, suffix: string): void {
  const { line } = review.placeOf(failure).range.start;
  canvas.stripe('failed', line);
  const isImplicit = failure.event && !failure.directive;
  const note = `${failure.reason}${isImplicit ? ' (--implicit-check-not)' : ''}${suffix}`;
  const detail = [note, ...values('with', failure.event?.substitutions ?? [])].join('\n');
  canvas.mark({ line, state: 'failed', note, detail });
}

function drawMismatch(canvas: Canvas, review: CallReview, mismatch: Mismatch, suffix: string): void {
  const { sentence, change, span, directive } = mismatch;
  const { line } = review.placeOf(mismatch).range.start;
  const others = (change?.directives ?? [])
    .filter((each) => each !== directive && !each.origin)
    .map((each) => review.lineOf(each));
  for (const each of [line, ...others]) {
    canvas.stripe('failed', each);
    canvas.mark({ line: each, state: 'failed', note: change && change.kind + suffix, detail: sentence, yields: true });
  }
  for (const mark of change?.checkMarks.length ? change.checkMarks : span && change?.kind !== 'new' ? [span] : []) {
    if (canvas.shows(review.lineAt(mark.start))) canvas.highlight({ kind: 'failure', range: review.rangeOf(mark) });
  }
  const mayHaveFix = review.lacksChecks || (review.matcher.align && change && (change.kind !== 'excluded' || !span));
  if (canvas.shows(line))
    canvas.caption({ line, text: sentence + suffix, action: mayHaveFix ? 'fix' : 'show', isFailure: true });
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
  const state = review.stateOf(directive);
  const isTaken = earlier.some((other) =>
    other.directivesOn(line).some((same) => other.stateOf(same) !== 'unreached' || other === earlier[0]),
  );
  if (isTaken) return;
  if (state === 'failed') {
    if (review.call.negated) canvas.mark({ line, state: 'matched', note: 'fails, as `not FileCheck` expects' });
  } else if (state === 'unreached') {
    const previous = matching.directives[matching.indexOf(directive) - 1];
    const startsRun = !previous || review.stateOf(previous) !== 'unreached';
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
    const state = review.stateOf(directive);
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
