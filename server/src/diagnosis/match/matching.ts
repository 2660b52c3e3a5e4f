import { firstIndexWhere } from '../../base/sorted';
import { canonicalize } from '../../filecheck/canonical';
import type { CheckEvent, EventKind, MatchEvent } from '../../filecheck/events';
import type { Input } from '../../filecheck/input';
import type { CheckOptions } from '../../filecheck/options';
import { type CheckError, isFatal } from '../../filecheck/syntax/errors';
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

export const EMPTY_INPUT: Failure = { reason: 'the input is empty', isInputEmpty: true };

export const MESSAGE_LENGTH = 120;
const RECENT_EVENTS = 100;
const QUOTE_LENGTH = 60;
/** A long run of blanks is shown as one character. */
const BYTES_PER_QUOTED_CHARACTER = 20;

export type DirectiveState = 'matched' | 'failed' | 'unreached';

export interface Failure {
  reason: string;
  /** In the checks. Absent where the fault lies in the RUN line, as with a prefix that nothing uses. */
  span?: Span;
  directive?: Directive;
  /** Absent where FileCheck would refuse to start. */
  event?: MatchEvent;
  /** Set where FileCheck cannot read the checks or its options. */
  error?: CheckError;
  isInputEmpty?: boolean;
}

interface MatchingParts {
  checks: Bytes;
  options: CheckOptions;
  file: CheckFile;
  input: Bytes;
  /** The same as our engine reads it. Absent where the events are a real FileCheck's. */
  prepared?: Input;
  events: MatchEvent[];
  /** Why nothing was matched, if not for an error in the checks. */
  refusal?: Failure;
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
  declare readonly prepared?: Input;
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
  quote({ start, end }: Span, limit = QUOTE_LENGTH): string {
    const text = this.input.slice(start, Math.min(end, start + BYTES_PER_QUOTED_CHARACTER * limit));
    return quote(canonicalize(text, this.options.strictWhitespace), limit);
  }

  private firstIndex(isReached: (directive: Directive) => boolean): number {
    return firstIndexWhere(this.directives.length, (index) => isReached(this.directives[index]!));
  }

  /** An implicit -NOT has no line of its own. It is drawn on the directive that ends its range, which matched just before. */
  private keywordBeside(index: number): Span | undefined {
    const cause = this.events
      .slice(Math.max(0, index - RECENT_EVENTS), index)
      .findLast(({ kind, directive }) => kind === 'match' && directive !== 'eof');
    return this.directiveOn(cause?.line)?.keyword;
  }

  /** FileCheck goes on with a part of an --implicit-check-not that it cannot read. If that matches, the error is why. */
  private errorBehind({ source }: Partial<CheckEvent>): CheckError | undefined {
    return source?.origin && this.file.errors.find(({ origin }) => origin === source.origin);
  }

  private failureOf(error: CheckError): Failure {
    const { message, span, origin } = error;
    const reason = display(message, MESSAGE_LENGTH);
    return span && !origin ? { reason, error, span, directive: this.directivesIn(span)[0] } : { reason, error };
  }

  private findFailures(refusal: Failure | undefined): Failure[] {
    const failures = this.file.errors.filter(isFatal).map((error) => this.failureOf(error));
    if (failures.length === 0 && refusal) failures.push(refusal);
    const toldErrors = new Set<CheckError>();
    this.events.forEach((event, index) => {
      const reason = reasonOf(event);
      if (!reason) return;
      const error = this.errorBehind(event);
      if (error) return void toldErrors.add(error);
      const directive = this.directiveOn(event.line);
      failures.push({ reason, event, directive, span: directive ? spanOf(directive) : this.keywordBeside(index) });
    });
    failures.push(...[...toldErrors].map((error) => this.failureOf(error)));
    return failures.sort((one, other) => (one.span?.start ?? -1) - (other.span?.start ?? -1));
  }
}

export function spanOf({ keyword, pattern }: Directive): Span {
  return { start: keyword.start, end: Math.max(keyword.end, pattern.end) };
}
