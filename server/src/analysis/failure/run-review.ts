import path from 'node:path';
import type { CallSummary, Drawing, LineRange } from '../../protocol';
import { type Bytes, decodeUtf8 } from '../../text/bytes';
import { type Position, type Range, SourceText } from '../../text/source-text';
import type { Span } from '../../text/span';
import { addChecks } from './add-checks';
import { CallReview } from './call-review';
import { Canvas } from './canvas';
import { type CheckOrigin, originOf } from './check-source';
import { drawChecks, drawUnrun } from './draw-checks';
import { drawOutput } from './draw-output';
import { outputIsStale, restoreBytes } from './edits';
import { fixesFor } from './fixes';
import { isFailedCall, type KeptRun, prefixesOf } from './kept-run';
import { directiveAtOutput, focusOf, outputOfDirective, outputOfFailure } from './links';
import { type Matcher, matcherFor } from './matcher';
import { type Failure, spanOf } from './matching';
import { languagesOf } from './output-language';
import { OutputWindow } from './output-window';
import type { LocalEdit, LocalFailure, LocalLink, OutputView, Place } from './places';
import type { Replacement } from './replacement';
import { describeFailure, stateOfCall, tally } from './summary';

/** Calls other than the one in view are matched again on each keystroke, up to this much of checks and output. */
const BACKGROUND_BYTES = 2 ** 20;

/** All that the editor can ask about one kept run. Arguments and answers are plain data. */
export class RunReview {
  private readonly origins: CheckOrigin[];
  private readonly prefixes: Bytes[];
  private readonly matchers: (Matcher | undefined)[] = [];
  private readonly reviews: (CallReview | undefined)[] = [];
  private readonly sources = new Map<string, SourceText>();
  private window: { call: number; shown: OutputWindow } | undefined;

  constructor(
    private readonly run: KeptRun,
    /** Of the RUN lines that the run did not get to. */
    private readonly unrunPrefixes: Bytes[] = [],
  ) {
    this.origins = run.calls.map((call) => originOf(run, call));
    this.prefixes = [...new Set([...run.calls.flatMap(prefixesOf), ...unrunPrefixes])];
  }

  /** Without a text, the file counts as it was at the time of the run. */
  setText(file: string, text: Bytes | undefined): void {
    const saved = this.savedText(file);
    const bytes = text === undefined ? saved : restoreBytes(text, saved);
    if (bytes !== this.sources.get(file)?.bytes) this.sources.set(file, new SourceText(bytes));
  }

  drawFile(file: string, selected: number, visible: LineRange[]): Drawing {
    const canvas = new Canvas(visible);
    const reviews = this.activeCalls(selected).map((call) => this.review(call));
    drawChecks(canvas, { file, reviews, isStale: this.isStale() });
    if (file === this.run.test) drawUnrun(canvas, this.sourceOf(file), this.unrunPrefixes);
    return canvas.finish();
  }

  drawOutput(view: OutputView, visible: LineRange[]): Drawing {
    const canvas = new Canvas(visible);
    const review = this.review(view.call);
    const window = this.windowOf(view);
    drawOutput(canvas, review, window);

    // Notices go where the output opens, and before the heading if that is the top.
    const line = window.lineAt(focusOf(review).output.start);
    if (this.isStale()) {
      canvas.caption({ line, text: 'Stale: the test has changed outside its checks. Run it again.', action: 'run' });
      canvas.highlight({ kind: 'stale', range: window.rangeOf(window) });
    }
    for (const text of [review.matcher.notice, window.description]) if (text) canvas.caption({ line, text });
    const heading = [this.titleOf(view.call), tally(review)].filter(Boolean).join(' · ');
    canvas.caption({ line: 0, text: heading, action: this.run.calls.length > 1 ? 'pick' : undefined });
    return canvas.finish();
  }

  readOutput(view: OutputView, language: string | undefined): { text: string; languages: string[] } {
    const languages = languagesOf(this.matcher(view.call).input, { text: this.run.text, language });
    return { text: decodeUtf8(this.windowOf(view).source.bytes), languages };
  }

  listCalls(selected: number): CallSummary[] {
    const active = this.activeCalls(selected);
    return this.run.calls.map((call, index) => {
      const review = active.includes(index) ? this.review(index) : undefined;
      const args = call.args.map((arg) => (arg === call.checkFile ? path.basename(arg) : arg));
      return {
        label: [this.titleOf(index), review && tally(review)].filter(Boolean).join(' · '),
        detail: ['FileCheck', ...args].join(' '),
        state: review ? stateOfCall(review) : isFailedCall(call) ? 'failed' : 'matched',
      };
    });
  }

  /** What to show first of a call. */
  focus(call: number): LocalLink {
    const { directive, output } = focusOf(this.review(call));
    return { directive, output: this.outputPlace(call, output) };
  }

