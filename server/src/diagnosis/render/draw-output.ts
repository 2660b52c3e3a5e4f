import type { EventKind, MatchEvent } from '../../filecheck/events';
import type { HighlightKind, LineState } from '../../protocol';
import { lineEndAt, lineStartAt, nextLineStart, trimmed } from '../../text/lines';
import type { Span } from '../../text/span';
import type { CallReview } from '../call-review';
import type { Cause } from '../causes/cause';
import type { Mismatch } from '../causes/checks';
import type { Canvas } from './canvas';
import { type Matching, reasonOf } from '../match/matching';
import type { OutputWindow } from './output-window';
import { counted, display } from '../wording';

const LOOKS: Record<EventKind, { kind: HighlightKind; state: LineState; says: string }> = {
  match: { kind: 'match', state: 'matched', says: '' },
  'no-match': { kind: 'searched', state: 'failed', says: 'from here on' },
  'invalid-pattern': { kind: 'searched', state: 'failed', says: '' },
  'wrong-line': { kind: 'failure', state: 'failed', says: '' },
  'excluded-match': { kind: 'failure', state: 'failed', says: '' },
  'excluded-absent': { kind: 'guarded', state: 'remark', says: 'absent from here on' },
  discarded: { kind: 'discarded', state: 'remark', says: 'discarded, overlaps an earlier match' },
  fuzzy: { kind: 'evidence', state: 'warning', says: 'possible intended match' },
};

/** Draws all that FileCheck's -vv dump shows, and the changes. Where there are any, they replace FileCheck's guesses. */
export function drawOutput(canvas: Canvas, review: CallReview, window: OutputWindow): void {
  const { matching } = review;
  const visible = canvas.visible.map(({ first, last }) => window.spanOfLines(first, last));
  const isVisible = (span: Span): boolean => visible.some(({ start, end }) => span.start <= end && start <= span.end);
  const point = (span: Span, note: string, detail: string): void => {
    if (!window.holds(span.start)) return;
    const range = window.rangeOf(span);
    canvas.stripe('warning', range.start.line);
    canvas.highlight({ kind: 'evidence', range });
    canvas.mark({ line: range.start.line, state: 'warning', note, detail });
  };

  const isAligned = review.mismatches.some(({ change }) => change);
  for (const event of matching.events) {
    const isNotable = event.kind === 'fuzzy' || reasonOf(event) !== undefined;
    if (isAligned && isNotable && event.kind !== 'excluded-match') continue;
    if (isNotable && window.holds(event.input.start)) {
      canvas.stripe(event.kind === 'fuzzy' ? 'warning' : 'failed', window.lineAt(shownSpan(matching, event).start));
    }
    if (isVisible(event.input) && !isRepeat(matching, event)) drawEvent(canvas, review, window, event);
  }
  for (const [directive, span] of review.alignedMatches) {
    if (!isVisible(span) || !window.holds(span.start)) continue;
    canvas.highlight({ kind: 'match', range: window.rangeOf(span) });
    canvas.mark({ line: window.lineAt(span.start), state: 'matched', note: `line ${review.lineOf(directive) + 1}` });
  }
  for (const mismatch of review.mismatches) drawChange(canvas, review, window, mismatch);
  for (const gap of matching.gaps ?? []) drawGap(canvas, window, gap);
  for (const { directive, evidence, sentence } of review.suspicions) {
    point(evidence.span, `${evidence.label} (line ${review.lineOf(directive) + 1})`, sentence);
  }
}

/** Marks the messages in what a failed command printed. */
export function drawCommandOutput(canvas: Canvas, causes: Cause[], window: OutputWindow): void {
  for (const { output, line, message } of causes) {
    const { span } = output!;
    if (span.start === span.end || !window.holds(span.start)) continue;
    const range = window.rangeOf(span);
    canvas.stripe('failed', range.start.line);
    canvas.highlight({ kind: 'failure', range });
    canvas.mark({ line: range.start.line, state: 'failed', note: `line ${line}`, detail: message });
  }
}

