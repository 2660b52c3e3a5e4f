import { diffArrays } from 'diff';
import { check } from '../../filecheck/check';
import type { MatchEvent } from '../../filecheck/events';
import type { CheckOptions } from '../../filecheck/options';
import { parseCheckFile } from '../../filecheck/syntax/check-file';
import type { Directive } from '../../filecheck/syntax/tree';
import type { Bytes } from '../../text/bytes';
import { inferMatched } from './inference';
import type { KeptCall } from './kept-run';
import { Matching } from './matching';
import { type CallRecord, movedEvent } from './record';

const MAX_EDITED_DIRECTIVES = 500;

const textOf = (checks: Bytes, { keyword, pattern }: Directive): Bytes => checks.slice(keyword.start, pattern.end);

/**
 * Shows a real FileCheck's events on checks that may have been edited since. An unchanged directive keeps its events.
 * What was written in place of a failed one is tried on the part of the input that the dump shows.
 */
export class Replay {
  private readonly original: Matching;
  private readonly matched: Directive[];

  constructor(
    { checks }: KeptCall,
    private readonly record: CallRecord,
    private readonly options: CheckOptions,
  ) {
    const file = parseCheckFile(checks, options);
    this.original = new Matching({ ...record, checks, options, file });
    this.matched = record.refusal ? [] : inferMatched(file.directives, record.events);
  }

  match(checks: Bytes): Matching {
    const { record, options, original } = this;
    const parsed = parseCheckFile(checks, options);
    // A newer FileCheck may accept what we reject.
    const file = record.isPartial && checks !== original.checks ? parsed : { ...parsed, errors: [] };
    const successors = this.successorsIn(checks, file.directives);
    const lineNow = (line: number): number | undefined => successors.get(original.directiveOn(line))?.line;
    const retries = record.isPartial ? this.retries(checks, file.directives, successors) : [];
    const retried = new Set(retries.flatMap(({ stretch }) => stretch.map(({ line }) => line)));
    const kept = record.events.flatMap((event) => {
      const line = event.line && lineNow(event.line);
      return event.line !== undefined && (line === undefined || retried.has(line)) ? [] : { ...event, line };
    });
    const events = [...kept, ...retries.flatMap((retry) => retry.events)];
    const matchedUnseen = new Set(this.matched.flatMap(({ line }) => lineNow(line) ?? []));
    return new Matching({ ...record, checks, options, file, events, matchedUnseen });
  }

  /** The present form of each original directive that has not been edited. */
  private successorsIn(checks: Bytes, directives: Directive[]): Map<Directive | undefined, Directive> {
    const { original } = this;
    const before = original.directives.map((each) => textOf(original.checks, each));
    const after = directives.map((each) => textOf(checks, each));
    const successors = new Map<Directive | undefined, Directive>();
    let [from, to] = [0, 0];
    for (const { added, removed, count } of diffArrays(before, after, { maxEditLength: MAX_EDITED_DIRECTIVES }) ?? []) {
      for (let index = 0; index < count && !added && !removed; index++) {
        successors.set(original.directives[from + index], directives[to + index]!);
      }
      if (!added) from += count;
      if (!removed) to += count;
    }
    return successors;
  }

  /** For each failed directive that has changed or has new ones before it: those that stand between its neighbours. */
  private retries(
    checks: Bytes,
    directives: Directive[],
    successors: Map<Directive | undefined, Directive>,
  ): { stretch: Directive[]; events: MatchEvent[] }[] {
    const { original } = this;
    return original.failures.flatMap(({ directive, event }) => {
      if (!directive || !event || directive.kind === 'not' || directive.kind === 'dag') return [];
      const [before, after] = ([-1, 1] as const).map((step) => original.neighbour(directive, step, () => true));
      const [first, last] = [before, after].map((bound) => successors.get(bound)?.line);
      const start = event.kind === 'wrong-line' ? event.searched?.start : event.input.start;
      if (start === undefined || (before && !first) || (after && !last)) return [];
      const stretch = directives.filter(({ line }) => line > (first ?? 0) && line < (last ?? Infinity));
      if (stretch.length === 1 && successors.has(directive)) return [];
      return { stretch, events: this.tryStretch(checks, stretch, event, start) };
    });
  }

  private tryStretch(checks: Bytes, stretch: Directive[], failure: MatchEvent, start: number): MatchEvent[] {
    const { input } = this.record;
    const prefix = stretch[0]?.prefix;
    if (!prefix) return [];
    // The first line stands for the previous match. Expressions cannot be worked backwards to their variables.
    const excerpt = [`${prefix}:{{^}}`, ...stretch.map((each) => textOf(checks, each)), ''].join('\n');
    const known = this.record.events.flatMap(({ captures }) => captures).concat(failure.substitutions);
    const defines = known.flatMap(({ name, value }) => (/^\$?[A-Za-z_]\w*$/.test(name) ? `${name}=${value}` : []));
    const options = {
      ...this.options,
      defines,
      implicitCheckNot: [],
      enableVarScope: false,
      allowUnusedPrefixes: true,
    };
    const end = failure.kind === 'wrong-line' ? input.length : Math.max(failure.input.end, start);
    const { events } = check(excerpt, input.slice(start, end), options);
    // A variable that the dump does not tell of may be defined all the same.
    if (events.some((event) => event.kind === 'invalid-pattern')) return [];
    return events
      .filter(({ line = 0, directive }) => line > 1 && directive !== 'eof')
      .map((event) => ({
        ...movedEvent(event, (span) => ({ start: start + span.start, end: start + span.end })),
        line: stretch[event.line! - 2]!.line,
      }));
  }
}
