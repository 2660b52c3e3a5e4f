// Gathers edited lines into repairs that can be accepted one by one.
import { firstIndexWhere } from '../../base/sorted';
import type { Bytes } from '../../text/bytes';
import { lineStartsOf } from '../../text/lines';
import type { Cause, DraftLine } from './draft';
import { type Numbering, renumber } from './line-numbers';
import { keyOf, type Spot } from './merge';
import type { Repair, RepairPlan, Replacement, Unrepaired } from './repair';

interface Merged extends Omit<Numbering, 'lines'> {
  checks: Bytes;
  original: DraftLine[];
  /** In order. */
  spots: Spot[];
  causes: Cause[];
  /** The lines of the labels, in order. */
  labels: number[];
}

/** The checks with some version of each spot. A spot without one is left as it was. */
export function linesWith(
  original: DraftLine[],
  spots: Spot[],
  versionOf: (spot: Spot) => DraftLine[] | undefined,
): DraftLine[] {
  const versions = new Map(spots.map((spot) => [keyOf(spot), versionOf(spot)]));
  const lines: DraftLine[] = [];
  for (const line of original) {
    for (let key = 3 * line.home; key < 3 * line.home + 3; key++) {
      const version = versions.get(key);
      if (version) for (const each of version) lines.push(each);
      else if (key % 3 === 1) lines.push(line);
    }
  }
  return lines;
}

export function planOf(merged: Merged): RepairPlan {
  const { checks, original, labels } = merged;
  const starts = lineStartsOf(checks);
  const offsetOf = (line: number): number => starts[line]! + Math.max(0, original[line]!.text.search(/[A-Za-z]/));
  const bundles = bundlesOf(merged.spots).filter((spots) =>
    spots.every((spot) => spot.lines && spot.causes.every((cause) => !cause.withheld)),
  );
  const repairs = bundles.map((spots): Repair => {
    const causes = [...new Set(spots.flatMap((spot) => spot.causes))].sort((one, other) => one.line - other.line);
    const { line, sentence, group, effect } =
      causes.find((cause) => cause.isRemoval) ?? causes.find((cause) => cause.effect !== 'renames') ?? causes[0]!;
    const block = firstIndexWhere(labels.length, (index) => labels[index]! > line);
    return {
      at: offsetOf(line),
      sentence,
      group,
      effect,
      block,
      isRemoval: causes.some((cause) => cause.isRemoval),
      replacements: [],
    };
  });
  followLineNumbers(bundles, repairs, merged);
  linkVariables(bundles, repairs, original);
  for (const [index, spots] of bundles.entries()) repairs[index]!.replacements = replacementsOf(spots, merged, starts);

  const unrepaired = new Map<string, Unrepaired>();
  for (const { withheld, line, sentence, group } of merged.causes) {
    const key = `${line} ${withheld}`;
    if (withheld && (!unrepaired.has(key) || group.key.startsWith('Forbidden')))
      unrepaired.set(key, { at: offsetOf(line), sentence, group, reason: withheld });
  }
  return { repairs, unrepaired: [...unrepaired.values()].sort((one, other) => one.at - other.at) };
}

/** Spots belong together if they share a cause, or if one deletes the line that the other stands next to. */
function bundlesOf(spots: Spot[]): Spot[][] {
  const parents = spots.map((_, index) => index);
  const rootOf = (index: number): number => {
    while (parents[index] !== index) index = parents[index] = parents[parents[index]!]!;
    return index;
  };
  const join = (one: number, other: number): void =>
    void (parents[Math.max(rootOf(one), rootOf(other))] = Math.min(rootOf(one), rootOf(other)));
  const firsts = new Map<Cause, number>();
  for (const [index, spot] of spots.entries()) {
    for (const cause of spot.causes) {
      if (firsts.has(cause)) join(firsts.get(cause)!, index);
      else firsts.set(cause, index);
    }
    if (spot.place === 'self' && spot.lines?.length === 0 && spots[index + 1]?.home === spot.home)
      join(index, index + 1);
  }
  const bundles = new Map<number, Spot[]>();
  for (const [index, spot] of spots.entries()) {
    if (!bundles.has(rootOf(index))) bundles.set(rootOf(index), []);
    bundles.get(rootOf(index))!.push(spot);
  }
  return [...bundles.values()];
}

