import path from 'node:path';
import type { CallSummary, Drawing, LineRange, LineState } from '../../protocol';
import { decodeUtf8 } from '../../text/bytes';
import type { Position, Range, SourceText } from '../../text/source-text';
import type { Span } from '../../text/span';
import { invocationOf } from '../../tools/invocation';
import type { CallReview, Place } from '../call-review';
import type { Cause } from '../causes/cause';
import { spanOf } from '../match/matching';
import { inputSizeOf, isFailedCall, prefixesOf } from '../record/record';
import type { RunReview } from '../run-review';
import { Canvas } from './canvas';
import { drawCauses, drawChecks, drawUnrun, rangeOfCause } from './draw-checks';
import { drawCommandOutput, drawOutput } from './draw-output';
import { directiveAtOutput, outputOfDirective } from './links';
import { languagesOf, OutputWindow } from './output-window';
import { chunkFinder, NO_PARTS, type Parts, runLinesIn, withoutLines } from './parts';
import type { LocalLink, OutputView, PlacedCause } from './places';

/** Calls other than the one in view are matched again on each keystroke, up to this much of checks and output. */
const BACKGROUND_BYTES = 2 ** 20;
const FAILED_BYTES = 8 * 2 ** 20;
const TOP: Span = { start: 0, end: 0 };

/** What the editor shows of one run, and where its parts lead. Arguments and answers are plain data. */
export class RunView {
  /** What later runs have answered for, and this one no longer shows. */
  answered = NO_PARTS;
  private runLines: number[] | undefined;
  private chunks: { source: SourceText; find(line: number): number | undefined } | undefined;
  private window: { index: number; shown: OutputWindow } | undefined;

  constructor(private readonly review: RunReview) {}

  drawFile(file: string, selected: number, visible: LineRange[]): Drawing {
    const { review } = this;
    const canvas = new Canvas(visible);
    const active = this.activeCalls(selected).filter((index) => !this.hasRunAgain(review.outputs[index]!.runLine));
    const reviews = active.map((index) => review.call(index));
    drawChecks(canvas, { file, reviews, isStale: review.isStale });
    const isOfCommand = ({ output }: Cause): boolean => !output || review.outputs[output.index]!.blame !== undefined;
    const setupFaults = active.flatMap((index) => review.call(index).setupFaults(index));
    const causes = [...setupFaults, ...this.causes([]).filter(isOfCommand)].filter((cause) => cause.file === file);
    drawCauses(canvas, review.sourceOf(file), causes);
    if (file === review.record.test) {
      const checked = new Set(review.liveCalls.flatMap((index) => prefixesOf(review.record.calls[index]!)));
      const unchecked = review.record.calls.flatMap(prefixesOf).filter((prefix) => !checked.has(prefix));
      drawUnrun(canvas, review.sourceOf(file), [...new Set([...unchecked, ...review.unrunPrefixes])]);
    }
    const { chunks } = this.answered;
    if (chunks.length === 0 || file !== review.record.test) return canvas.finish();
    return withoutLines(canvas.finish(), (line) => chunks.includes(this.chunkAt(line) ?? -1));
  }

  drawOutput(view: OutputView, visible: LineRange[]): Drawing {
    const { review } = this;
    const canvas = new Canvas(visible);
    const window = this.windowOf(view);
    const call = review.liveCalls.includes(view.index) ? review.call(view.index) : undefined;
    if (call) drawOutput(canvas, call, window);
    else if (review.outputs[view.index]!.blame) drawCommandOutput(canvas, review.causesOf(view.index), window);

    // Notices go where the output opens, and before the heading if that is the top.
    const line = window.lineAt(this.focusOf(view.index).span.start);
    if (review.isStale) {
      const what = review.record.outdatedBy === 'tools' ? 'tools have changed' : 'test has changed outside its checks';
      canvas.caption({ line, text: `Stale: the ${what}. Run it again.`, action: 'run' });
      canvas.highlight({ kind: 'stale', range: window.rangeOf(window) });
    }
    for (const text of [call?.matcher.notice, window.description]) if (text) canvas.caption({ line, text });
    canvas.caption({
      line: 0,
      text: this.headingOf(view.index, call),
      action: review.outputs.length > 1 ? 'pick' : undefined,
    });
    return canvas.finish();
  }

