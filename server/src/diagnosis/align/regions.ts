// Cuts the checks and the output at the labels, and picks the parts that fail.
import { firstIndexWhere } from '../../base/sorted';
import { type Binding, type CheckEvent, isFailure } from '../../filecheck/events';
import { type Match, Matcher } from '../../filecheck/match/matcher';
import type { CheckOptions } from '../../filecheck/options';
import type { CheckFile, Directive } from '../../filecheck/syntax/tree';
import type { Span } from '../../text/span';
import type { Output } from './output';

/** The directives from one label that is sure to the next, and their part of the canonical output. */
export interface Region extends Span {
  directives: Directive[];
  /** Where FileCheck finds its first label. */
  label?: Span;
  /** FileCheck did not get this far, or saw other bounds, if this is `unknown`. */
  verdict: 'pass' | 'fail' | 'unknown';
  /** What it captured, if it passed. The spans are in the original input. */
  captures: Binding[];
  /** Where its label is, if that is out of the order of the checks. */
  movedTo?: Span;
}

/** How many labels ahead another match of a label is looked for. */
const LABELS_AHEAD = 8;

export function regionsOf(file: CheckFile, output: Output, options: CheckOptions, events: CheckEvent[]): Region[] {
  const matcher = new Matcher(output.canonical, options, file.defined);
  const find = (label: Directive, start: number, end = output.text.length): Span | undefined => {
    const found = matcher.find(label, start, end);
    return Array.isArray(found) ? undefined : (found as Match);
  };
  const blocks = blocksOf(file.directives);
  const agreed = placeLabels(blocks, find);
  judge(blocks, agreed, output, events);
  findMovedBlocks(blocks, find, output);
  const regions: Region[] = [];
  let joinsNext = false;
  for (const [index, block] of blocks.entries()) {
    const { label, directives, movedTo } = block;
    const last = regions.findLast((region) => !region.movedTo);
    const horizon = blocks.slice(index + 1, index + LABELS_AHEAD).findLast((later) => later.label)?.label;
    const isAmbiguous = (): boolean => {
      const limit = index + LABELS_AHEAD < blocks.length ? horizon?.end : undefined;
      return find(directives[0]!, output.start(output.lineAt(label!.end) + 1), limit) !== undefined;
    };
    const isDoubtful: boolean = label !== undefined && block.verdict !== 'pass' && isAmbiguous();
    if (
      last &&
      !movedTo &&
      (!label || (isDoubtful && (last.verdict === 'fail' || joinsNext) && block.verdict === 'fail'))
    ) {
      for (const directive of directives) last.directives.push(directive);
      last.verdict = 'fail';
    } else {
      if (last && label) last.end = label.start;
      regions.push({ ...block, start: label?.start ?? 0, end: output.text.length });
    }
    joinsNext = isDoubtful && block.verdict === 'fail';
  }
  return regions;
}

type Block = Omit<Region, keyof Span>;
type Find = (label: Directive, start: number, end?: number) => Span | undefined;

/** The first has what comes before all labels, which may be nothing. */
function blocksOf(directives: Directive[]): Block[] {
  const blocks: Block[] = [{ directives: [], verdict: 'unknown', captures: [] }];
  for (const directive of directives) {
    if (directive.kind === 'label') blocks.push({ directives: [], verdict: 'unknown', captures: [] });
    blocks.at(-1)!.directives.push(directive);
  }
  return blocks;
}

/** Places labels as FileCheck does, but passes over one that is missing or would jump the next ones. Returns the first such. */
function placeLabels(blocks: Block[], find: Find): number {
  const labelOf = (index: number): Directive => blocks[index]!.directives[0]!;
  let from = 0;
  const isComplete = blocks
    .slice(1)
    .every((block) => (block.label = find(block.directives[0]!, from)) && (from = block.label.end) >= 0);
  if (isComplete) return Infinity;
  let agreed = Infinity;
  from = 0;
  for (let index = 1; index < blocks.length; index++) {
    let found = find(labelOf(index), from);
    const next = [index + 1, index + 2].filter((later) => later < blocks.length).map(labelOf);
    const isJumped = (label: Directive): boolean =>
      find(label, from, found!.start) !== undefined && !find(label, found!.end);
    if (found && next.length > 1 && next.every(isJumped)) found = undefined;
    blocks[index]!.label = found;
    if (found) from = found.end;
    else agreed = Math.min(agreed, index);
  }
  return agreed;
}

/** Reads FileCheck's verdict on the blocks that end before label number `agreed`. */
function judge(blocks: Block[], agreed: number, output: Output, events: CheckEvent[]): void {
  const known = blocks.slice(0, agreed - 1);
  for (const block of known) block.verdict = 'pass';
  const blockAfter = (test: (block: Block) => boolean): number =>
    firstIndexWhere(blocks.length, (index) => index > 0 && test(blocks[index]!));
  for (const event of events) {
    const isFailed = isFailure(event);
    if (!isFailed && (event.kind !== 'match' || event.captures.length === 0)) continue;
    const { source } = event;
    const offset = source?.origin && output.canonical.fromOriginal(event.input).start;
    const next =
      offset === undefined
        ? blockAfter((block) => block.directives[0]!.line > source!.line)
        : blockAfter((block) => (block.label?.start ?? Infinity) > offset);
    const block = known[next - 1];
    if (block && isFailed) block.verdict = 'fail';
    else block?.captures.push(...event.captures);
  }
}

/** A label that is missing in its place may be found in another, where no other label is. */
function findMovedBlocks(blocks: Block[], find: Find, output: Output): void {
  const taken = new Set(blocks.flatMap(({ label }) => (label ? [output.lineAt(label.start)] : [])));
  for (const block of blocks.slice(1)) {
    if (block.label) continue;
    const places: Span[] = [];
    for (let found = find(block.directives[0]!, 0); found && places.length < 50;) {
      const line = output.lineAt(found.start);
      if (!taken.has(line)) places.push(found);
      found = line + 1 < output.lineCount ? find(block.directives[0]!, output.start(line + 1)) : undefined;
    }
    const starts = places.filter(({ start }) => output.startsFunction(output.lineAt(start)));
    // A mere mention, such as a call, is not the function.
    const isMention =
      places.length === 1 && /\b(?:call|invoke|declare)\b/.test(output.line(output.lineAt(places[0]!.start)));
    block.movedTo = starts.length === 1 ? starts[0] : places.length === 1 && !isMention ? places[0] : undefined;
    if (block.movedTo) taken.add(output.lineAt(block.movedTo.start));
  }
}
