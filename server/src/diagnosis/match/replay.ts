import { diffArrays } from 'diff';
import { check, type CheckResult } from '../../filecheck/check';
import { Input } from '../../filecheck/input';
import { isFailure, type MatchEvent } from '../../filecheck/events';
import type { CheckOptions } from '../../filecheck/options';
import { parseCheckFile } from '../../filecheck/syntax/check-file';
import type { Directive } from '../../filecheck/syntax/tree';
import type { Bytes } from '../../text/bytes';
import { nextLineStart } from '../../text/lines';
import type { Call } from '../record/record';
import type { Span } from '../../text/span';
import { align, type MarkedChange } from '../align/align';
import { type Failure, Matching } from './matching';
import { type Dump, movedEvent } from './dump';

/** Stands for the previous match, in an excerpt of the checks and of the input. */
const ANCHOR = 'previous_match';
const MAX_EDITED_DIRECTIVES = 500;
/** Enough to tell a changed line from a lost one, and few enough to be among the lines that a dump shows. */
const FOLLOWING_DIRECTIVES = 2;

const textOf = (checks: Bytes, { keyword, pattern }: Directive): Bytes => checks.slice(keyword.start, pattern.end);

/**
 * Shows a real FileCheck's events on checks that may have been edited since. An unchanged directive keeps its events.
 * What was written in place of a failed one is tried on the part of the input that the dump shows.
 */
export class Replay {
  private readonly original: Matching;
  private readonly matched: Directive[];

  constructor(
    { checks }: Call,
    private readonly dump: Dump,
    private readonly options: CheckOptions,
  ) {
    const file = parseCheckFile(checks, options);
    this.original = new Matching({ ...dump, checks, options, file });
    this.matched = dump.refusal ? [] : inferMatched(file.directives, dump.events);
  }

  match(checks: Bytes): Matching {
    const { dump, options, original } = this;
    const parsed = parseCheckFile(checks, options);
    // A newer FileCheck may accept what we reject.
    const file = dump.isPartial && checks !== original.checks ? parsed : { ...parsed, errors: [] };
    const successors = this.successorsIn(checks, file.directives);
    const lineNow = (line: number): number | undefined => successors.get(original.directiveOn(line))?.line;
    const retries = dump.isPartial ? this.retries(checks, file.directives, successors) : [];
    const retried = new Set(retries.flatMap(({ stretch }) => stretch.map(({ line }) => line)));
    const kept = dump.events.flatMap((event) => {
      const line = event.line && lineNow(event.line);
      return event.line !== undefined && (line === undefined || retried.has(line)) ? [] : { ...event, line };
    });
    const events = [...kept, ...retries.flatMap((retry) => retry.events)];
    const matchedUnseen = new Set(this.matched.flatMap(({ line }) => lineNow(line) ?? []));
    return new Matching({ ...dump, checks, options, file, events, matchedUnseen });
  }

  /** Aligns a failed check, and the next few, with the lines that the dump shows from where it was looked for. */
  changeAt(matching: Matching, { directive, event }: Failure): MarkedChange | undefined {
    const start = event?.kind === 'wrong-line' ? event.searched?.start : event?.input.start;
    if (!directive || !event || start === undefined || !['no-match', 'wrong-line'].includes(event.kind))
      return undefined;
    const index = matching.indexOf(directive);
    const following = matching.directives.slice(index + 1, index + 1 + FOLLOWING_DIRECTIVES);
    const end = following.findIndex(({ kind }) => kind !== 'next');
    const attempts = [[directive, ...following.slice(0, end < 0 ? undefined : end)], [directive]];
    for (const stretch of attempts) {
      const tried = this.tryExcerpt(matching.checks, stretch, event, start);
      if (!tried || tried.verdict !== 'fail') continue;
      const { excerpt, input, file, options, events } = tried;
      const [change] = align(excerpt, file, input, options, events).changes;
      if (!change || change.anchor !== file.directives[1] || change.directives.length > 1) continue;
      const shifted =
        (by: number) =>
        (span: Span): Span => ({ start: Math.max(0, span.start + by), end: span.end + by });
      const inChecks = shifted(directive.keyword.start - change.anchor.keyword.start);
      return {
        ...change,
        anchor: directive,
        directives: change.directives.map(() => directive),
        checkMarks: change.checkMarks.map(inChecks),
        output: change.output.map(shifted(start - ANCHOR.length)),
        outputMarks: change.outputMarks.map(shifted(start - ANCHOR.length)),
      };
    }
    return undefined;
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
    const origin = start - ANCHOR.length;
    return (this.tryExcerpt(checks, stretch, failure, start)?.events ?? [])
      .filter(({ line = 0, directive }) => line > 1 && directive !== 'eof')
      .map((event) => ({
        ...movedEvent(event, (span) => ({ start: origin + span.start, end: origin + span.end })),
        line: stretch[event.line! - 2]!.line,
      }));
  }