  readOutput(view: OutputView, language: string | undefined): { text: string; languages: string[] } {
    const { review } = this;
    const { blame } = review.outputs[view.index]!;
    const own = { text: review.record.text, language };
    const languages = blame && blame.fault !== 'diff' ? [] : languagesOf(review.textOfOutput(view.index), own);
    return { text: decodeUtf8(this.windowOf(view).source.bytes), languages };
  }

  listOutputs(selected: number): CallSummary[] {
    const active = this.activeCalls(selected);
    return this.review.outputs.map(({ call, blame, failed }, index) => {
      const review = active.includes(index) ? this.review.call(index) : undefined;
      const args = call?.args.map((arg) => (arg === call.checkFile ? path.basename(arg) : arg));
      const isMoot = call && !this.review.liveCalls.includes(index);
      return {
        label: this.headingOf(index, review),
        detail: (args ? ['FileCheck', ...args] : blame!.command.args).join(' '),
        state: review ? stateOf(review) : failed ? 'failed' : isMoot ? 'unreached' : 'matched',
      };
    });
  }

  /** What to show first of an output. */
  focus(index: number): LocalLink {
    const { place, span, isComparison } = this.focusOf(index);
    return { directive: place, output: this.outputPlace(index, span), isComparison };
  }

  linkFromChecks(file: string, line: number, selected: number, shown?: OutputView): LocalLink | undefined {
    const active = this.activeCalls(selected);
    const here = this.causes(active).filter((cause) => cause.file === file && cause.line === line + 1);
    // A directive that fails elsewhere leads there; one that the call in view has not reached stays with it.
    const cause = here.find(({ output }) => output?.index === selected) ?? here[0];
    if (cause) return this.linkOf(cause, shown);
    for (const index of active) {
      const review = this.review.call(index);
      const [directive] = review.origin.file === file ? review.directivesOn(line) : [];
      if (!directive) continue;
      const output = outputOfDirective(review, directive);
      return (
        output && {
          directive: review.placeOf({ span: spanOf(directive) }),
          output: this.outputPlace(index, output, shown),
        }
      );
    }
    return undefined;
  }

  linkFromOutput(view: OutputView, position: Position): LocalLink {
    const offset = view.start + this.windowOf(view).source.offsetAt(position);
    if (!this.review.liveCalls.includes(view.index)) {
      const causes = this.review.outputs[view.index]!.blame ? this.review.causesOf(view.index) : [];
      const cause = causes.findLast(({ output }) => output!.span.start <= offset) ?? causes[0];
      return { directive: cause && this.placeOf(cause) };
    }
    const review = this.review.call(view.index);
    const directive = directiveAtOutput(review, offset);
    return { directive: directive && review.placeOf({ span: spanOf(directive) }) };
  }

  /** Where each cause is: those in the test first, by line, and one for each line. */
  listFailures(): Place[] {
    return this.inFileOrder().map((cause) => this.placeOf(cause));
  }

  linkOfFailure(index: number): LocalLink | undefined {
    const cause = this.inFileOrder().at(index);
    return cause && this.linkOf(cause);
  }

  /** The first causes, of the calls that failed and of those that follow the user's typing. */
  listCauses(limit: number, selected: number, answered = this.answered): PlacedCause[] {
    const { liveCalls, outputs } = this.review;
    const active = this.activeCalls(selected);
    const calls = liveCalls.filter((index) => outputs[index]!.failed || active.includes(index));
    return this.causes(calls, answered)
      .slice(0, limit)
      .map((cause) => this.placed(cause));
  }

  /** The first causes with their places, and for the first of each block, its diff. */
  describe(limit: number): PlacedCause[] {
    const compared = new Set<string>();
    return this.causes()
      .slice(0, limit)
      .map((cause) => {
        const { block, comparison } = this.comparisonOf(cause);
        const isFirst = !block || compared.size < compared.add(block).size;
        return { ...this.placed(cause), comparison: isFirst ? comparison() : undefined };
      });
  }

