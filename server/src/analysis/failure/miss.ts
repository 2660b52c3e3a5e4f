import type { MatchEvent } from '../../filecheck/events';
import type { Directive } from '../../filecheck/syntax/tree';
import { lineEndAt, nextLineStart, overlaps } from '../../text/lines';
import type { Span } from '../../text/span';
import type { Matching } from './matching';
import { Finder, type Piece, piecesOf } from './pieces';

/** How far from its search range we look for the cause of a failure. */
export const REACH_BYTES = 256 * 1024;

/** A directive that failed, with its surroundings. */
export class Miss {
  readonly pieces: Piece[];
  readonly finder: Finder;
  /** The directive whose match it follows. */
  readonly previous: Directive | undefined;
  /** Where it was looked for, within reach. */
  readonly searched: Span;
  private nearbyMatches: MatchEvent[] | undefined;

  constructor(
    readonly matching: Matching,
    readonly directive: Directive,
    readonly event: MatchEvent,
    /** One-based, as the user sees it. */
    readonly lineOf: (directive: Directive) => number,
  ) {
    this.pieces = piecesOf(matching.checks, directive, event.substitutions);
    this.finder = new Finder(this.pieces, matching.options);
    this.previous = this.findPrevious();
    const { start, end } = event.searched ?? event.input;
    this.searched = { start, end: Math.min(end, start + REACH_BYTES) };
  }

  /** The one line that a -NEXT, -EMPTY or -SAME may match. */
  get ownLine(): Span | undefined {
    const { kind } = this.directive;
    const { input } = this.matching;
    if (kind !== 'next' && kind !== 'empty' && kind !== 'same') return undefined;
    if (this.event.kind === 'wrong-line' && !this.event.searched) return undefined;
    const start = kind === 'same' ? this.searched.start : nextLineStart(input, this.searched.start);
    const line = { start, end: lineEndAt(input, start) };
    return this.isKnown(line) ? line : undefined;
  }

  /** Whether this is the tool's own text, and not a gap in a dump. */
  isKnown({ start, end }: Span): boolean {
    const { isPartial, gaps = [], input } = this.matching;
    return !isPartial || (start < input.length && !gaps.some((gap) => overlaps(gap, { start, end: end + 1 })));
  }

  /** The directive that has matched some of this text, if any. */
  ownerOf(span: Span): Directive | undefined {
    const near = { start: this.searched.start - REACH_BYTES, end: this.searched.end + REACH_BYTES };
    this.nearbyMatches ??= this.matching.events.filter(({ kind, input }) => kind === 'match' && overlaps(input, near));
    return this.matching.directiveOn(this.nearbyMatches.find(({ input }) => overlaps(input, span))?.line);
  }

  /** A -DAG searches from where its whole group does. */
  private findPrevious(): Directive | undefined {
    const { matching, directive } = this;
    const isInGroup = (other: Directive): boolean => directive.kind === 'dag' && other.kind === 'dag';
    return matching.neighbour(directive, -1, (other) => other.kind !== 'not' && !isInGroup(other));
  }
}