function drawChange(canvas: Canvas, review: CallReview, window: OutputWindow, mismatch: Mismatch): void {
  const { change, sentence, output } = mismatch;
  if (!change || change.kind === 'excluded') return;
  const name = `line ${review.placeOf(mismatch).range.start.line + 1}`;
  const isGone = change.kind === 'gone';
  for (const { start } of isGone && output ? [output] : change.output) {
    if (!window.holds(start)) continue;
    const line = window.lineAt(start);
    canvas.stripe('failed', line);
    const note = isGone ? `${name} is gone from above here` : `${change.kind} (${name})`;
    canvas.mark({ line, state: isGone ? 'warning' : 'failed', note, detail: sentence });
  }
  for (const span of isGone ? [] : change.outputMarks) {
    if (window.holds(span.start)) canvas.highlight({ kind: 'evidence', range: window.rangeOf(span) });
  }
}

/** A fuzzy match is a mere point, and a search range starts on the line of the last match. Neither reads well so. */
export function shownSpan({ input }: Matching, { kind, directive, input: span }: MatchEvent): Span {
  if (kind === 'fuzzy') return trimmed(input, { start: span.start, end: lineEndAt(input, span.start) });
  if (LOOKS[kind].kind !== 'searched' && LOOKS[kind].kind !== 'guarded') return span;
  const end = input[span.end - 1] === '\n' ? Math.max(span.start, span.end - 1) : span.end;
  const next = nextLineStart(input, span.start);
  const skipsLine = directive !== 'same' && span.start > lineStartAt(input, span.start) && next <= end;
  return { start: skipsLine ? next : span.start, end };
}

function drawEvent(canvas: Canvas, review: CallReview, window: OutputWindow, event: MatchEvent): void {
  const { kind, state, says } = LOOKS[event.kind];
  const reason = reasonOf(event);
  const span = shownSpan(review.matching, event);
  const range = window.rangeOf(span);
  const name = nameOf(review, event);
  const text = [reason, says].filter(Boolean).join(' ');
  const note = text ? `${text} (${name})` : name;
  // An implicit -NOT guards every gap, so it would mark every line.
  const isQuiet = event.kind === 'excluded-absent' && event.line === undefined;
  if (!isQuiet) canvas.highlight({ kind, range });
  if (kind === 'searched' && span.start > event.input.start) {
    const tail = { start: event.input.start, end: lineEndAt(review.matching.input, event.input.start) };
    canvas.highlight({ kind: 'searched-tail', range: window.rangeOf(tail) });
  }
  for (const { input } of event.captures) {
    if (input) canvas.highlight({ kind: 'capture', range: window.rangeOf(input) });
  }
  if (!window.holds(span.start) || !canvas.shows(range.start.line)) return;
  const detail = describe(review, event, note);
  const yields = kind === 'searched';
  canvas.mark({
    line: range.start.line,
    state: reason ? 'failed' : state,
    note: isQuiet ? undefined : note,
    detail,
    yields,
  });
}

function drawGap(canvas: Canvas, window: OutputWindow, { start, end }: Span): void {
  const [first, last] = [window.lineAt(start), window.lineAt(end - 1)];
  const note = `${counted(last - first + 1, 'line')} left out of the dump`;
  for (const line of [first, last]) canvas.mark({ line, state: 'remark', note });
}

function describe({ matching }: CallReview, event: MatchEvent, note: string): string {
  const directive = matching.directiveOn(event.line);
  const written = directive && display(matching.checks.slice(directive.keyword.start, directive.pattern.end), 200);
  const captures = event.captures.map(({ name, value }) => `\n  captured ${display(name)} = ${display(value, 200)}`);
  return `${note}${written ? `\n  ${written}` : ''}${captures.join('')}`;
}

function nameOf(review: CallReview, { line }: MatchEvent): string {
  const directive = review.matching.directiveOn(line);
  return directive ? `line ${review.lineOf(directive) + 1}` : '--implicit-check-not';
}

/** A label is matched twice: once to find its block, and once in it. The end of the input is matched too. */
function isRepeat(matching: Matching, event: MatchEvent): boolean {
  if (event.directive === 'eof') return true;
  const isLabelMatch = event.directive === 'label' && event.kind === 'match';
  return isLabelMatch && matching.matchOf(matching.directiveOn(event.line)) !== event;
}