  /** The one-based lines of the test that failed or went unchecked. Nothing where a failure may concern any line. */
  doubtfulLines(): number[] | undefined {
    const { review } = this;
    const { test, calls } = review.record;
    const causes = review.causes();
    const isPlaced = ({ kind, file, line, runLines }: Cause): boolean =>
      (kind === 'check' || kind === 'verify') && file === test && !runLines.includes(line);
    const failed = calls.flatMap((call, index) => (isFailedCall(call) ? review.call(index) : []));
    const isUnplaced = ({ origin, mismatches }: CallReview): boolean =>
      origin.file !== test || mismatches.length === 0 || mismatches.some(({ span }) => !span);
    if (causes.length === 0 || !causes.every(isPlaced) || failed.some(isUnplaced)) return undefined;
    const unmatched = failed.flatMap((call) =>
      call.matching.directives.flatMap((each) => (call.stateOf(each) === 'matched' ? [] : call.lineOf(each) + 1)),
    );
    return [...causes.map(({ line }) => line), ...unmatched];
  }

  /** Expected against actual, for the cause nearest to a line, or the first of an output. */
  compare(about: { file: string; line: number } | { index: number }): Cause['comparison'] {
    const distance = ({ line }: Cause): number => ('line' in about ? Math.abs(line - 1 - about.line) : 0);
    const causes = this.causes().filter((cause) =>
      'index' in about ? cause.output?.index === about.index : cause.file === about.file,
    );
    for (const cause of causes.sort((one, other) => distance(one) - distance(other))) {
      const comparison = this.comparisonOf(cause).comparison();
      if (comparison) return comparison;
    }
    return undefined;
  }

  isStale(): boolean {
    return this.review.isStale;
  }

  findCrash(): { line: number; name: string } | undefined {
    const { program, runLines } = this.causes([]).find((cause) => cause.program) ?? {};
    return program && runLines![0] ? { line: runLines![0], name: program } : undefined;
  }

  /** The whole lines of an output that a selection touches. */
  linesOf(view: OutputView, { start, end }: Range): Span {
    const last = end.character === 0 && end.line > start.line ? end.line - 1 : end.line;
    return this.windowOf(view).spanOfLines(start.line, last);
  }

  private causes(calls?: number[], { runLines, chunks } = this.answered): Cause[] {
    const causes = this.review.causes(calls);
    if (runLines.length + chunks.length === 0) return causes;
    return causes.filter((cause) => {
      const own = this.partsOf(cause);
      const hasRunAgain = own.runLines.length > 0 && own.runLines.every((index) => runLines.includes(index));
      return !hasRunAgain && !own.chunks.some((index) => chunks.includes(index));
    });
  }

  private placed(cause: Cause): PlacedCause {
    return { ...cause, ...this.placeOf(cause), parts: this.partsOf(cause) };
  }

  private partsOf({ file, line, runLines }: Cause): Parts {
    const { test, chunk } = this.review.record;
    const within = chunk ?? (file === test ? this.chunkAt(line - 1) : undefined);
    return {
      runLines: runLines.map((each) => this.indexOfRunLine(each)).filter((index) => index >= 0),
      chunks: within === undefined ? [] : [within],
    };
  }

  private hasRunAgain(runLine: number | undefined): boolean {
    const { runLines } = this.answered;
    return runLines.length > 0 && runLine !== undefined && runLines.includes(this.indexOfRunLine(runLine));
  }

  private indexOfRunLine(line: number): number {
    return (this.runLines ??= runLinesIn(this.review.record.text)).indexOf(line);
  }

  private chunkAt(line: number): number | undefined {
    const source = this.review.sourceOf(this.review.record.test);
    if (this.chunks?.source !== source) this.chunks = { source, find: chunkFinder(source) };
    return this.chunks.find(line);
  }

  private comparisonOf({ kind, output, line, comparison }: Cause): {
    block?: string;
    comparison(): Cause['comparison'];
  } {
    const call = kind === 'check' && output ? this.review.call(output.index) : undefined;
    const mismatch = call?.mismatches.find((each) => call.placeOf(each).range.start.line === line - 1);
    if (!call || !mismatch?.change) return { comparison: () => comparison };
    return { block: `${output!.index} ${mismatch.change.block}`, comparison: () => call.comparisonOf(mismatch) };
  }

  private inFileOrder(): Cause[] {
    const { test } = this.review.record;
    const byLine = new Map(
      this.causes()
        .toReversed()
        .map((cause) => [`${cause.file}:${cause.line}`, cause]),
    );
    const rank = ({ file }: Cause): string => (file === test ? '' : file);
    return [...byLine.values()].sort((one, other) => rank(one).localeCompare(rank(other)) || one.line - other.line);
  }