  linkFromChecks(file: string, line: number, selected: number, shown?: OutputView): LocalLink | undefined {
    const found = this.activeCalls(selected).flatMap((call) => {
      const review = this.review(call);
      const [directive] = review.origin.file === file ? review.directivesOn(line) : [];
      const output = directive && outputOfDirective(review, directive);
      return directive ? [{ call, review, directive, output }] : [];
    });
    // A directive that fails elsewhere leads there; one that the call in view has not reached stays with it.
    const failed = found.find(({ review, directive }) => review.failures.some((each) => each.directive === directive));
    const chosen = failed ?? found[0];
    if (!chosen?.output) return undefined;
    const { call, review, directive, output } = chosen;
    return { directive: review.placeOf({ span: spanOf(directive) }), output: this.outputPlace(call, output, shown) };
  }

  linkFromOutput(view: OutputView, position: Position): LocalLink {
    const review = this.review(view.call);
    const directive = directiveAtOutput(review, view.start + this.windowOf(view).source.offsetAt(position));
    return { directive: directive && review.placeOf({ span: spanOf(directive) }) };
  }

  /** Where each failure is, in the order of the file. */
  listFailures(selected: number): Place[] {
    return this.failures(selected).map(({ place }) => place);
  }

  linkOfFailure(selected: number, index: number): LocalLink | undefined {
    const found = this.failures(selected).at(index);
    if (!found) return undefined;
    const output = outputOfFailure(this.review(found.call), found.failure);
    return { directive: found.place, output: this.outputPlace(found.call, output) };
  }

  describeFailure(call: number): LocalFailure | undefined {
    return describeFailure(this.review(call));
  }

  /** Nothing if no failure is on these lines. */
  listFixes(file: string, selected: number, lines: LineRange): (LocalEdit & { title: string })[] | undefined {
    const found = this.failures(selected).find(
      ({ place }) =>
        place.file === file && lines.first <= place.range.start.line && place.range.start.line <= lines.last,
    );
    if (!found) return undefined;
    const review = this.review(found.call);
    return fixesFor(review, found.failure).map(({ title, edit }) => ({ title, ...editOf(review, edit) }));
  }

  addChecks(view: OutputView, range: Range): LocalEdit | { problem: string } {
    const review = this.review(view.call);
    const { start, end } = range;
    const last = end.character === 0 && end.line > start.line ? end.line - 1 : end.line;
    const added = addChecks(review, this.windowOf(view).spanOfLines(start.line, last));
    return 'problem' in added ? added : editOf(review, added);
  }

  private failures(selected: number): { call: number; failure: Failure; place: Place }[] {
    const all = this.activeCalls(selected).flatMap((call) => {
      const review = this.review(call);
      return review.failures.map((failure) => ({ call, failure, place: review.placeOf(failure) }));
    });
    return all.sort((one, other) => one.place.range.start.line - other.place.range.start.line);
  }

  /** The selected call, the failed one, and as many others as can follow the user's typing. */
  private activeCalls(selected: number): number[] {
    let spent = 0;
    const others = this.run.calls.flatMap((call, index) => {
      if (index === selected) return [];
      spent += call.checks.length + (call.input?.length ?? 0);
      return spent <= BACKGROUND_BYTES || isFailedCall(call) ? [index] : [];
    });
    return [selected, ...others];
  }

  private titleOf(index: number): string {
    const { calls } = this.run;
    const { runLine, negated } = calls[index]!;
    const name = `${runLine ? `RUN line ${runLine}` : 'FileCheck'}${negated ? ', expected to fail' : ''}`;
    return calls.length > 1 ? `${name} (call ${index + 1} of ${calls.length})` : name;
  }

  private isStale(): boolean {
    const { test, text } = this.run;
    return outputIsStale(text, this.sourceOf(test).bytes, this.prefixes);
  }

  private outputPlace(call: number, span: Span, shown?: OutputView): LocalLink['output'] {
    const stays = shown?.call === call && this.windowOf(shown).holds(span.start);
    const view = stays ? shown : { call, start: OutputWindow.startFor(this.matcher(call).input, span.start) };
    return { view, range: this.windowOf(view).rangeOf(span) };
  }

  private windowOf({ call, start }: OutputView): OutputWindow {
    if (this.window?.call !== call || this.window.shown.start !== start) {
      this.window = { call, shown: new OutputWindow(this.matcher(call).input, start) };
    }
    return this.window.shown;
  }

  private review(call: number): CallReview {
    const origin = this.origins[call]!;
    const source = this.sourceOf(origin.file);
    const known = this.reviews[call];
    if (known?.source === source) return known;
    const review = new CallReview(this.run.test, this.run.calls[call]!, this.matcher(call), origin, source);
    return (this.reviews[call] = review);
  }

  private matcher(call: number): Matcher {
    return (this.matchers[call] ??= matcherFor(this.run.calls[call]!));
  }

  private sourceOf(file: string): SourceText {
    if (!this.sources.has(file)) this.setText(file, undefined);
    return this.sources.get(file)!;
  }

  private savedText(file: string): Bytes {
    const { test, text, calls } = this.run;
    return file === test ? text : (calls.find(({ checkFile }) => checkFile === file)?.checks ?? '');
  }
}

function editOf(review: CallReview, { span, text }: Replacement): LocalEdit {
  return { file: review.origin.file, edits: [{ range: review.rangeOf(span), newText: decodeUtf8(text) }] };
}
