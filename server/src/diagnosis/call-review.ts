import type { Directive } from '../filecheck/syntax/tree';
import type { Bytes } from '../text/bytes';
import type { Range, SourceText } from '../text/source-text';
import type { Span } from '../text/span';
import type { Alignment } from './align/align';
import { type Cause, groupOfMessage, type Suspicion } from './causes/cause';
import { type Mismatch, mismatchesOf } from './causes/checks';
import type { RunOutput } from './causes/outputs';
import { notesOf, producersOf, warningOf } from './causes/producers';
import { describeFault, setupFaultOfCall } from './causes/setup-faults';
import { lacksChecks } from './causes/refusals';
import { findSuspicions } from './causes/suspicions';
import type { Matcher } from './match/matcher';
import type { DirectiveState, Failure, Matching } from './match/matching';
import { type CheckOrigin, checksIn } from './record/check-source';
import type { Call, Command, RunRecord } from './record/record';

export interface Place {
  file: string;
  range: Range;
}

const UNEXPECTED_PASS: Failure = { reason: 'FileCheck passes, but `not` expects it to fail' };

export type CallOutput = Extract<RunOutput, { call: Call }>;

/** One FileCheck call, matched against one text of the file that holds its checks. */
export class CallReview {
  readonly call: Call;
  readonly matching: Matching;
  /** Added to an offset in the checks, it gives one in their file. */
  readonly shift: number;
  private explained: { mismatches: Mismatch[]; alignment?: Alignment } | undefined;
  private aligned: { matches: Map<Directive, Span>; changed: Set<Directive> } | undefined;
  private knownSuspicions: Suspicion[] | undefined;

  constructor(
    private readonly record: RunRecord,
    private readonly output: CallOutput,
    readonly matcher: Matcher,
    readonly origin: CheckOrigin,
    readonly source: SourceText,
  ) {
    const { checks, shift } = checksIn(source.bytes, origin);
    this.call = output.call;
    this.shift = shift;
    this.matching = matcher.follow(checks);
  }

  /** What FileCheck itself would report, if that fails the test. */
  get failures(): Failure[] {
    const { failures } = this.matching;
    if (!this.call.negated) return failures;
    return failures.length > 0 ? [] : [UNEXPECTED_PASS];
  }

  /** It fails only because the test has no checks yet. */
  get lacksChecks(): boolean {
    return this.failures.some((failure) => lacksChecks(failure, this.matching));
  }

  /** All that is wrong, also past the first miss of each block. */
  get mismatches(): Mismatch[] {
    return this.explain().mismatches;
  }

  get alignment(): Alignment | undefined {
    return this.explain().alignment;
  }

  /** Where the directives that FileCheck never got to would match, were the changes before them mended. */
  get alignedMatches(): Map<Directive, Span> {
    return this.alignedStates().matches;
  }

  /** As the alignment has it, which sees further than FileCheck does. */
  stateOf(directive: Directive): DirectiveState {
    const { matches, changed } = this.alignedStates();
    const own = this.matching.stateOf(directive);
    if (changed.has(directive)) return 'failed';
    return own === 'unreached' && matches.has(directive) ? 'matched' : own;
  }

  get suspicions(): Suspicion[] {
    const { alias, test } = this.record;
    return (this.knownSuspicions ??= this.call.negated ? [] : findSuspicions(this.matching, alias ?? test));
  }

  /** `index` is this call's among the run's outputs. */
  causes(index: number): Cause[] {
    const { runLine, negated } = this.call;
    const causes = this.mismatches.map((mismatch, at): Cause => {
      const { sentence, group, change, output = { start: 0, end: 0 } } = mismatch;
      const { file, range } = this.placeOf(mismatch);
      const span = change?.checkMarks.find(({ start }) => this.lineAt(start) === range.start.line) ?? mismatch.span;
      const lineStart = this.source.lineSpan(range.start.line).start;
      return {
        kind: negated ? 'status' : 'check',
        file,
        line: range.start.line + 1,
        ...(span && { column: span.start + this.shift - lineStart + 1, length: span.end - span.start }),
        message: sentence,
        group,
        ...(mismatch.isForbidden && { isForbidden: true }),
        runLines: runLine ? [runLine] : [],
        notes: at === 0 ? notesOf(this.producers()) : undefined,
        output: { index, span: output },
      };
    });
    return [...this.setupFaults(index), ...causes];
  }

  /** Why the output is not what the checks are about, if it is not. It needs no alignment. */
  setupFaults(index: number): Cause[] {
    const { call, matching, record } = this;
    if (call.negated || this.failures.length === 0) return [];
    const { baselineInput, runLine = 0 } = call;
    const fault = setupFaultOfCall({ producers: this.producers(), matching, test: record.text, baselineInput });
    if (!fault) return [];
    const place = {
      file: record.test,
      line: fault.command.runLine || runLine || 1,
      runLines: runLine ? [runLine] : [],
    };
    return [{ kind: 'check', ...place, ...describeFault(fault), output: { index, span: { start: 0, end: 0 } } }];
  }

  get toolWarning(): Bytes | undefined {
    return warningOf(this.producers())?.text;
  }

  /** What the block of a mismatch expects, against what it got. */
  comparisonOf({ change }: Mismatch): Cause['comparison'] {
    return change && this.alignment?.blocks[change.block]!.diff();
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
  placeOf({ span }: { span?: Span }): Place {
    if (span) return { file: this.origin.file, range: this.rangeOf(span) };
    const start = { line: (this.call.runLine ?? 1) - 1, character: 0 };
    return { file: this.record.test, range: { start, end: start } };
  }

  private alignedStates(): NonNullable<CallReview['aligned']> {
    if (this.aligned) return this.aligned;
    const held = (this.alignment?.blocks ?? []).flatMap((block) => block.matches());
    const unreached = held.filter(({ directive }) => this.matching.stateOf(directive) === 'unreached');
    const changed = this.mismatches.flatMap(({ directive, change }) => [
      ...(directive ? [directive] : []),
      ...(change?.directives ?? []),
    ]);
    return (this.aligned = {
      matches: new Map(unreached.map(({ directive, input }) => [directive, input])),
      changed: new Set(changed),
    });
  }

  private explain(): { mismatches: Mismatch[]; alignment?: Alignment } {
    if (this.explained) return this.explained;
    const { matching, matcher, record, output } = this;
    const lineOf = (directive: Directive): number => this.lineOf(directive) + 1;
    const unexpected = this.failures.map(({ reason }) => ({
      sentence: reason,
      group: groupOfMessage('status', reason),
    }));
    return (this.explained = this.call.negated
      ? { mismatches: unexpected }
      : mismatchesOf({ matching, matcher, lineOf, source: output.source, paths: record.paths ?? [record.test] }));
  }

  private producers(): Command[] {
    const { commands, calls } = this.record;
    const command = commands.find(({ call }) => call !== undefined && calls[call] === this.call);
    return command ? producersOf(commands, command) : [];
  }
}
