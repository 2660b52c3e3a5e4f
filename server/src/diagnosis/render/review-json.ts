// A review as JSON: the groups, each with its functions and its places.
import { decodeUtf8 } from '../../text/bytes';
import { isEquivalent } from '../compare/functions';
import type { Change, Group } from '../review/group';
import type { TestPlan } from '../review/proposal';
import { sentenceOfDifference } from './differences';
import { linesOfRepair } from './diffs';
import { sentenceOfDoubt } from './doubts';
import { textFinder } from './review-text';
import { sizeIn } from './summary';

export function reviewJson(groups: Group[], plans: TestPlan[]): string {
  const textOf = textFinder(plans);
  const described = groups.map(({ id, title, status, doubts, equivalent, effect, changes }) => ({
    id,
    title,
    status,
    doubts,
    equivalent,
    effect,
    functions: changes.flatMap(describeFunction),
    places: changes.flatMap((change) =>
      change.proposals.map((proposal) => ({
        test: proposal.test,
        file: proposal.file,
        line: proposal.line,
        function: change.function && decodeUtf8(change.function.name),
        message: proposal.sentence,
        doubts: proposal.doubts.map((doubt) => ({ code: doubt.code, message: sentenceOfDoubt(doubt) })),
        ...linesOfRepair(proposal, textOf(proposal)),
      })),
    ),
  }));
  return `${JSON.stringify(described, undefined, 2)}\n`;
}

function describeFunction({ function: compared, proposals }: Change): object[] {
  if (!compared) return [];
  const { file, line } = proposals[0]!;
  const versions = compared.versions.map(({ prefix, before, after, difference }) => ({
    prefix,
    before: sizeIn(before),
    after: sizeIn(after),
    difference: difference && { kind: difference.kind, message: sentenceOfDifference(difference) },
  }));
  return [{ name: decodeUtf8(compared.name), file, line, equivalent: isEquivalent(compared), versions }];
}
