// Gathers the entries of a block's diff into the changes that a person sees. They are data: describe/ has the sentences.
import { Matcher } from '../../filecheck/match/matcher';
import type { Directive } from '../../filecheck/syntax/tree';
import type { Bytes } from '../../text/bytes';
import { opcodeOf, resultOf } from '../output/statement';
import type { Block } from './blocks';
import type { BlockDiff } from './diff-blocks';
import { type Hunk, hunksOf, keptShare } from './diff-tokens/hunks';
import { definedBy } from './diff-tokens/pattern-tokens';
import { type DiffEntry, hasLine, isUnchanged } from './entries';
import { type Evidence, patternOf, shortPatternOf } from './evidence';
import { REWRITE } from './weights';

/** What differs, with the texts that show it. `line` is a line of the output. */
export type Difference =
  | { what: 'tokens'; line: Bytes; hunks: Hunk[]; isMoved: boolean }
  | { what: 'lines'; before: Bytes[]; after: Bytes[]; soleOutput?: Bytes }
  | { what: 'line-moved'; line: Bytes; isUp: boolean; neighbour?: Bytes }
  | { what: 'line-break'; keyword: 'same' | 'next' | 'check' }
  | { what: 'out-of-reach'; pattern: Bytes; found: Bytes; isAfterLabel: boolean }
  | { what: 'shadowed'; line: Bytes; isLabel: boolean }
  | { what: 'excluded'; line: Bytes; found: Bytes; pattern: Bytes; prefix?: Bytes }
  | { what: 'block-gone'; label: Bytes; hasChecks: boolean }
  | { what: 'block-moved'; label: Bytes }
  | { what: 'count'; found: number; wanted: number }
  | { what: 'greedy' | 'shared-match'; line: Bytes }
  | { what: 'near-miss'; line: Bytes; isFullLine: boolean }
  | { what: 'unexplained'; failure: 'invalid' | 'wrong-line' | 'no-match' | 'excluded'; text: Bytes };

export interface Change {
  /** `excluded` is a violated -NOT or --implicit-check-not. */
  kind: 'changed' | 'gone' | 'new' | 'moved' | 'excluded';
  difference: Difference;
  entries: DiffEntry[];
  /** Those that it is about: none for `new`. An --implicit-check-not has an `origin`, and no place in the checks. */
  directives: Directive[];
  /** The directive on whose line it is shown. For `new`, the one that misses because of it. */
  anchor: Directive;
  /** Where all that differs is a value which another change has made or taken away, that change. */
  follows?: Change;
}

/** How many lines past a label a check that belongs before it is looked for. */
const LINES_PAST_LABEL = 3;
/** With more hunks than this, a line that is also unlike its check is told as a rewrite. */
const MANY_HUNKS = 3;

export function changesOf({ block, entries }: BlockDiff, evidence: Evidence): Change[] {
  if (block.movedTo) return [movedBlock(block, evidence)];
  const changes: Change[] = [];
  let previous: DiffEntry | undefined;
  const stretches = stretchesOf(entries, evidence);
  const following = nextWithLine(stretches);
  for (const [index, stretch] of stretches.entries()) {
    const first = stretch[0]!;
    const last = changes.at(-1);
    if (isUnchanged(first)) {
      // It only marks a place for its neighbours.
    } else if (last && last.kind !== 'excluded' && onlyNeedsKeyword(first)) last.entries.push(first);
    else changes.push(changeOf(stretch, { previous, next: following[index], block }, evidence));
    previous = stretch.findLast(hasLine) ?? previous;
  }
  linkValues(changes, evidence);
  return changes;
}

/** Lines that came, went or were rewritten side by side are one change. So is a label that is gone, with its checks. */
function stretchesOf(entries: DiffEntry[], evidence: Evidence): DiffEntry[][] {
  const isLabel = (entry: DiffEntry): boolean => entry.directive?.kind === 'label';
  const isReplaced = (entry: DiffEntry): boolean =>
    !isLabel(entry) && (entry.kind === 'new' || entry.kind === 'gone' || isRewritten(entry, evidence));
  const stretches: DiffEntry[][] = [];
  for (let start = 0, end: number; start < entries.length; start = end) {
    const first = entries[start]!;
    const isBlockGone = first.kind === 'gone' && isLabel(first);
    const joins = isBlockGone ? (entry: DiffEntry) => entry.kind === 'gone' && !isLabel(entry) : isReplaced;
    end = start + 1;
    if (isBlockGone || isReplaced(first)) while (end < entries.length && joins(entries[end]!)) end++;
    const stretch = entries.slice(start, end);
    if (stretch.some(({ kind }) => kind !== 'changed')) stretches.push(stretch);
    else for (const entry of stretch) stretches.push([entry]);
  }
  return stretches;
}

