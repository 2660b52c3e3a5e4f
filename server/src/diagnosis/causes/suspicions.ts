// Checks that pass, but probably not for the reason that their author had in mind.
import path from 'node:path';
import { tryDirective } from '../../filecheck/check';
import { Input } from '../../filecheck/input';
import type { MatchEvent } from '../../filecheck/events';
import type { Directive } from '../../filecheck/syntax/tree';
import { type Bytes, encodeUtf8 } from '../../text/bytes';
import { countNewlines, lineEndAt, lineStartAt, nextLineStart, overlaps } from '../../text/lines';
import type { Span } from '../../text/span';
import type { Matching } from '../match/matching';
import { counted, quote } from '../wording';
import type { Suspicion } from './cause';
import { matchesInLaterFunction } from './next-function';
import { missesByName } from './renamed-values';

/** How many lines beyond its range count as just outside it. */
const NEARBY_LINES = 2;
const RECENT_CHECKS = 3;
const NEARBY_BYTES = 4096;
const REACH_BYTES = 256 * 1024;
const MAX_MATCHES = 100;
const MAX_SUSPICIONS = 100;
const QUOTE_LENGTH = 40;

/** The first matches of one directive in a part of the output. */
type Finder = (span: Span) => Span[];

export function findSuspicions(matching: Matching, testPath: string): Suspicion[] {
  const suspicions = [...insideOwnPath(matching, testPath), ...matchesInLaterFunction(matching)];
  for (const directive of matching.directives) {
    if (directive.kind !== 'not' && directive.kind !== 'count') continue;
    if (directive.kind === 'not' && excludesEverything(matching, directive)) continue;
    const event = matching.eventsOf(directive).at(-1);
    if (!event || matching.stateOf(directive) !== 'matched') continue;
    const finder = finderOf(matching, directive, event);
    const inRange = (other: Directive): Span[] => finderOf(matching, other, event)(event.input);
    const suspicion =
      directive.kind === 'not'
        ? (justOutside(matching, directive, event, finder) ?? missesByName(matching, directive, inRange))
        : moreThanCounted(matching, directive, event, finder);
    if (suspicion && suspicions.push(suspicion) >= MAX_SUSPICIONS) break;
  }
  return suspicions;
}

function finderOf({ input, options }: Matching, directive: Directive, { substitutions }: MatchEvent): Finder {
  const variables = { strings: new Map(substitutions.map(({ name, value }) => [name, value])), numbers: new Map() };
  return ({ start, end }) => {
    const part = new Input(input.slice(start, end));
    const found: Span[] = [];
    for (let at = 0; at < end - start && found.length < MAX_MATCHES;) {
      const match = tryDirective(directive, part, { start: at, end: end - start }, variables, options);
      if (!match) break;
      found.push({ start: start + match.start, end: start + match.end });
      at = Math.max(match.end, at + 1);
    }
    return found;
  };
}

/** A pattern such as `{{.}}` forbids any text at all. It would always be found just outside its range. */
function excludesEverything({ checks }: Matching, { parts, pattern }: Directive): boolean {
  const withoutClasses = checks.slice(pattern.start, pattern.end).replace(/\[.*?\]/g, '');
  return parts.every(({ kind }) => kind === 'regex') && !/\w\w/.test(withoutClasses);
}

function justOutside(
  matching: Matching,
  directive: Directive,
  event: MatchEvent,
  finder: Finder,
): Suspicion | undefined {
  if (isFence(matching, directive)) return undefined;
  const { input } = matching;
  const range = event.input;
  const [before, after] = ([-1, 1] as const).map((step) => matching.neighbour(directive, step));
  let start = lineStartAt(input, range.start);
  let end = lineEndAt(input, range.end);
  for (let lines = 0; lines < NEARBY_LINES; lines++) {
    start = lineStartAt(input, Math.max(0, start - 1));
    end = lineEndAt(input, nextLineStart(input, end));
  }
  const sides = [
    {
      name: 'before',
      step: -1,
      bound: before,
      span: { start: Math.max(start, range.start - NEARBY_BYTES), end: range.start },
    },
    { name: 'after', step: 1, bound: after, span: { start: range.end, end: Math.min(end, range.end + NEARBY_BYTES) } },
  ] as const;
  for (const { name, step, bound, span } of sides) {
    // Beyond a label lies another function, of which this directive says nothing.
    if (!bound || bound.kind === 'label') continue;
    const match = finder(span).find((each) => !isWanted(matching, directive, step, each));
    if (!match) continue;
    const text = matching.quote(match, QUOTE_LENGTH);
    const sentence = `The output has ${text} just ${name} the range that this check covers`;
    return { directive, sentence, evidence: { span: match, label: 'just outside its range' } };
  }
  return undefined;
}

