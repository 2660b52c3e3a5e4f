import type { Directive } from '../../filecheck/syntax/tree';
import type { Range, SourceText } from '../../text/source-text';
import type { Span } from '../../text/span';
import { type CheckOrigin, checksIn } from './check-source';
import { explain } from './explain';
import type { Explanation } from './explanation';
import type { KeptCall } from './kept-run';
import type { Matcher } from './matcher';
import type { Failure, Matching } from './matching';
import type { Place } from './places';
import { findSuspicions, type Suspicion } from './suspicions';

const UNEXPECTED_PASS: Failure = { reason: 'FileCheck passes, but `not` expects it to fail' };

/** One FileCheck call, matched against one text of the file that holds its checks. */
export class CallReview {
  readonly matching: Matching;
  private readonly shift: number;
  private readonly explanations = new Map<Failure, Explanation | undefined>();
  private knownSuspicions: Suspicion[] | undefined;

  constructor(
    readonly test: string,
    readonly call: KeptCall,
    readonly matcher: Matcher,
    readonly origin: CheckOrigin,
    readonly source: SourceText,
  ) {
    const { checks, shift } = checksIn(source.bytes, origin);
    this.shift = shift;
    this.matching = matcher.follow(checks);
  }

  /** Those that fail the test. */
  get failures(): Failure[] {
    const { failures } = this.matching;
    if (!this.call.negated) return failures;
    return failures.length > 0 ? [] : [UNEXPECTED_PASS];
  }

  get suspicions(): Suspicion[] {
    return (this.knownSuspicions ??= this.call.negated ? [] : findSuspicions(this.matching, this.test));
  }

  explanationOf(failure: Failure): Explanation | undefined {
    if (!this.explanations.has(failure)) {
      this.explanations.set(
        failure,
        explain(this.matching, failure, (directive) => this.lineOf(directive) + 1),
      );
    }
    return this.explanations.get(failure);
  }

  /** Of a span of the checks, in their file. */
  rangeOf({ start, end }: Span): Range {
    return this.source.rangeOf({ start: start + this.shift, end: end + this.shift });
  }

  /** Zero-based, in the file. */
  lineAt(offset: number): number {
    return this.source.lineAt(offset + this.shift);
  }

  lineOf({ keyword }: Directive): number {
    return this.lineAt(keyword.start);
  }

  directivesOn(first: number, last = first): Directive[] {
    const { source, shift } = this;
    return this.matching.directivesIn({
      start: source.lineSpan(first).start - shift,
      end: source.lineSpan(last).end - shift,
    });
  }

  /** The file and range in which a failure is drawn. */
  placeOf({ span }: Pick<Failure, 'span'>): Place {
    if (span) return { file: this.origin.file, range: this.rangeOf(span) };
    const start = { line: (this.call.runLine ?? 1) - 1, character: 0 };
    return { file: this.test, range: { start, end: start } };
  }
}