function isRewritten({ kind, isMoved, directive, likeness = 1, line }: DiffEntry, evidence: Evidence): boolean {
  if (kind !== 'changed' || isMoved || likeness >= REWRITE.otherOpcode) return false;
  const opcode = opcodeOf(shortPatternOf(directive!, evidence));
  return likeness < REWRITE.anyOpcode || opcode !== opcodeOf(evidence.output.line(line));
}

/** For each stretch, the first check after it that has a line. */
function nextWithLine(stretches: DiffEntry[][]): (DiffEntry | undefined)[] {
  const following = Array<DiffEntry | undefined>(stretches.length);
  for (let index = stretches.length - 2; index >= 0; index--)
    following[index] = stretches[index + 1]!.find(hasLine) ?? following[index + 1];
  return following;
}

/** A CHECK becomes a -NEXT, or the reverse, only because of the change before it. */
function onlyNeedsKeyword({ kind, isMoved, count, keyword, directive }: DiffEntry): boolean {
  return kind === 'holds' && !isMoved && count === undefined && keyword !== 'same' && directive!.kind !== 'same';
}

function movedBlock({ directives, movedTo }: Block, evidence: Evidence): Change {
  const label = directives[0]!;
  const line = evidence.output.lineAt(movedTo!.start);
  return {
    kind: 'moved',
    difference: { what: 'block-moved', label: patternOf(label, evidence) },
    entries: [{ kind: 'holds', directive: label, line, span: movedTo!, keyword: 'label', captures: [], isMoved: true }],
    directives,
    anchor: label,
  };
}

/** The nearest checks that have a line, and the block. */
interface Surroundings {
  previous?: DiffEntry;
  next?: DiffEntry;
  block: Block;
}

function changeOf(entries: DiffEntry[], around: Surroundings, evidence: Evidence): Change {
  const directives = entries.flatMap(({ directive }) => directive ?? []);
  const anchor =
    directives.find(({ origin }) => !origin) ??
    (around.next ?? around.previous)?.directive ??
    around.block.directives[0] ??
    evidence.file.directives[0] ??
    directives[0]!;
  const isOneCheck = entries.length === 1 && entries[0]!.kind !== 'gone' && entries[0]!.kind !== 'new';
  const difference = isOneCheck
    ? differenceOfCheck(entries[0]!, around, evidence)
    : differenceOfLines(entries, around, evidence);
  const kind = kindOf(difference);
  return { kind, difference, entries, directives: kind === 'new' ? [] : directives, anchor };
}

function kindOf(difference: Difference): Change['kind'] {
  switch (difference.what) {
    case 'excluded':
      return 'excluded';
    case 'line-moved':
      return 'moved';
    case 'block-gone':
    case 'out-of-reach':
      return 'gone';
    case 'shadowed':
      return difference.isLabel ? 'changed' : 'new';
    case 'lines':
      return difference.after.length === 0 ? 'gone' : difference.before.length === 0 ? 'new' : 'changed';
    default:
      return 'changed';
  }
}