  private placeOf(cause: Cause): Place {
    return { file: cause.file, range: rangeOfCause(this.review.sourceOf(cause.file), cause) };
  }

  private linkOf(cause: Cause, shown?: OutputView): LocalLink {
    const { output, kind, comparison } = cause;
    const isComparison = kind === 'diff' && comparison !== undefined;
    return {
      directive: this.placeOf(cause),
      output: output && this.outputPlace(output.index, output.span, shown),
      isComparison,
    };
  }

  /** The first cause, or else the first suspicious pass, or else the top. */
  private focusOf(index: number): { place?: Place; span: Span; isComparison?: boolean } {
    const { review } = this;
    const isLive = review.liveCalls.includes(index);
    const [cause] = isLive || review.outputs[index]!.blame ? review.causesOf(index) : [];
    if (cause)
      return { place: this.placeOf(cause), span: cause.output!.span, isComparison: this.linkOf(cause).isComparison };
    const [suspicion] = isLive ? review.call(index).suspicions : [];
    if (!suspicion) return { span: TOP };
    return { place: review.call(index).placeOf({ span: spanOf(suspicion.directive) }), span: suspicion.evidence.span };
  }

  /** The selected call, and as many others as can follow the user's typing. */
  private activeCalls(selected: number): number[] {
    const { liveCalls, record } = this.review;
    const spent = { failed: 0, passed: 0 };
    const others = liveCalls.filter((index) => {
      const call = record.calls[index]!;
      const size = index === selected ? 0 : call.checks.length + inputSizeOf(call);
      return (
        index !== selected &&
        (isFailedCall(call) ? (spent.failed += size) <= FAILED_BYTES : (spent.passed += size) <= BACKGROUND_BYTES)
      );
    });
    return liveCalls.includes(selected) ? [selected, ...others] : others;
  }

  private headingOf(index: number, review: CallReview | undefined): string {
    const { outputs, record, liveCalls } = this.review;
    const { runLine, call, blame } = outputs[index]!;
    const line = runLine ? `RUN line ${runLine}` : undefined;
    if (blame) {
      const { args, stdout, stderr, isMerged } = blame.command;
      const name = invocationOf(args).name || 'the command';
      const what =
        !stdout && !stderr ? `${name} printed nothing` : `${stdout || isMerged ? 'output' : 'stderr'} of ${name}`;
      return [line, what].filter(Boolean).join(' · ');
    }
    const count = record.calls.length > 1 ? ` (call ${index + 1} of ${record.calls.length})` : '';
    const title = `${line ?? 'FileCheck'}${call.negated ? ', expected to fail' : ''}${count}`;
    const state = review ? tally(review) : liveCalls.includes(index) ? '' : 'not checked: a tool failed first';
    return [title, state].filter(Boolean).join(' · ');
  }

  private outputPlace(index: number, span: Span, shown?: OutputView): LocalLink['output'] {
    const stays = shown?.index === index && this.windowOf(shown).holds(span.start);
    const view = stays ? shown : { index, start: OutputWindow.startFor(this.review.textOfOutput(index), span.start) };
    return { view, range: this.windowOf(view).rangeOf(span) };
  }

  private windowOf({ index, start }: OutputView): OutputWindow {
    if (this.window?.index !== index || this.window.shown.start !== start) {
      this.window = { index, shown: new OutputWindow(this.review.textOfOutput(index), start) };
    }
    return this.window.shown;
  }
}

/** As in "1 failed, 5 matched, 2 not reached". */
function tally(review: CallReview): string {
  const { matching, suspicions, call } = review;
  const counts = { matched: 0, failed: 0, unreached: 0 };
  for (const directive of matching.directives) counts[review.stateOf(directive)]++;
  const failed = Math.max(counts.failed, Math.min(matching.failures.length, 1));
  if (failed === 0 && counts.unreached === 0 && isFailedCall(call) && !call.negated) {
    return `all ${counts.matched} match now: run the test to confirm`;
  }
  const entries = { failed, matched: counts.matched, suspicious: suspicions.length, 'not reached': counts.unreached };
  return Object.entries(entries)
    .flatMap(([name, count]) => (count > 0 ? `${count} ${name}` : []))
    .join(', ');
}

function stateOf({ failures, suspicions }: CallReview): LineState {
  if (failures.length > 0) return 'failed';
  return suspicions.length > 0 ? 'warning' : 'matched';
}
