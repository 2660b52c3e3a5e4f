// Each doubt as one plain sentence, with its evidence.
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
    collapsed: (evidence) => `The body fell to ${evidence}`,
  },
  weaker: {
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
  },
  'poor-fit': {
    unlike: (evidence) => `The check has little in common with its new line, ${evidence}`,
    rival: (evidence) => `Another line fits the check about as well: ${evidence}`,
    bystander: (evidence) => `The check would take a line that was there before the change: ${evidence}`,
  },
  rewritten: {
    block: (evidence) => `So much of ${evidence} differs that what its author meant cannot be told`,
  },
  partial: {
    'still-red': () => 'The test would still fail, since not all of it is repaired',
  },
};

/** Plain text with code in backticks, and no final full stop. */
export function sentenceOfDoubt({ code, reason, evidence }: Doubt): string {
  const sentences: Record<string, (evidence: string) => string> = SENTENCES[code];
  return sentences[reason]!(evidence === undefined ? 'this block' : quote(evidence.trim(), EVIDENCE_LENGTH));
}