function need(repair: Repair, index: number, repairs: Repair[]): void {
  if (repairs[index] !== repair && !repair.needs?.includes(index)) (repair.needs ??= []).push(index);
}

/** A line number is right only once all the repairs that move it are made, so those need each other. */
function followLineNumbers(bundles: Spot[][], repairs: Repair[], merged: Merged): void {
  const owners = new Map(bundles.flatMap((spots, index) => spots.map((spot) => [spot, index] as const)));
  const lines = linesWith(merged.original, [...owners.keys()], (spot) => spot.lines);
  const spotOf = new Map([...owners.keys()].flatMap((spot) => spot.lines!.map((line) => [line, spot] as const)));
  const shifts = [...owners.keys()].filter(({ place, lines: own }) => own!.length !== Number(place === 'self'));
  for (const { line, text, from, to } of renumber({ ...merged, lines })) {
    const spot = spotOf.get(line);
    const involved = [
      ...new Set(
        [...(spot ? [spot] : []), ...shifts.filter(({ home }) => home >= from && home <= to)].map((each) =>
          owners.get(each)!,
        ),
      ),
    ];
    if (involved.length === 0) continue;
    if (spot) spot.lines = spot.lines!.map((each) => (each === line ? { ...line, text } : each));
    else
      bundles[involved[0]!]!.push({
        home: line.home,
        place: 'self',
        causes: [],
        versions: new Map(),
        lines: [{ ...line, text }],
      });
    for (const [position, index] of involved.entries())
      need(repairs[index]!, involved[(position + 1) % involved.length]!, repairs);
  }
}

/** A repair needs the one that brings in a variable which it uses. */
function linkVariables(bundles: Spot[][], repairs: Repair[], original: DraftLine[]): void {
  const spots = bundles
    .flatMap((own, index) => own.map((spot) => ({ spot, index })))
    .sort((one, other) => keyOf(one.spot) - keyOf(other.spot));
  const definers = new Map<Bytes, number>();
  for (const { spot, index } of spots) {
    for (const [, name, colon] of spot.lines!.flatMap(({ text }) => [...text.matchAll(/\[\[(\$?\w+)(:|\]\])/g)])) {
      if (colon !== ':') {
        if (definers.has(name!)) need(repairs[index]!, definers.get(name!)!, repairs);
      } else if (spot.place === 'self' && original[spot.home]!.text.includes(`[[${name}:`)) definers.delete(name!);
      else definers.set(name!, index);
    }
  }
}

function replacementsOf(spots: Spot[], { checks, original }: Merged, starts: number[]): Replacement[] {
  const newline = /\r\n|\n|$/.exec(checks)![0] || '\n';
  const deleted = new Set(
    spots.filter(({ place, lines }) => place === 'self' && lines!.length === 0).map(({ home }) => home),
  );
  return spots
    .toSorted((one, other) => keyOf(one) - keyOf(other))
    .map(({ home, place, lines }): Replacement => {
      const isFirst = home === 0 && checks.startsWith('\xef\xbb\xbf');
      const [start, end, next] = [
        starts[home]!,
        starts[home]! + original[home]!.text.length,
        starts[home + 1] ?? checks.length,
      ];
      const ending = checks.slice(end, next) || newline;
      const texts = lines!.map(({ text }) => text);
      const body = isFirst ? start + 3 : start;
      if (place === 'self')
        return texts.length === 0
          ? { span: { start: body, end: next }, text: '' }
          : { span: { start: body, end }, text: texts.join(ending).replaceAll('\xef\xbb\xbf', isFirst ? '' : '$&') };
      if (place === 'before' || deleted.has(home))
        return { span: { start: body, end: body }, text: texts.map((text) => text + ending).join('') };
      return { span: { start: end, end }, text: texts.map((text) => ending + text).join('') };
    });
}
