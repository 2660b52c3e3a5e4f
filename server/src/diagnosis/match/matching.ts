import { firstIndexWhere } from '../../base/sorted';
import { canonicalize } from '../../filecheck/canonical';
import type { EventKind, MatchEvent } from '../../filecheck/events';
import type { CheckOptions } from '../../filecheck/options';
import { isFatal } from '../../filecheck/syntax/errors';
import type { CheckFile, Directive } from '../../filecheck/syntax/tree';
import type { Bytes } from '../../text/bytes';
import type { Span } from '../../text/span';
import { display, quote } from '../wording';

/** In FileCheck's words. */
const REASONS: Partial<Record<EventKind, string>> = {
  'no-match': 'no match found',
  'wrong-line': 'match on wrong line',
  'excluded-match': 'no match expected',
  'invalid-pattern': 'match failed for invalid pattern',
};

export const EMPTY_INPUT = 'the input is empty';

const MESSAGE_LENGTH = 120;
const RECENT_EVENTS = 100;

export type DirectiveState = 'matched' | 'failed' | 'unreached';

export interface Failure {
  reason: string;
  /** In the checks. Absent where the fault lies in the RUN line, as with a prefix that nothing uses. */
  span?: Span;
  directive?: Directive;
  /** Absent where FileCheck would refuse to start. */
  event?: MatchEvent;
}

interface MatchingParts {
  checks: Bytes;
  options: CheckOptions;
  file: CheckFile;
  input: Bytes;
  events: MatchEvent[];
  /** Why nothing was matched, if not for an error in the checks. */
  refusal?: string;
  /** Set when `input` comes from a dump that left some of it out: see `Dump`. */
  isPartial?: boolean;
  gaps?: Span[];
  /** Lines of directives that are known to have matched, though no event says where. */
  matchedUnseen?: Set<number>;
}

export function reasonOf({ kind, errors }: MatchEvent): string | undefined {
  return errors[0] === undefined ? REASONS[kind] : display(errors[0], MESSAGE_LENGTH);
}

/** Directives that consume input, and so bound the search of those around them. */
const isPositive = ({ kind }: Directive): boolean => kind !== 'not';

/** One text of checks against one output: its events, sorted by directive. */
export class Matching implements MatchingParts {
  declare readonly checks: Bytes;
  declare readonly options: CheckOptions;
  declare readonly file: CheckFile;
  declare readonly input: Bytes;
  declare readonly events: MatchEvent[];
  declare readonly isPartial?: boolean;
  declare readonly gaps?: Span[];
  declare readonly matchedUnseen?: Set<number>;
  readonly directives: Directive[];
  /** In the order of the checks. */
  readonly failures: Failure[];
  private readonly eventsByLine: (MatchEvent[] | undefined)[];
  private readonly failedDirectives: Set<Directive | undefined>;

  constructor(parts: MatchingParts) {
    Object.assign(this, parts);
    this.directives = parts.file.directives;
    this.eventsByLine = new Array((this.directives.at(-1)?.line ?? 0) + 1);
    for (const event of parts.events) {
      if (event.line === undefined || event.directive === 'eof') continue;
      const known = this.eventsByLine[event.line];
      if (known) known.push(event);
      else this.eventsByLine[event.line] = [event];
    }
    this.failures = this.findFailures(parts.refusal);
    this.failedDirectives = new Set(this.failures.map(({ directive }) => directive));
  }

  eventsOf({ line }: Directive): MatchEvent[] {
    return this.eventsByLine[line] ?? [];
  }

  /** The match that counts: for -COUNT, the last. */
  matchOf(directive: Directive | undefined): MatchEvent | undefined {
    return directive && this.eventsOf(directive).findLast(({ kind }) => kind === 'match');
  }

  stateOf(directive: Directive): DirectiveState {
    if (this.failedDirectives.has(directive)) return 'failed';
    return this.eventsByLine[directive.line] || this.matchedUnseen?.has(directive.line) ? 'matched' : 'unreached';
  }

  directiveOn(line: number | undefined): Directive | undefined {
    const directive = this.directives[this.firstIndex((each) => each.line >= (line ?? 0))];
    return directive?.line === line ? directive : undefined;
  }

  indexOf(directive: Directive): number {
    return this.firstIndex((each) => each.keyword.start >= directive.keyword.start);
  }

  directivesIn({ start, end }: Span): Directive[] {
    const first = this.firstIndex(({ pattern }) => pattern.end >= start);
    const last = this.firstIndex(({ keyword }) => keyword.start > end);
    return this.directives.slice(first, last);
  }

  /** The nearest directive before or after one that passes a test. */
  neighbour(directive: Directive, step: 1 | -1, accepts = isPositive): Directive | undefined {
    for (let index = this.indexOf(directive) + step; ; index += step) {
      const candidate = this.directives[index];
      if (!candidate || accepts(candidate)) return candidate;
    }
  }

  /** Some of the input, as FileCheck sees it: a tab that it takes for a space must not look like the culprit. */
  quote({ start, end }: Span, limit = 60): string {
    const text = this.input.slice(start, Math.min(end, start + 20 * limit));
    return quote(canonicalize(text, this.options.strictWhitespace), limit);
  }

  private firstIndex(isReached: (directive: Directive) => boolean): number {
    return firstIndexWhere(this.directives.length, (index) => isReached(this.directives[index]!));
  }

  /** An implicit -NOT is tried just after the match that ends its range, and is drawn on that directive. */
  private keywordBeside(index: number): Span | undefined {
    const cause = this.events
      .slice(Math.max(0, index - RECENT_EVENTS), index)
      .findLast(({ kind, directive }) => kind === 'match' && directive !== 'eof');
    return this.directiveOn(cause?.line)?.keyword;
  }

  private findFailures(refusal: string | undefined): Failure[] {
    const failures = this.file.errors.filter(isFatal).map(({ message, span, origin }): Failure => {
      const reason = display(message, MESSAGE_LENGTH);
      return span && !origin ? { reason, span, directive: this.directivesIn(span)[0] } : { reason };
    });
    if (failures.length === 0 && refusal) failures.push({ reason: refusal });
    this.events.forEach((event, index) => {
      const reason = reasonOf(event);
      if (!reason) return;
      const directive = this.directiveOn(event.line);
      failures.push({ reason, event, directive, span: directive ? spanOf(directive) : this.keywordBeside(index) });
    });
    return failures.sort((one, other) => (one.span?.start ?? -1) - (other.span?.start ?? -1));
  }
}

export function spanOf({ keyword, pattern }: Directive): Span {
  return { start: keyword.start, end: Math.max(keyword.end, pattern.end) };
}
