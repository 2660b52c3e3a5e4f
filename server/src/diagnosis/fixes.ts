// The edits that the editor offers for one run: of one change, one block or the whole test, and new checks.
import path from 'node:path';
import type { LineRange } from '../protocol';
import { decodeUtf8, encodeUtf8 } from '../text/bytes';
import { SourceText } from '../text/source-text';
import type { Span } from '../text/span';
import type { Cause } from './causes/cause';
import { checksIn } from './record/check-source';
import type { OtherUses } from './record/shared-files';
import { sentenceOfDoubt } from './render/doubts';
import type { LocalEdit } from './render/places';
import type { RunReview } from './run-review';
import { tally } from './wording';
import { type Generated } from './repair/generate';
import { editsFor, type FileEdit } from './review/select';
import { isRepairable, type PlanOptions, planRepairs } from './review/plan';
import { generatedFor } from './review/plan-generated';
import type { Proposal, TestPlan } from './review/proposal';
import { addChecks } from './repair/add-checks';

/** With `ids`, only a new run can tell whether the edit has helped. */
export type LocalFix = LocalEdit & { title: string; ids?: string[] };

/** `key` changes whenever one of those tests is run. */
export type OtherRuns = OtherUses & { key: string };

const TITLE_LENGTH = 70;

export class Fixes {
  private cached: { texts: SourceText[]; key?: string; plan: TestPlan } | undefined;

  constructor(private readonly review: RunReview) {}

  plan(options: PlanOptions): TestPlan {
    return planRepairs(this.review, options);
  }

  isRepairable(): boolean {
    return isRepairable(this.review);
  }

  /** Nothing if no cause is on these lines. */
  listFixes(file: string, { first, last }: LineRange, others?: OtherRuns): LocalFix[] | undefined {
    const isHere = (place: { file: string; line: number }): boolean =>
      place.file === file && first < place.line && place.line <= last + 1;
    const causes = this.review.causes().filter(isHere);
    const changesHere = (each: Proposal): boolean => {
      const source = this.review.sourceOf(file);
      const isTouched = ({ start, end }: Span): boolean =>
        source.lineAt(start) <= last && first <= source.lineAt(Math.max(start, end - 1));
      return each.file === file && each.replacements.some(({ span }) => isTouched(span));
    };
    const hasFailedHere = this.review.liveCalls.some((index) => {
      const call =
        this.review.originOf(index).file === file && this.review.outputs[index]!.failed && this.review.call(index);
      return call && call.directivesOn(first, last).some((directive) => call.stateOf(directive) === 'failed');
    });
    if (causes.length === 0 && !hasFailedHere) return undefined;
    const isForNewTest = ({ kind, output }: Cause): boolean =>
      kind === 'check' && !!output && this.review.call(output.index).lacksChecks;
    if (causes.some(isForNewTest)) {
      const generated = this.generateChecks();
      return 'problem' in generated ? [] : [{ title: 'Generate checks from the output', ...generated }];
    }

    const plan = this.currentPlan(others);
    const offered = plan.proposals.filter(({ replacements }) => replacements.length > 0);
    const repairs = offered.filter(({ status }) => status === 'repair');
    const near = offered.filter(isHere).length > 0 ? offered.filter(isHere) : offered.filter(changesHere);
    const block = repairs.filter(
      (each) => each.block !== undefined && each.block === near[0]?.block && each.file === file,
    );
    const isDiff = causes.some(({ kind }) => kind === 'diff');
    const whole = isDiff ? path.basename(repairs[0]?.file ?? '') : 'the whole test';
    const choices = [
      ...near.slice(0, 3).map((each) => ({ chosen: [each], scope: undefined })),
      { chosen: block, scope: 'this block' },
      { chosen: repairs, scope: whole },
    ];
    const needsRun = this.review.outputs.some(({ blame }) => blame);
    const fixes = new Map<string, LocalFix>();
    for (const { chosen, scope } of choices) {
      const [edit, other] = editsFor([plan], (each) => chosen.includes(each), chosen[0]?.status === 'removal');
      const key = edit?.proposals.map(({ id }) => id).join();
      if (!edit || fixes.has(key!)) continue;
      const ids = needsRun || other ? chosen.map(({ id }) => id) : undefined;
      const title = titleOf(chosen[0]!, [...edit.proposals, ...(other?.proposals ?? [])], scope);
      fixes.set(key!, { title, ...localEditOf(edit), ids });
    }
    return [...fixes.values()];
  }

