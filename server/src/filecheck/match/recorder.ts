import type { Bytes } from '../../text/bytes';
import type { Span } from '../../text/span';
import { type Binding, type CheckEvent, type EventKind, isFailure } from '../events';
import { findFuzzyMatch } from '../fuzzy';
import type { CheckOptions, Verbosity } from '../options';
import type { Directive } from '../syntax/tree';
import type { Match, Matcher } from './matcher';
import { plainText, regexSource } from './pattern-regex';
import { type PatternError, substitutionsOf, variablesUsedBy } from './substitute';

/** One search for one directive. */
export interface Search extends Span {
  directive: Directive;
  repetition: number;
}

/** A large test has thousands of events, and their empty lists would double the collector's work. */
const NONE = Object.freeze([]) as never[];

const orNone = <Item>(items: Item[]): Item[] => (items.length > 0 ? items : NONE);

/** Turns what searches find into events, leaving out those that the verbosity would not show. */
export class Recorder {
  readonly events: CheckEvent[] = [];

  constructor(
    private readonly matcher: Matcher,
    private readonly options: CheckOptions,
    private readonly verbosity: Verbosity,
    private readonly guesses: boolean,
  ) {}

  matched(search: Search, match: Match): void {
    if (this.verbosity > 0) this.add('match', search, match, match.captures);
  }

  misplaced(kind: 'wrong-line' | 'excluded-match', search: Search, match: Match): void {
    this.add(kind, search, match, match.captures);
  }

  discarded(search: Search, match: Match, { start, end }: Span): void {
    if (this.verbosity > 1) this.add('discarded', search, match, match.captures).overlapped = { start, end };
  }

  /** Nothing was found, which for a -NOT without errors is a success. */
  missed(search: Search, errors: PatternError[]): void {
    const isExpected = search.directive.kind !== 'not';
    if (errors.length > 0) {
      const event = this.add('invalid-pattern', search, search, []);
      event.errors = errors.map((error) => error.message);
      event.errorSpans = errors.map((error) => error.span);
    } else if (isExpected) this.add('no-match', search, search, []);
    else if (this.verbosity > 1) this.add('excluded-absent', search, search, []);
    if (isExpected && this.guesses) this.guess(search);
  }

  reachedEnd(searched: Span, line: number): void {
    if (this.verbosity < 2) return;
    const input = { start: searched.end, end: searched.end };
    const empty = { captures: [], substitutions: [], errors: [], errorSpans: [] };
    this.events.push({ kind: 'match', directive: 'eof', line, input, repetition: 1, searched, ...empty });
  }

  private guess(search: Search): void {
    const { directive, start, end } = search;
    const example = plainText(directive, this.options) ?? regexSource(directive, [], this.options);
    const offset = findFuzzyMatch(example, this.matcher.input.slice(start, end));
    if (offset !== undefined) this.add('fuzzy', search, { start: start + offset, end: start + offset }, []);
  }

  private add(kind: EventKind, search: Search, { start, end }: Span, captures: Binding[]): CheckEvent {
    const { directive, repetition } = search;
    const { variables } = this.matcher;
    const event: CheckEvent = {
      kind,
      directive: directive.kind === 'count' && directive.count === 1 ? 'check' : directive.kind,
      line: directive.origin ? undefined : directive.line,
      pattern: directive.origin ? undefined : directive.pattern,
      input: { start, end },
      captures: captures.length > 1 ? inReportOrder(captures, directive) : orNone(captures),
      // As FileCheck does, this gives the values after the match, even if the match has changed them.
      substitutions: kind === 'fuzzy' ? NONE : orNone(substitutionsOf(directive, variables)),
      errors: NONE,
      source: directive,
      repetition,
      searched: { start: search.start, end: search.end },
      errorSpans: NONE,
    };
    if (isFailure(event)) event.variables = variablesUsedBy(directive, variables);
    this.events.push(event);
    return event;
  }
}

/** The last capture of each name, by offset. Empty ones can tie: then strings come first, by name. */
function inReportOrder(captures: Binding[], { parts }: Directive): Binding[] {
  const isNumber = (name: Bytes): boolean => parts.some((part) => part.kind === 'numeric' && part.name?.text === name);
  return [...new Map(captures.map((capture) => [capture.name, capture])).values()].sort(
    (one, other) =>
      one.input!.start - other.input!.start ||
      Number(isNumber(one.name)) - Number(isNumber(other.name)) ||
      (one.name < other.name ? -1 : 1),
  );
}
