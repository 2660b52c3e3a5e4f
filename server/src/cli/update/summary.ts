// The last words of `update`: what can be written, or what was, and what is left to the user.
import path from 'node:path';
import { sentenceOfDoubt } from '../../diagnosis/render/doubts';
import { codesOf } from '../../diagnosis/review/doubt';
import type { Proposal, TestPlan } from '../../diagnosis/review/proposal';
import { type FileEdit, isSure } from '../../diagnosis/review/select';
import { tally } from '../../diagnosis/wording';
import { fullNameOf } from '../../suite/config';
import { withoutControls } from '../../text/plain-text';
import type { Survey } from './survey';
import type { Written } from './write';

export function totalOf({ failed, bareTests }: Survey, testCount: number): string {
  const bare = ` ${tally(bareTests, 'test')} ${bareTests === 1 ? 'has' : 'have'} no checks: --generate writes them.`;
  return `${failed.size || 'None'} of ${tally(testCount, 'test')} failed.${bareTests > 0 ? bare : ''}`;
}

/** What `--write` would do. */
export function offerOf(edits: FileEdit[], plans: TestPlan[], onlySure: boolean): string {
  const places = edits.reduce((sum, { proposals }) => sum + proposals.length, 0);
  const edited = new Set(edits.flatMap(({ proposals }) => proposals.map(({ test }) => test)));
  const size = `${tally(places, 'place')} in ${tally(edits.length, 'file')}`;
  if (onlySure) {
    const offer = places > 0 ? ` ${size} can be repaired with no doubt: --write does that.` : '';
    const left = plans.filter(({ test }) => !edited.has(test));
    return offer + listOf('Left as they are', left.map((plan) => `${plan.name}: ${whyLeft(plan)}`).sort());
  }
  const sure = plans.filter((plan) => edited.has(plan.test) && isSure(plan)).length;
  const sureOffer =
    sure > 0 && sure < edited.size ? ` --only-sure keeps to the ${tally(sure, 'test')} with no doubt.` : '';
  return places > 0 ? ` ${size} can be repaired: --write does that.${sureOffer}` : '';
}

/** It ends with the doubtful repairs, which nobody has vouched for. */
export function reportOf({ edits, restored, failing, isUnverified }: Written): string {
  const verdict = isUnverified ? ' Not all of their tests were run again.' : failing.length > 0 ? '' : ' All pass now.';
  const proposals = edits.flatMap((edit) => edit.proposals);
  const removals = proposals.filter(({ status }) => status === 'removal');
  const doubtful = proposals.filter(({ status }) => status === 'repair').flatMap(gravestDoubtOf);
  return [
    ` Wrote ${tally(edits.length, 'file')}.${verdict}`,
    listOf('Put back', [...restored].map(([file, reason]) => `${shown(file)}: ${reason}`).sort()),
    listOf('Removed', [...new Set(removals.map(({ file, line, sentence }) => `${shown(file)}:${line}: ${sentence}`))]),
    listOf('Still failing', failing.map(fullNameOf).sort()),
    listOf('Written with a doubt, so read them before you commit', [...new Set(doubtful)]),
  ].join('');
}

function whyLeft(plan: TestPlan): string {
  if (isSure(plan)) return 'it needs a change that is not chosen';
  const statuses = plan.proposals.flatMap(({ status }) => (status === 'repair' ? [] : status));
  return (
    [...new Set([...statuses, ...codesOf(plan.proposals.flatMap(({ doubts }) => doubts))])].join(', ') || 'unrepaired'
  );
}

function gravestDoubtOf({ file, line, doubts }: Proposal): string[] {
  const [gravest] = codesOf(doubts);
  const doubt = doubts.find(({ code }) => code === gravest);
  return doubt ? [`${shown(file)}:${line}: ${sentenceOfDoubt(doubt)} [${doubt.code}]`] : [];
}

function listOf(heading: string, items: string[]): string {
  const lines = items.map((item) => `\n  ${withoutControls(item).replaceAll('\n', ' ')}`);
  return items.length > 0 ? `\n${heading}:${lines.join('')}` : '';
}

const shown = (file: string): string => path.relative(process.cwd(), file);
