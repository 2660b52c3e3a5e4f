// The doubts about edits to FileCheck's directives, and to files of expected output.
import { groupBy } from '../../base/group-by';
import { firstIndexWhere } from '../../base/sorted';
import type { Bytes } from '../../text/bytes';
import { isGenerated } from '../align/evidence';
import type { Fit } from '../align/fit';
import { type BlockEdit, blockEditsOf, type EditedCheck, likenessOf, outputEditOf } from '../compare/check-edits';
import { lostEffectsOf } from '../compare/effects';
import { matchesOldLine, weakeningsOf } from '../compare/weaker';
import { readTest, type TestText } from '../record/test-text';
import type { Repair, Replacement } from '../repair/repair';
import type { Doubt } from './doubt';
import { forbiddingAt } from './forbidding';
import { changedWords } from './rewording';

/** A check fits its line badly with less than this share of its words left, by what else ties it to that line. */
const LEAST_KEPT_SHARE = { none: 0.55, 'one-side': 0.3, baseline: 0.3, 'both-sides': 0 };

/** A written block is rewritten if this many of its checks, and this share, are replaced, or if it grows by as many as it had. */
const REWRITTEN = { checks: 3, share: 1 / 3, likeness: 0.5, newChecks: 4 };

const MESSAGE = /\b(?:error|warning|remark): (.*)/;

type Found = { repair: number; doubt: Doubt };

export function judgeChecks(text: Bytes, repairs: Repair[]): Doubt[][] {
  const test = readTest(text);
  const isScripted = isGenerated(text);
  // A block that had no checks can lose nothing.
  const edits = blockEditsOf(test, replacementsOf(repairs)).filter(({ oldChecks }) => oldChecks.length > 0);
  const doubts = repairs.map(({ fits = [] }) => fits.flatMap((fit) => doubtsOfFit(fit, isScripted)));
  const found = edits.flatMap((edit) => [
    ...forbidden(edit, test, repairs),
    ...lostEffects(edit, isScripted),
    ...weakened(edit, isScripted),
    ...changedMessages(edit),
    ...(isScripted ? [] : rewritten(edit)),
  ]);
  return gathered([...found, ...blindness(edits, repairs), ...removals(edits, repairs)], doubts);
}

/** A file of expected output is written by a tool, as generated checks are. */
export function judgeOutput(text: Bytes, repairs: Repair[]): Doubt[][] {
  const edit = outputEditOf(text, replacementsOf(repairs));
  const found = [...lostEffects(edit, true), ...changedMessages(edit), ...removals([edit], repairs)];
  return gathered(
    found,
    repairs.map(() => []),
  );
}

function replacementsOf(repairs: Repair[]): Replacement[][] {
  return repairs.map(({ replacements }) => replacements);
}

function gathered(found: Found[], doubts: Doubt[][]): Doubt[][] {
  for (const { repair, doubt } of found) doubts[repair]!.push(doubt);
  return doubts;
}

function forbidden({ removed, added }: BlockEdit, test: TestText, repairs: Repair[]): Found[] {
  const textOf = (checks: EditedCheck[]): Bytes =>
    checks.map(({ kind, pattern }) => kind + pattern.replace(/\s+/g, ' ')).join('\n');
  if (textOf(removed) === textOf(added)) return [];
  return [...new Set([...removed, ...added].map(({ repair }) => repair))].flatMap((repair) => {
    const line = firstIndexWhere(test.lines.length, (at) => test.lines[at]!.end > repairs[repair]!.at);
    const doubt = forbiddingAt(test, line);
    return doubt ? { repair, doubt } : [];
  });
}

function lostEffects(edit: BlockEdit, isScripted: boolean): Found[] {
  return lostEffectsOf(edit, isScripted).map(({ what, text, repair }) => ({
    repair,
    doubt: { code: 'effect-lost', reason: what, evidence: text },
  }));
}

function weakened(edit: BlockEdit, isScripted: boolean): Found[] {
  return weakeningsOf(edit, isScripted).map(({ how, text, repair }) => ({
    repair,
    doubt: { code: 'weaker', reason: how, evidence: text },
  }));
}

