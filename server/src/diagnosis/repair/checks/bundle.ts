// Bundles the edited lines into repairs that can be accepted one by one, and says which of those need each other.
import { groupBy } from '../../../base/group-by';
import { firstIndexWhere } from '../../../base/sorted';
import { BYTE_ORDER_MARK, type Bytes } from '../../../text/bytes';
import { lineStartsOf } from '../../../text/lines';
import type { Repair, RepairPlan, Replacement, Unrepaired } from '../repair';
import { type DraftLine, keyOf, linesWith, type Reason } from './draft-lines';
import { type Numbering, renumber } from './line-numbers';
import type { EditSite } from './merge';

export interface Merged extends Omit<Numbering, 'lines'> {
  checks: Bytes;
  original: DraftLine[];
  /** In order. */
  sites: EditSite[];
  reasons: Reason[];
  /** The indexes of the lines that are labels, in order. */
  labels: number[];
}

/** The sites of one repair, and the indexes of the repairs that it needs. */
interface Bundle {
  sites: EditSite[];
  needs: Set<number>;
}

const VARIABLE = /\[\[(\$?\w+)(:|\]\])/g;

export function planOf(merged: Merged): RepairPlan {
  const { checks, original, labels } = merged;
  const starts = lineStartsOf(checks);
  const offsetOf = (line: number): number => starts[line]! + Math.max(0, original[line]!.text.search(/[A-Za-z]/));
  const blockOf = (line: number): number => firstIndexWhere(labels.length, (index) => labels[index]! > line);
  const isOffered = ({ lines, reasons }: EditSite): boolean =>
    lines !== undefined && !reasons.some((each) => each.withheld);
  const bundles = bundlesOf(merged.sites).filter(({ sites }) => sites.every(isOffered));
  followLineNumbers(bundles, merged);
  linkVariables(bundles, original, blockOf);

  const repairs = bundles.map(({ sites, needs }, index): Repair => {
    const reasons = [...new Set(sites.flatMap((site) => site.reasons))].sort((one, other) => one.line - other.line);
    const { line, sentence, group } =
      reasons.find(({ isRemoval }) => isRemoval) ?? reasons.find(({ isNamesOnly }) => !isNamesOnly) ?? reasons[0]!;
    needs.delete(index);
    return {
      at: offsetOf(line),
      sentence,
      group,
      block: blockOf(line),
      isRemoval: reasons.some(({ isRemoval }) => isRemoval),
      fits: reasons.flatMap(({ fits }) => fits),
      needs: needs.size > 0 ? [...needs] : undefined,
      replacements: replacementsOf(sites, merged, starts),
    };
  });

  const unrepaired = new Map<string, Unrepaired>();
  for (const { withheld, line, sentence, group, isExclusion } of merged.reasons) {
    const key = `${line} ${withheld}`;
    if (withheld && (isExclusion || !unrepaired.has(key)))
      unrepaired.set(key, { at: offsetOf(line), sentence, group, reason: withheld });
  }
  return { repairs, unrepaired: [...unrepaired.values()].sort((one, other) => one.at - other.at) };
}

/** Sites belong together if they share a reason, or if one deletes the line that the other stands next to. */
function bundlesOf(sites: EditSite[]): Bundle[] {
  const parents = sites.map((_, index) => index);
  const rootOf = (index: number): number => {
    while (parents[index] !== index) index = parents[index] = parents[parents[index]!]!;
    return index;
  };
  const join = (one: number, other: number): void => void (parents[rootOf(other)] = rootOf(one));
  const firstSiteOf = new Map<Reason, number>();
  for (const [index, { reasons, side, lines, origin }] of sites.entries()) {
    for (const reason of reasons) {
      if (firstSiteOf.has(reason)) join(firstSiteOf.get(reason)!, index);
      else firstSiteOf.set(reason, index);
    }
    if (side === 'self' && lines?.length === 0 && sites[index + 1]?.origin === origin) join(index, index + 1);
  }
  const groups = groupBy(sites.keys(), rootOf);
  return [...groups.values()].map((indexes) => ({ sites: indexes.map((index) => sites[index]!), needs: new Set() }));
}

/** Each needs the next, so that accepting one brings them all. */
function linkInRing(bundles: Bundle[], indexes: number[]): void {
  for (const [position, index] of indexes.entries())
    bundles[index]!.needs.add(indexes[(position + 1) % indexes.length]!);
}

