// Where no prefix tells two calls apart, one call's version of a line may still hold for the other.
import { groupNamed } from '../../describe/description';
import { type DraftLine, type Reason, withhold } from './draft-lines';
import type { EditSite } from './merge';

/** Each try runs FileCheck again for every call. */
const MAX_DISPUTES_TRIED = 30;
/** Sites that are no more lines apart stand or fall together. */
const NEAR_LINES = 8;

/** Gives each disputed site lines that `hold` for every call, or else withholds it. `runLines` are those of the calls. */
export function settleDisputes(
  sites: EditSite[],
  runLines: (number | undefined)[],
  holds: (call: number) => boolean,
): void {
  const disputed = sites.filter(({ lines, reasons }) => !lines && !reasons.some(({ withheld }) => withheld));
  for (const [index, dispute] of disputesOf(disputed).entries()) {
    const calls = [...new Set(dispute.flatMap(({ versions }) => [...versions.keys()]))];
    if (index < MAX_DISPUTES_TRIED && settle(dispute, calls, holds)) continue;
    for (const site of dispute) site.lines = undefined;
    // What the calls agree on in the midst of it would be half a repair.
    const [first, last] = [dispute[0]!.origin - NEAR_LINES, dispute.at(-1)!.origin + NEAR_LINES];
    const reasons = sites.flatMap(({ origin, reasons }) => (origin >= first && origin <= last ? reasons : []));
    for (const reason of reasons) if (!reason.withheld) reason.group = groupNamed('RUN lines disagree');
    const lines = [...new Set(calls.flatMap((call) => runLines[call] ?? []))];
    const which = lines.length > 1 ? ` on lines ${lines.slice(0, -1).join(', ')} and ${lines.at(-1)}` : '';
    withhold(reasons, 'disagreement', `, but the RUN lines${which} disagree, and no prefix tells them apart`);
  }
}

function settle(dispute: EditSite[], calls: number[], holds: (call: number) => boolean): boolean {
  const versionOf = ({ versions }: EditSite, call: number): DraftLine[] =>
    versions.get(call) ?? [...versions.values()][0]!;
  const sizeOf = (call: number): number => dispute.reduce((size, site) => size + versionOf(site, call).length, 0);
  // A check that one call has lost must stay for the others.
  const least = Math.min(dispute.filter(({ side }) => side === 'self').length, Math.max(...calls.map(sizeOf)));
  return calls.some((call) => {
    for (const site of dispute) site.lines = versionOf(site, call);
    return sizeOf(call) >= least && calls.every(holds);
  });
}

/** Sites that are near each other, or share a reason, are one dispute. */
function disputesOf(sites: EditSite[]): EditSite[][] {
  const disputes: EditSite[][] = [];
  const seen = new Set<Reason>();
  for (const site of sites) {
    const last = disputes.at(-1);
    const isNear = last && site.origin - last.at(-1)!.origin <= NEAR_LINES;
    if (last && (isNear || site.reasons.some((reason) => seen.has(reason)))) last.push(site);
    else disputes.push([site]);
    for (const reason of site.reasons) seen.add(reason);
  }
  return disputes;
}