  /** A report that was cut off before its dump tells only that the search reached the possible intended match. */
  private searchEndOf(failure: MatchEvent): number {
    const { events, input } = this.dump;
    const intended = events.find(({ kind, line }) => kind === 'fuzzy' && line === failure.line);
    return Math.max(failure.input.end, intended ? nextLineStart(input, intended.input.start) : 0);
  }

  private tryExcerpt(
    checks: Bytes,
    stretch: Directive[],
    failure: MatchEvent,
    start: number,
  ): (CheckResult & { excerpt: Bytes; input: Input; options: CheckOptions }) | undefined {
    const prefix = stretch[0]?.prefix;
    if (!prefix) return undefined;
    const excerpt = [`${prefix}:${ANCHOR}`, ...stretch.map((each) => textOf(checks, each)), ''].join('\n');
    // A dump also gives the values of expressions such as `N+1`, but only a plain name can be set with -D.
    const known = this.dump.events.flatMap(({ captures }) => captures).concat(failure.substitutions);
    const defines = known.flatMap(({ name, value }) => (/^\$?[A-Za-z_]\w*$/.test(name) ? `${name}=${value}` : []));
    const options = {
      ...this.options,
      defines,
      implicitCheckNot: [],
      enableVarScope: false,
      allowUnusedPrefixes: true,
    };
    const end = failure.kind === 'wrong-line' ? undefined : Math.max(this.searchEndOf(failure), start);
    const input = new Input(ANCHOR + this.dump.input.slice(start, end));
    const result = check(excerpt, input, options);
    // A variable that the dump does not tell of may be defined all the same.
    return result.events.some(({ kind }) => kind === 'invalid-pattern')
      ? undefined
      : { ...result, excerpt, input, options };
  }
}

/** Without -v, FileCheck reports only failures. These directives must have matched for it to get to them. */
function inferMatched(directives: Directive[], events: MatchEvent[]): Directive[] {
  const failures = events.filter(isFailure);
  const failed = new Set(failures.map(({ line }) => line));
  // A failed --implicit-check-not has no line, so any block may have ended early.
  if (failed.has(undefined)) return [];
  const matched: Directive[] = [];
  for (const block of blocksOf(directives)) {
    const label = block.at(-1)?.kind === 'label' ? block.at(-1) : undefined;
    if (label && failed.has(label.line)) break;
    const first = block.findIndex(({ line }) => failed.has(line));
    const reached = first < 0 ? block : block.slice(0, reachedEnd(block, first));
    for (const directive of label ? [...reached, label] : reached)
      if (!failed.has(directive.line)) matched.push(directive);
  }
  return matched;
}

/** Each ends with its label. */
function blocksOf(directives: Directive[]): Directive[][] {
  const blocks: Directive[][] = [[]];
  for (const directive of directives) {
    blocks.at(-1)!.push(directive);
    if (directive.kind === 'label') blocks.push([]);
  }
  return blocks;
}

/** A -NOT is tried after the directive that follows it. */
function reachedEnd(block: Directive[], failed: number): number {
  let end = failed;
  if (block[failed]!.kind !== 'not') {
    while (block[end - 1]?.kind === 'not') end--;
    return end;
  }
  while (block[end]?.kind === 'not') end++;
  return end + 1;
}