/** A line number is right only once all the repairs that move it are made, so those need each other. */
function followLineNumbers(bundles: Bundle[], merged: Merged): void {
  const ownerOf = new Map(bundles.flatMap(({ sites }, index) => sites.map((site) => [site, index] as const)));
  const sites = [...ownerOf.keys()];
  const versions = new Map(sites.map((site) => [keyOf(site), site.lines]));
  const siteOf = new Map(sites.flatMap((site) => site.lines!.map((line) => [line, site] as const)));
  const shifting = sites.filter(({ side, lines }) => lines!.length !== Number(side === 'self'));
  for (const { line, text, from, to } of renumber({
    ...merged,
    lines: linesWith(merged.original, (key) => versions.get(key)),
  })) {
    const site = siteOf.get(line);
    const involved = [...(site ? [site] : []), ...shifting.filter(({ origin }) => origin >= from && origin <= to)];
    const owners = [...new Set(involved.map((each) => ownerOf.get(each)!))];
    if (site) site.lines = site.lines!.map((each) => (each === line ? { ...line, text } : each));
    else bundles[owners[0]!]?.sites.push({ ...line, reasons: [], versions: new Map(), lines: [{ ...line, text }] });
    linkInRing(bundles, owners);
  }
}

/**
 * A repair needs the one that brings in a variable which it uses. One that takes a definition away needs all that edit
 * that variable in its block, or their uses would be left without it.
 */
function linkVariables(bundles: Bundle[], original: DraftLine[], blockOf: (line: number) => number): void {
  const edits = bundles
    .flatMap(({ sites }, owner) => sites.map((site) => ({ site, owner })))
    .sort((one, other) => keyOf(one.site) - keyOf(other.site));
  const mentionsIn = (lines: DraftLine[]): { name: Bytes; defines: boolean }[] =>
    lines.flatMap(({ text }) =>
      [...text.matchAll(VARIABLE)].map(([, name, end]) => ({ name: name!, defines: end === ':' })),
    );
  const definerOf = new Map<Bytes, number>();
  const touched: { key: string; owner: number; isUndefined: boolean }[] = [];
  for (const { site, owner } of edits) {
    const [before, after] = [mentionsIn(site.side === 'self' ? [original[site.origin]!] : []), mentionsIn(site.lines!)];
    const defines = (mentions: typeof before, name: Bytes): boolean =>
      mentions.some((each) => each.defines && each.name === name);
    for (const { name, defines: isDefinition } of after) {
      if (!isDefinition && definerOf.has(name)) bundles[owner]!.needs.add(definerOf.get(name)!);
      if (isDefinition && defines(before, name)) definerOf.delete(name);
      else if (isDefinition) definerOf.set(name, owner);
    }
    for (const { name, defines: isDefinition } of [...before, ...after]) {
      const key = name[0] === '$' ? name : `${blockOf(site.origin)} ${name}`;
      touched.push({ key, owner, isUndefined: isDefinition && !defines(after, name) });
    }
  }
  for (const mentions of groupBy(touched, ({ key }) => key).values())
    if (mentions.some(({ isUndefined }) => isUndefined))
      linkInRing(bundles, [...new Set(mentions.map(({ owner }) => owner))]);
}

function replacementsOf(sites: EditSite[], { checks, original }: Merged, starts: number[]): Replacement[] {
  const deleted = new Set(
    sites.flatMap(({ side, lines, origin }) => (side === 'self' && lines!.length === 0 ? origin : [])),
  );
  return sites
    .toSorted((one, other) => keyOf(one) - keyOf(other))
    .map(({ origin, side, lines }): Replacement => {
      const hasMark = origin === 0 && checks.startsWith(BYTE_ORDER_MARK);
      const start = starts[origin]! + (hasMark ? BYTE_ORDER_MARK.length : 0);
      const [end, next] = [starts[origin]! + original[origin]!.text.length, starts[origin + 1] ?? checks.length];
      const newline = checks.slice(end, next) || (/\r?\n/.exec(checks)?.[0] ?? '\n');
      const texts = lines!.map(({ text }) => (hasMark ? text.replace(BYTE_ORDER_MARK, '') : text));
      if (side === 'self') return { span: { start, end: texts.length > 0 ? end : next }, text: texts.join(newline) };
      if (side === 'before' || deleted.has(origin))
        return { span: { start, end: start }, text: texts.map((text) => text + newline).join('') };
      return { span: { start: end, end }, text: texts.map((text) => newline + text).join('') };
    });
}