/**
 * A -NOT is often there to keep the next check in the same record, as with `-NOT: }`, or `-NOT: DW_TAG` soon after a
 * check for one. Then its text is bound to be just outside its range.
 */
function isFence(matching: Matching, directive: Directive): boolean {
  const { checks, directives } = matching;
  const index = matching.indexOf(directive);
  const patternOf = ({ pattern }: Directive): Bytes => checks.slice(pattern.start, pattern.end);
  const text = patternOf(directive);
  const recent = directives.slice(Math.max(0, index - RECENT_CHECKS), index).filter(({ kind }) => kind !== 'not');
  return /(?<!\})\}$|\{$/.test(text) || recent.some((other) => patternOf(other).includes(text));
}

/** Whether a check nearby asks for this text, as in `CHECK: x` with `CHECK-NOT: x` to say "only once". */
function isWanted(matching: Matching, excluded: Directive, step: 1 | -1, found: Span): boolean {
  const { input } = matching;
  const line = { start: lineStartAt(input, found.start), end: lineEndAt(input, found.end) };
  let other = matching.neighbour(excluded, step);
  for (let tried = 0; other && tried < MAX_MATCHES; other = matching.neighbour(other, step), tried++) {
    const matches = matching.eventsOf(other).filter(({ kind }) => kind === 'match');
    const owns = matches.some((match) => overlaps(match.input, line));
    if (owns && (matches.some((match) => overlaps(match.input, found)) || other.kind === 'label')) return true;
    const isPast = matches.some(({ input }) => (step < 0 ? input.end < line.start : input.start > line.end));
    if (other.kind === 'label') return !isPast;
    // A check that was not reached might have asked for it.
    if (matches.length === 0) return true;
    if (isPast && other.kind !== 'dag') return false;
  }
  return false;
}

function moreThanCounted(
  matching: Matching,
  directive: Directive,
  last: MatchEvent,
  finder: Finder,
): Suspicion | undefined {
  const { input } = matching;
  const following = matching.directives[matching.indexOf(directive) + 1];
  const next = matching.neighbour(directive, 1);
  // A -NOT after it already forbids what the author cares about, and -DAGs may take further matches in any order.
  if (following?.kind === 'not' || next?.kind === 'dag') return undefined;
  const limit = next ? matching.eventsOf(next).find(({ kind }) => kind === 'match')?.input.start : input.length;
  if (limit === undefined) return undefined;
  const start = last.input.end;
  const end = Math.min(
    next && countNewlines(input, start, limit) > 0 ? lineStartAt(input, limit) : limit,
    start + REACH_BYTES,
  );
  const extra = finder({ start, end });
  if (extra.length === 0) return undefined;
  const total = `${extra.length === MAX_MATCHES ? 'at least ' : ''}${counted(directive.count + extra.length, 'time')}`;
  const sentence = `It matches ${total}, but -COUNT-${directive.count} does not forbid more`;
  return { directive, sentence, evidence: { span: extra[0]!, label: 'one more than counted' } };
}

function insideOwnPath(matching: Matching, testPath: string): Suspicion[] {
  const { input } = matching;
  const own = encodeUtf8(testPath);
  const name: Bytes = encodeUtf8(path.basename(testPath));
  const places: Span[] = [];
  for (let at = input.indexOf(own); at >= 0 && places.length < MAX_MATCHES; at = input.indexOf(own, at + 1)) {
    places.push({ start: at, end: at + own.length });
  }
  if (places.length === 0) return [];
  return matching.events.flatMap(({ kind, line, input: span }) => {
    const isInside = kind === 'match' && places.some(({ start, end }) => start <= span.start && span.end <= end);
    const directive = isInside && matching.directiveOn(line);
    const text = directive ? input.slice(span.start, span.end) : '';
    // A check that spells out the file's name, or a piece of a path, means to match it.
    if (!directive || text === '' || text.includes(name) || /[/\\]/.test(text)) return [];
    const sentence = `${quote(text)} matches inside the path of this test, so it passes by accident`;
    return { directive, sentence, evidence: { span, label: "inside the test's path" } };
  });
}
