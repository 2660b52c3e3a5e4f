// Each doubt as one plain sentence, with its evidence.
import { capitalized } from '../describe/description';
import type { Doubt, DOUBT_REASONS, DoubtCode } from '../review/doubt';
import { quote } from '../wording';

const EVIDENCE_LENGTH = 90;

type Sentences = { [Code in DoubtCode]: Record<(typeof DOUBT_REASONS)[Code][number], (evidence: string) => string> };

const SENTENCES: Sentences = {
  forbidden: {
    comment: (evidence) => `A comment says that this must not happen: ${evidence}`,
    name: (evidence) => `The name ${evidence} says that this must not happen`,
  },
  'effect-lost': {
    effect: (evidence) => `The test pinned ${evidence}, and it is gone`,
    verdict: (evidence) => `The verdict ${evidence} is gone`,
    constant: (evidence) => `The test pinned the constant result ${evidence}, which is now computed`,
    reversed: (evidence) => `The output now has the opposite of what the test pinned: ${evidence}`,
    collapsed: (evidence) => `A value or the body fell to ${evidence}`,
  },
  dataflow: {
    operands: (evidence) => `The instructions are the same, but other values may now reach ${evidence}`,
  },
  'test-removed': {
    deleted: () => 'Nothing here checks what it checked',
    renamed: (evidence) => `It was ${evidence}, and lit may not run it under its new name`,
    function: (evidence) => `${evidence} and its checks are no longer in the test`,
  },
  'unchecked-function': {
    everywhere: (evidence) => `The test now passes whatever the tool makes of ${evidence}`,
    'one-run': (evidence) => `One RUN line now passes whatever the tool makes of ${evidence}`,
  },
  'unused-prefix': {
    dropped: (evidence) => `No RUN line uses the prefix ${evidence} any more`,
    taken: (evidence) => `Checks now have the prefix ${evidence}, which no RUN line uses`,
  },
  'run-removed': {
    gone: (evidence) => `${evidence} is no longer run`,
  },
  'run-weaker': {
    checker: (evidence) => `An output no longer goes to ${evidence}`,
    'option-gone': (evidence) => `The option ${evidence} is gone`,
    'option-new': (evidence) => `The option ${evidence} is new`,
    status: (evidence) => `With ${evidence}, the line passes although a command does not succeed`,
    prefix: (evidence) => `The line no longer reads the checks of ${evidence}`,
    retries: () => 'The test now passes if any one of its attempts does',
  },
  xfail: {
    always: () => 'The test now counts as green however it fails',
    condition: (evidence) => `Where ${evidence} holds, the test now counts as green however it fails`,
  },
  unsupported: {
    condition: (evidence) => `Where ${evidence} holds, the test no longer runs`,
    config: (evidence) => `With ${evidence}, fewer tests may run`,
  },
  requires: {
    condition: (evidence) => `Unless ${evidence} holds, the test no longer runs`,
  },
  unread: {
    binary: () => 'The patch has it as a binary file, and the repository does not have both its versions',
    failed: (evidence) => `Checklight failed on it: ${evidence}`,
    'too-large': () => 'It is too large to review',
  },
  weaker: {
    blind: () => 'The new checks would pass on the old output too, so the test would not see the change',
    untied: (evidence) => `${evidence} is no longer tied to the line before it`,
    count: (evidence) => `${evidence} is counted fewer times`,
    wildcard: (evidence) => `A wildcard takes the place of ${evidence}`,
    unbound: (evidence) => `The use of ${evidence} now accepts any value`,
    shortened: (evidence) => `The check no longer covers ${evidence}, and nothing keeps that away`,
    dropped: (evidence) => `${evidence} is no longer checked, and nothing holds its place`,
  },
  diagnostic: {
    came: (evidence) => `A diagnostic is new: ${evidence}`,
    went: (evidence) => `A diagnostic is gone: ${evidence}`,
    moved: (evidence) => `A diagnostic is now on another line, or for other RUN lines: ${evidence}`,
    severity: (evidence) => `The severity of the diagnostic is now ${evidence}`,
    more: (evidence) => `A diagnostic may now come more often: ${evidence}`,
    fewer: (evidence) => `A diagnostic need not come as often as before: ${evidence}`,
    warned: (evidence) => `The tool also warned: ${evidence}`,
    meaning: (evidence) => `This may be another diagnostic, and no rewording: the difference is ${evidence}`,
  },
  'poor-fit': {
    'out-of-order': (evidence) => `The test pinned the order of its lines, and this one is out of it: ${evidence}`,
    unlike: (evidence) => `The check has little in common with its new line, ${evidence}`,
    rival: (evidence) => `Another line fits the check about as well: ${evidence}`,
    bystander: (evidence) => `The check would take a line that was there before the change: ${evidence}`,
  },
  rewritten: {
    block: (evidence) => `So much of ${evidence} differs that what its author meant cannot be told`,
  },
  partial: {
    'still-red': () => 'The test would still fail, since not all of it is repaired',
    'not-run': () => 'The test may still fail, since what follows its failure could not safely be run',
  },
};

/** Plain text with code in backticks, and no final full stop. */
export function sentenceOfDoubt({ code, reason, evidence }: Doubt): string {
  const sentences: Record<string, (evidence: string) => string> = SENTENCES[code];
  return capitalized(
    sentences[reason]!(evidence === undefined ? 'this part' : quote(evidence.trim(), EVIDENCE_LENGTH)),
  );
}