  /** For RUN lines and functions that have no checks. */
  generateChecks(): LocalEdit | { problem: string } {
    const generated = generatedFor(this.review);
    if ('problem' in generated) return generated;
    const file = this.review.record.test;
    return localEditOf({ file, before: this.review.sourceOf(file).bytes, ...generated });
  }

  addChecks(index: number, selection: Span): LocalEdit | { problem: string } {
    const { review } = this;
    if (!review.liveCalls.includes(index)) return { problem: 'Checks can be added only for what FileCheck has read.' };
    const matcher = review.matcher(index);
    if (!matcher.align) return { problem: 'Only a part of this output is known. Run the test to keep all of it.' };
    return this.placed(index, addChecks(review.call(index).matching.checks, matcher, selection, this.context));
  }

  private get context(): { paths: string[] } {
    return { paths: (this.review.record.paths ?? []).map(encodeUtf8) };
  }

  private placed(call: number, generated: Generated): LocalEdit | { problem: string } {
    if ('problem' in generated) return generated;
    const origin = this.review.originOf(call);
    const before = this.review.sourceOf(origin.file).bytes;
    const { shift } = checksIn(before, origin);
    const replacements = generated.replacements.map(({ span, text }) => ({
      span: { start: span.start + shift, end: span.end + shift },
      text,
    }));
    return localEditOf({ file: origin.file, before, replacements });
  }

  /** The editor asks again at each move of the cursor. */
  private currentPlan(others?: OtherRuns): TestPlan {
    const { review, cached } = this;
    const texts = [review.record.test, ...review.liveCalls.map((index) => review.originOf(index).file)].map((file) =>
      review.sourceOf(file),
    );
    const key = others?.key;
    if (cached?.texts.every((text, index) => text === texts[index]) && cached.key === key) return cached.plan;
    return (this.cached = { texts, key, plan: planRepairs(review, others) }).plan;
  }
}

export function localEditOf({ file, before, replacements }: Omit<FileEdit, 'proposals'>): LocalEdit {
  const source = new SourceText(before);
  const sorted = replacements.toSorted(
    (one, other) => one.span.start - other.span.start || one.span.end - other.span.end,
  );
  return { file, edits: sorted.map(({ span, text }) => ({ range: source.rangeOf(span), newText: decodeUtf8(text) })) };
}

/** `written` has also the places that come along. Without a `scope`, the fix is of one place. */
function titleOf({ status, sentence }: Proposal, written: Proposal[], scope: string | undefined): string {
  const doubtful = written.filter(({ doubts }) => doubts.length > 0);
  const doubt = doubtful[0] ? `. ${sentenceOfDoubt(doubtful[0].doubts[0]!)}` : '';
  if (scope) {
    const count = tally(written.length, 'change') + (doubt && `, ${doubtful.length} doubtful`);
    return `Update ${scope} (${count})${doubt}`;
  }
  const verb = status === 'removal' ? 'Remove, and check less' : doubt ? 'Accept despite a doubt' : 'Accept';
  const short = sentence.length > TITLE_LENGTH ? `${sentence.slice(0, TITLE_LENGTH - 1)}…` : sentence;
  const along = written.length > 1 ? `, with ${tally(written.length - 1, 'change')} that it needs` : '';
  return `${verb}: ${short}${along}${doubt}`;
}