/** A lower -COUNT is a removal too, and has a reason of its own. */
function removals(edits: BlockEdit[], repairs: Repair[]): Found[] {
  if (!repairs.some(({ isRemoval }) => isRemoval)) return [];
  const paired = new Set(edits.flatMap(({ pairs }) => pairs.map(({ before }) => before)));
  const removedBy = groupBy(
    edits.flatMap(({ removed }) => removed),
    ({ repair }) => repair,
  );
  return repairs.flatMap(({ isRemoval }, repair): Found[] => {
    const removed = removedBy.get(repair) ?? [];
    const check = removed.find((each) => !paired.has(each)) ?? removed[0];
    const isRecounted = check !== undefined && check.count > 1 && paired.has(check);
    return isRemoval && !isRecounted
      ? [{ repair, doubt: { code: 'weaker', reason: 'dropped', evidence: check?.pattern } }]
      : [];
  });
}

/** A script checks every line, so the neighbours of a line leave no doubt about which it is. */
function doubtsOfFit({ line, keptShare, anchor, rival, isBystander, isOutOfOrder }: Fit, isScripted: boolean): Doubt[] {
  if (isScripted && (anchor || isOutOfOrder !== undefined)) return [];
  if (isBystander) return [{ code: 'poor-fit', reason: 'bystander', evidence: line }];
  if (isOutOfOrder) return [{ code: 'poor-fit', reason: 'out-of-order', evidence: line }];
  if (keptShare < LEAST_KEPT_SHARE[anchor ?? 'none']) return [{ code: 'poor-fit', reason: 'unlike', evidence: line }];
  return rival === undefined ? [] : [{ code: 'poor-fit', reason: 'rival', evidence: rival }];
}

/** Diagnostics that FileCheck reads are held to the same rule as those that -verify does. */
function changedMessages({ removed, added, pairs }: BlockEdit): Found[] {
  const messageOf = ({ pattern, kind }: EditedCheck): Bytes | undefined =>
    kind === 'not' ? undefined : MESSAGE.exec(pattern)?.[1];
  const paired = pairs.filter(({ before, after }) => messageOf(before) && messageOf(after));
  const isPaired = new Set(paired.flatMap(({ before, after }) => [before, after]));
  const alone = (checks: EditedCheck[], reason: 'came' | 'went'): Found[] =>
    checks
      .filter((check) => !isPaired.has(check) && messageOf(check))
      .map((check) => ({ repair: check.repair, doubt: { code: 'diagnostic', reason, evidence: messageOf(check) } }));
  const reworded = paired.flatMap(({ before, after }): Found[] => {
    const evidence = Object.values(changedWords(messageOf(before)!, messageOf(after)!))
      .filter(Boolean)
      .join(' -> ');
    return evidence ? [{ repair: after.repair, doubt: { code: 'diagnostic', reason: 'meaning', evidence } }] : [];
  });
  return [...alone(removed, 'went'), ...alone(added, 'came'), ...reworded];
}

function rewritten({ removed, added, pairs, oldChecks }: BlockEdit): Found[] {
  const alike = pairs.filter(
    ({ before, after }) => before.pattern === after.pattern || likenessOf(before, after) >= REWRITTEN.likeness,
  );
  const kept = new Set(alike.flatMap(({ before, after }) => [before, after]));
  const [replaced, fresh] = [removed, added].map((checks) => checks.filter((check) => !kept.has(check))) as [
    EditedCheck[],
    EditedCheck[],
  ];
  const isRewritten =
    replaced.length >= Math.max(REWRITTEN.checks, REWRITTEN.share * oldChecks.length) ||
    (oldChecks.length > 0 && fresh.length >= Math.max(REWRITTEN.newChecks, oldChecks.length));
  if (!isRewritten) return [];
  const repairs = new Set([...replaced, ...fresh].map(({ repair }) => repair));
  const evidence = (removed[0] ?? added[0]!).block || undefined;
  return [...repairs].map((repair) => ({ repair, doubt: { code: 'rewritten', reason: 'block', evidence } }));
}

/** If every new check matches its old line, the test would pass without the change too. */
function blindness(edits: BlockEdit[], repairs: Repair[]): Found[] {
  if (repairs.every(({ acceptsOldOutput }) => acceptsOldOutput))
    return repairs.map((_, repair) => ({ repair, doubt: { code: 'weaker', reason: 'blind' } }));
  const withoutNames = ({ pattern }: EditedCheck): Bytes => pattern.replace(/\s|(?<=\[\[)\w+/g, '');
  const isBlind = edits.every(
    ({ removed, added, pairs }) =>
      pairs.length === Math.max(removed.length, added.length) && pairs.every(matchesOldLine),
  );
  return (isBlind ? edits.flatMap(({ pairs }) => pairs) : [])
    .filter(({ before, after }) => withoutNames(before) !== withoutNames(after))
    .map(({ after }) => ({ repair: after.repair, doubt: { code: 'weaker', reason: 'blind' } }));
}
