// Ties the places of a plan to the functions that they change, each of which is compared as a whole.
import type { Bytes } from '../../text/bytes';
import { SourceText } from '../../text/source-text';
import { EFFECT_KINDS } from '../compare/difference';
import { type ComparedTexts, type FunctionChange, isEquivalent, type OutputsOf } from '../compare/functions';
import { withoutNames } from '../compare/names';
import { prefixesOf } from '../record/record';
import { readTest } from '../record/test-text';
import { applyReplacements, placedAfterEdit, type Replacement } from '../repair/repair';
import type { RunReview } from '../run-review';
import type { Doubt, DoubtCode } from './doubt';
import type { Proposal, TestPlan } from './proposal';

export interface ComparedPlan extends TestPlan {
  /** Those that are checked line by line and change, each with the ids of the places that change it and nothing else. */
  functions?: (FunctionChange & { places: string[] })[];
}

/** These ask whether a check was tied to the right line, which is no question once the whole function is the same. */
const SETTLED_BY_EQUIVALENCE: DoubtCode[] = ['poor-fit', 'rewritten'];
/** What LLVM's scripts put between the checks of two prefixes. */
const SEPARATOR = /^\s*(?:;|\/\/|#)?\s*$/;
/** Stands for a line that is of no function. */
const ELSEWHERE = '';

export function withFunctions(plan: TestPlan, compare: (before: Bytes, after: Bytes) => ComparedTexts): ComparedPlan {
  const before = plan.texts.get(plan.test);
  const own = plan.proposals.filter(({ file }) => file === plan.test);
  const replacements = own.flatMap((proposal) => proposal.replacements);
  if (before === undefined || replacements.length === 0) return plan;
  const after = applyReplacements(before, replacements);
  const { functions, owners } = compare(before, after);
  if (functions.length === 0) return plan;

  const [old, fresh] = [new SourceText(before), new SourceText(after)];
  const placed = placedAfterEdit(replacements.map((replacement) => ({ ...replacement, replacement })));
  const newSpans = new Map(placed.map(({ replacement, newSpan }) => [replacement, newSpan]));
  const ownersIn = (source: SourceText, known: Map<number, string>, start: number, end: number): string[] => {
    const { lines } = readTest(source.bytes);
    const names = [];
    for (let line = source.lineAt(start); start < end && line <= source.lineAt(end - 1); line++) {
      const name = known.get(line + 1);
      if (name !== undefined || !SEPARATOR.test(lines[line]!.content)) names.push(name ?? ELSEWHERE);
    }
    return names;
  };
  const touched = (replacement: Replacement): string[] => {
    const { span, text } = replacement;
    const { start, end } = newSpans.get(replacement)!;
    // What starts with a line break adds nothing to the line that it follows.
    const skipped = /^\r?\n/.exec(text)?.[0].length ?? 0;
    return [
      ...ownersIn(old, owners.before, span.start, span.end),
      ...ownersIn(fresh, owners.after, start + skipped, end),
    ];
  };

  // With a place that is not repaired, the new checks are not what the tool printed.
  const { lines } = readTest(before);
  const unrepaired = own.filter(({ status }) => status === 'regression' || status === 'unrepaired');
  const unknown = new Set(unrepaired.map(({ line }) => lines[line - 1]?.block));
  const known = new Map(functions.map((each) => [each.name, { ...each, places: [] as string[] }]));
  const proposals = plan.proposals.map((proposal): Proposal => {
    const [name, ...others] = new Set(proposal.file === plan.test ? proposal.replacements.flatMap(touched) : []);
    const change = others.length === 0 && !unknown.has(name) ? known.get(name!) : undefined;
    change?.places.push(proposal.id);
    if (!change) return proposal;
    if (!isEquivalent(change)) {
      const doubts = change.places.length === 1 ? dataflowOf(change) : [];
      return { ...proposal, doubts: [...proposal.doubts, ...doubts] };
    }
    return { ...proposal, doubts: proposal.doubts.filter(({ code }) => !SETTLED_BY_EQUIVALENCE.includes(code)) };
  });
  return { ...plan, proposals, functions: [...known.values()].filter(({ places }) => places.length > 0) };
}

/** A change of names, registers or order alone looks harmless. If it is not shown to be, it may be a miscompile. */
function dataflowOf({ versions }: FunctionChange): Doubt[] {
  const suspect = versions.find(
    ({ before, after, difference }) =>
      EFFECT_KINDS.some((kind) => kind === difference?.kind) &&
      withoutNames(before.lines.map(({ text }) => text)) === withoutNames(after.lines.map(({ text }) => text)),
  );
  return suspect ? [{ code: 'dataflow', reason: 'operands', evidence: suspect.difference!.after?.text }] : [];
}

export function outputsIn(review: RunReview): OutputsOf {
  return (prefix) =>
    review.liveCalls.flatMap((index) =>
      prefixesOf(review.record.calls[index]!).includes(prefix) ? review.matcher(index).input : [],
    );
}