function differenceOfCheck(entry: DiffEntry, { previous, next }: Surroundings, evidence: Evidence): Difference {
  const { output, options } = evidence;
  const { kind, runs = [], count, trouble, keyword, isMoved = false } = entry;
  const directive = entry.directive!;
  const line = output.line(entry.line);
  const pattern = shortPatternOf(directive, evidence);
  if (kind === 'shadowed') return { what: 'shadowed', line, isLabel: directive.kind === 'label' };
  if (kind === 'excluded') {
    const prefix = directive.origin ? undefined : directive.prefix;
    return { what: 'excluded', line, found: output.slice(entry.span), pattern, prefix };
  }
  const hunks = kind === 'changed' ? hunksOf(runs, line, output.start(entry.line)) : [];
  const isUnlike =
    keptShare(runs) < REWRITE.keptShare || (hunks.length > MANY_HUNKS && entry.likeness! < REWRITE.otherOpcode);
  if (hunks.length > 1 && isUnlike) return { what: 'lines', before: [pattern], after: [line] };
  if (hunks.length > 0) return { what: 'tokens', line, hunks, isMoved };
  if (isMoved) {
    const isUp = next !== undefined && next.directive!.line < directive.line;
    const neighbour = isUp ? next : previous;
    return { what: 'line-moved', line, isUp, neighbour: neighbour && output.line(neighbour.line) };
  }
  if (count !== undefined) return { what: 'count', found: count, wanted: directive.count };
  if (trouble === 'greedy') return { what: 'greedy', line };
  if (trouble && directive.kind === 'dag') return { what: 'shared-match', line: output.slice(entry.span) };
  if (trouble) return { what: 'near-miss', line, isFullLine: options.matchFullLines };
  return { what: 'line-break', keyword: keyword === 'same' || keyword === 'next' ? keyword : 'check' };
}

function differenceOfLines(entries: DiffEntry[], around: Surroundings, evidence: Evidence): Difference {
  const { output } = evidence;
  const [first] = entries as [DiffEntry];
  if (first.kind === 'gone' && first.directive!.kind === 'label')
    return { what: 'block-gone', label: shortPatternOf(first.directive!, evidence), hasChecks: entries.length > 1 };
  const nearby = entries.length === 1 && first.kind === 'gone' && outOfReach(first.directive!, around, evidence);
  if (nearby) return nearby;
  const checks = entries.flatMap(({ directive }, index) =>
    directive?.kind === 'same' && index > 0 ? [] : (directive ?? []),
  );
  const lines = new Set(entries.flatMap(({ kind, line }) => (kind === 'gone' ? [] : line)));
  // An output of one line is worth quoting, however unlike the checks it is.
  const isAllGone = lines.size === 0 && !around.previous && !around.next;
  const sole = isAllGone && output.lineCount <= 2 ? output.text.trim() : '';
  return {
    what: 'lines',
    before: checks.map((directive) => shortPatternOf(directive, evidence)),
    after: [...lines].map((line) => output.line(line)),
    soleOutput: sole === '' || sole.includes('\n') ? undefined : sole,
  };
}

/** For a check without a line, whose pattern matches just outside its reach. */
function outOfReach(
  directive: Directive,
  { previous, block }: Surroundings,
  evidence: Evidence,
): Difference | undefined {
  const { file, output, options } = evidence;
  if (directive.kind !== 'check' && directive.kind !== 'dag') return undefined;
  const foundIn = (start: number, end: number): Bytes | undefined => {
    const found = new Matcher(output.canonical, options, file.defined).find(directive, start, end);
    return Array.isArray(found) ? undefined : output.slice(found);
  };
  const pattern = shortPatternOf(directive, evidence);
  const passed = previous && foundIn(output.start(previous.line), output.end(previous.line));
  if (passed) return { what: 'out-of-reach', pattern, found: passed, isAfterLabel: false };
  const later = foundIn(block.end, output.end(output.lineAt(block.end) + LINES_PAST_LABEL));
  const isClaimed = (other: Directive): boolean =>
    other.line > directive.line && shortPatternOf(other, evidence) === pattern;
  if (!later || file.directives.some(isClaimed)) return undefined;
  return { what: 'out-of-reach', pattern, found: later, isAfterLabel: true };
}

/** Sets `follows`, so that a line which only uses a new value is grouped with the line that made it. */
function linkValues(changes: Change[], { output }: Evidence): void {
  // By the name of a new value, and by the use of a variable whose definition is gone.
  const sources = new Map<Bytes, Change>();
  for (const change of changes) {
    if (change.difference.what === 'tokens') {
      const origins = change.difference.hunks.map(({ mismatch, after }) => {
        const isUndefined = mismatch && mismatch.expected === undefined;
        return mismatch && (sources.get(after) ?? (isUndefined ? sources.get(mismatch.source) : undefined));
      });
      if (origins.every(Boolean)) change.follows = origins[0];
      continue;
    }
    for (const { kind, line, directive } of change.entries) {
      const result = kind === 'new' ? resultOf(output.line(line)) : undefined;
      if (result) sources.set(result, change);
      for (const name of kind === 'gone' ? directive!.parts.map(definedBy) : [])
        if (name) sources.set(`[[${name}]]`, change);
    }
  }
}
