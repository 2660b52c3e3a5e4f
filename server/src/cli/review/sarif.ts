// The doubts of a review, for code scanning. What has no doubt needs no mark on its line.
import { sentenceOfDoubt } from '../../diagnosis/render/doubts';
import type { DoubtCode } from '../../diagnosis/review/doubt';
import type { Group } from '../../diagnosis/review/group';
import { type SarifEntry, sarifOf, type SarifRule } from '../sarif';

const RULES: Record<DoubtCode, string> = {
  forbidden: 'A name or a comment says that this change must not happen.',
  'effect-lost': 'A call, store, trap, fence or verdict that the test pinned is gone.',
  dataflow: 'The instructions are the same, but other values may reach an effect.',
  'test-removed': 'A test, or a function of one, is gone.',
  'unchecked-function': 'A function lost its checks.',
  'unused-prefix': 'No RUN line uses the prefix of some checks any more.',
  'run-removed': 'A RUN line is gone.',
  'run-weaker': 'A RUN line accepts more than it did.',
  xfail: 'The test is newly expected to fail.',
  unsupported: 'The test is newly unsupported.',
  requires: 'The test requires more, and so runs in fewer configurations.',
  unread: 'A changed test could not be read.',
  weaker: 'The new checks accept what the old ones refused.',
  diagnostic: 'An expected diagnostic came or went.',
  'poor-fit': 'The new check has little in common with the old one.',
  rewritten: "So much of a block differs that its author's intent cannot be read from it.",
  partial: 'The test would still fail.',
};

export function reviewSarif(groups: Group[], root: string): string {
  const rules = Object.entries(RULES).map(([id, summary]): SarifRule => {
    const help = `${summary} See that the change to the compiler calls for it.`;
    return { id, summary, description: summary, help, level: 'warning' };
  });
  const entries = groups
    .flatMap(({ proposals }) => proposals)
    .flatMap(({ file, line, sentence, doubts }) =>
      doubts.map((doubt): SarifEntry => {
        const message = `${sentence}. ${sentenceOfDoubt(doubt)}.`;
        return { ruleId: doubt.code, level: 'warning', message, file, region: { startLine: line } };
      }),
    );
  return sarifOf(rules, entries, root);
}
