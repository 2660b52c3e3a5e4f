// Cuts the checks and the output into blocks at the labels, and says which blocks fail.
import { firstIndexWhere } from '../../base/sorted';
import { type Binding, type CheckEvent, isFailure } from '../../filecheck/events';
import { Matcher } from '../../filecheck/match/matcher';
import type { Directive } from '../../filecheck/syntax/tree';
import type { Span } from '../../text/span';
import type { Output } from '../output/output';
import type { Evidence } from './evidence';

/** The directives from one label to the next, and their part of the canonical output. */
export interface Block extends Span {
  directives: Directive[];
  /** Where its label matches. */
  label?: Span;
  /** FileCheck did not get this far, or saw other bounds, if this is `unknown`. */
  verdict: 'pass' | 'fail' | 'unknown';
  /** What it captured, if it passed. The spans are in the original input. */
  captures: Binding[];
  /** Where its label is, if that is out of the order of the checks. */
  movedTo?: Span;
}

type FindLabel = (block: Block, start: number, end?: number) => Span | undefined;

/** How many labels ahead a second match of a label is looked for. */
const LABELS_AHEAD = 8;
const MAX_LABEL_MATCHES = 50;

/** `events` are FileCheck's own, at a verbosity above 0. */
export function blocksOf({ file, output, options }: Evidence, events: CheckEvent[]): Block[] {
  const matcher = new Matcher(output.canonical, options, file.defined);
  const find: FindLabel = ({ directives }, start, end = output.text.length) => {
    const found = matcher.find(directives[0]!, start, end);
    return Array.isArray(found) ? undefined : found;
  };
  const blocks = cutAtLabels(file.directives, output);
  const firstMissing = placeLabels(blocks, find);
  readVerdicts(blocks, firstMissing, output, events);
  findMovedBlocks(blocks, find, output);
  return joinUnsureBlocks(blocks, find, output);
}

/** The first block has what comes before all labels, which may be nothing. */
function cutAtLabels(directives: Directive[], output: Output): Block[] {
  const empty = (): Block => ({ directives: [], verdict: 'unknown', captures: [], start: 0, end: output.text.length });
  const blocks = [empty()];
  for (const directive of directives) {
    if (directive.kind === 'label') blocks.push(empty());
    blocks.at(-1)!.directives.push(directive);
  }
  return blocks;
}

/** Places the labels as FileCheck does, but goes on after one that is missing. Returns the index of the first such. */
function placeLabels(blocks: Block[], find: FindLabel): number {
  const place = (mayTake: (index: number, from: number, found: Span) => boolean): boolean => {
    let from = 0;
    for (let index = 1; index < blocks.length; index++) {
      const found = find(blocks[index]!, from);
      const label = (blocks[index]!.label = found && mayTake(index, from, found) ? found : undefined);
      from = label?.end ?? from;
    }
    return blocks.slice(1).every(({ label }) => label);
  };
  if (place(() => true)) return Infinity;
  // A label that has moved down would take the search past the labels that follow it.
  place((index, from, found) => {
    const next = blocks.slice(index + 1, index + 3);
    return next.length < 2 || !next.every((block) => find(block, from, found.start) && !find(block, found.end));
  });
  return blocks.findIndex(({ label }, index) => index > 0 && !label);
}

/** FileCheck's own verdict stands for the blocks that end before the first missing label. */
function readVerdicts(blocks: Block[], firstMissing: number, output: Output, events: CheckEvent[]): void {
  const known = blocks.slice(0, firstMissing - 1);
  for (const block of known) block.verdict = 'pass';
  const blockBefore = (isAfter: (block: Block) => boolean): Block | undefined =>
    known[firstIndexWhere(blocks.length, (index) => index > 0 && isAfter(blocks[index]!)) - 1];
  for (const event of events) {
    if (!isFailure(event) && (event.kind !== 'match' || event.captures.length === 0)) continue;
    // An --implicit-check-not has no line among the checks, so its place in the output decides.
    const offset = event.source?.origin && output.canonical.fromOriginal(event.input).start;
    const block = blockBefore(({ directives, label }) =>
      offset === undefined ? directives[0]!.line > event.source!.line : (label?.start ?? Infinity) > offset,
    );
    if (block && isFailure(event)) block.verdict = 'fail';
    else block?.captures.push(...event.captures);
  }
}

/** A label that is missing in its place may be found in another, where no other label is. */
function findMovedBlocks(blocks: Block[], find: FindLabel, output: Output): void {
  const lineOf = ({ start }: Span): number => output.lineAt(start);
  const taken = new Set(blocks.flatMap(({ label }) => (label ? lineOf(label) : [])));
  for (const block of blocks.slice(1).filter(({ label }) => !label)) {
    const places: Span[] = [];
    for (let found = find(block, 0); found && places.length < MAX_LABEL_MATCHES;) {
      const line = lineOf(found);
      if (!taken.has(line)) places.push(found);
      found = line + 1 < output.lineCount ? find(block, output.start(line + 1)) : undefined;
    }
    const headers = places.filter((place) => output.startsFunction(lineOf(place)));
    const isCall = (place: Span): boolean => /\b(?:call|invoke|declare)\b/.test(output.line(lineOf(place)));
    if (headers.length === 1) block.movedTo = headers[0];
    else if (places.length === 1 && !isCall(places[0]!)) block.movedTo = places[0];
    if (block.movedTo) taken.add(lineOf(block.movedTo));
  }
}

/**
 * A block joins the one before it if its label is missing, or if both fail and one of their labels matches twice.
 * The pairing of their lines then decides where the label belongs.
 */
function joinUnsureBlocks(blocks: Block[], find: FindLabel, output: Output): Block[] {
  const joined: Block[] = [];
  let previous: Block | undefined;
  let wasAmbiguous = false;
  for (const [index, block] of blocks.entries()) {
    const { label, movedTo } = block;
    const ahead = blocks.slice(index + 1, index + LABELS_AHEAD);
    const limit = index + LABELS_AHEAD < blocks.length ? ahead.findLast((later) => later.label)?.label!.end : undefined;
    const isAmbiguous =
      label !== undefined &&
      block.verdict === 'fail' &&
      find(block, output.start(output.lineAt(label.end) + 1), limit) !== undefined;
    if (previous && !movedTo && (!label || (isAmbiguous && (previous.verdict === 'fail' || wasAmbiguous)))) {
      for (const directive of block.directives) previous.directives.push(directive);
      previous.verdict = 'fail';
    } else {
      if (previous && label) previous.end = block.start = label.start;
      if (!movedTo) previous = block;
      joined.push(block);
    }
    wasAmbiguous = isAmbiguous;
  }
  return joined;
}
