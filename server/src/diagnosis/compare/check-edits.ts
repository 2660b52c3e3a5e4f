// What some replacements do to a test's checks: which go, which come, and which of those are the same check reworded.
import { diffArrays } from 'diff';
import { groupBy } from '../../base/group-by';
import { firstIndexWhere } from '../../base/sorted';
import type { Bytes } from '../../text/bytes';
import type { Span } from '../../text/span';
import { similarity, wordsOf } from '../align/pair-lines/similarity';
import { LEAST_LIKENESS, LIKENESS } from '../align/weights';
import { tokensOf } from '../output/tokens';
import { type Check, readTest, type TestLine, type TestText } from '../record/test-text';
import { applyReplacements, placedAfterEdit, type Replacement } from '../repair/repair';

export interface EditedCheck extends Check {
  /** The name in its block's label. */
  block: Bytes;
  /** The index of the repair that it belongs to. */
  repair: number;
}

/** The edits of one block, under all its prefixes. */
export interface BlockEdit {
  removed: EditedCheck[];
  added: EditedCheck[];
  /** A check that was split between prefixes is in several pairs. */
  pairs: { before: EditedCheck; after: EditedCheck }[];
  /** All the checks of the block. */
  oldChecks: Check[];
  newChecks: Check[];
}

/** Some tokens of a pattern, and those that stand in their place. A regex or a variable is one token. */
export interface PatternHunk {
  removed: Bytes[];
  added: Bytes[];
  /** The tokens on either side, blanks aside. They are absent at the pattern's ends. */
  previous?: Bytes;
  next?: Bytes;
}

/** How many of a repair's removed checks an added one is compared with. */
const MAX_CANDIDATES = 12;
const MAX_TOKEN_EDITS = 200;
const WHOLE_LINE = { prefix: '', kind: 'next', count: 1, literal: true, column: 0, block: '' } as const;
const SYNTAX = /(\[\[[#$@\w](?:[^[\]]|\[[^\]]*\]+?(?=[^\]]|\]\]))*\]\]|\{\{.*?\}\}+)/;

export function blockEditsOf(before: TestText, repairs: Replacement[][]): BlockEdit[] {
  const placed = placedAfterEdit(repairs.flatMap((own, repair) => own.map((each) => ({ ...each, repair }))));
  const after = readTest(applyReplacements(before.text, placed));
  const [removed, added]: [EditedCheck[], EditedCheck[]] = [[], []];
  for (const { span, newSpan, repair } of placed) {
    for (const check of checksIn(before, span, repair)) removed.push(check);
    for (const check of checksIn(after, newSpan, repair)) added.push(check);
  }
  const paired = pairsOf(removed, added);
  // A label may be what has changed, so a reworded check stays in its old block.
  const oldBlockOf = new Map(paired.map(({ before: old, after: fresh }) => [fresh.block, old.block]));
  const blockOf = ({ block }: { block: Bytes }): Bytes => oldBlockOf.get(block) ?? block;
  const [removedIn, addedIn] = [groupBy(removed, ({ block }) => block), groupBy(added, blockOf)];
  const pairsIn = groupBy(paired, (pair) => pair.before.block);
  const isCheck = ({ check }: TestLine): boolean => check !== undefined;
  const oldIn = groupBy(before.lines.filter(isCheck), ({ block }) => block);
  const newIn = groupBy(after.lines.filter(isCheck), blockOf);
  return [...new Set([...removedIn.keys(), ...addedIn.keys()])].map((block) => ({
    removed: removedIn.get(block) ?? [],
    added: addedIn.get(block) ?? [],
    pairs: pairsIn.get(block) ?? [],
    oldChecks: (oldIn.get(block) ?? []).map(({ check }) => check!),
    newChecks: (newIn.get(block) ?? []).map(({ check }) => check!),
  }));
}

/** The same for a file of expected output, each line of which is as good as a check. */
export function outputEditOf(before: Bytes, repairs: Replacement[][]): BlockEdit {
  const asChecks = (text: Bytes, repair: number): EditedCheck[] =>
    (text.match(/\S.*/g) ?? []).map((pattern) => ({ ...WHOLE_LINE, pattern, repair }));
  const removed = repairs.flatMap((own, repair) =>
    own.flatMap(({ span }) => asChecks(before.slice(span.start, span.end), repair)),
  );
  const added = repairs.flatMap((own, repair) => own.flatMap(({ text }) => asChecks(text, repair)));
  return { removed, added, pairs: pairsOf(removed, added), oldChecks: removed, newChecks: added };
}

/** The checks whose keywords or patterns a span touches. */
function checksIn({ lines }: TestText, { start, end }: Span, repair: number): EditedCheck[] {
  const checks: EditedCheck[] = [];
  const first = firstIndexWhere(lines.length, (at) => lines[at]!.start + lines[at]!.content.length > start);
  for (let line = first; start < end && line < lines.length && lines[line]!.start < end; line++) {
    const { check, block } = lines[line]!;
    if (check) checks.push({ ...check, block, repair });
  }
  return checks;
}

/** An added check is paired with one that had the same pattern, or else with the likest of its own repair. */
function pairsOf(removed: EditedCheck[], added: EditedCheck[]): BlockEdit['pairs'] {
  const keyOf = ({ block, pattern }: EditedCheck): Bytes => `${block}\n${pattern.replace(/\s+/g, ' ')}`;
  const [removedByKey, addedKeys] = [groupBy(removed, keyOf), new Set(added.map(keyOf))];
  const pairs = added.flatMap((after) => {
    const same = removedByKey.get(keyOf(after));
    return same ? { before: same.length > 1 ? same.shift()! : same[0]!, after } : [];
  });
  const reworded = groupBy(
    removed.filter((check) => !addedKeys.has(keyOf(check))),
    ({ repair }) => repair,
  );
  for (const [repair, fresh] of groupBy(
    added.filter((check) => !removedByKey.has(keyOf(check))),
    (check) => check.repair,
  )) {
    const old = reworded.get(repair) ?? [];
    for (const [index, after] of fresh.entries()) {
      const before =
        old.length === fresh.length ? old[index] : likest(after, old, Math.floor((index * old.length) / fresh.length));
      if (before) pairs.push({ before, after });
    }
  }
  return pairs;
}

function likest(check: EditedCheck, candidates: EditedCheck[], centre: number): EditedCheck | undefined {
  const first = Math.max(0, centre - MAX_CANDIDATES / 2);
  let best: { check?: EditedCheck; likeness: number } = { likeness: LEAST_LIKENESS.usual };
  for (const other of candidates.slice(first, first + MAX_CANDIDATES)) {
    const likeness = likenessOf(other, check);
    if (likeness > best.likeness) best = { check: other, likeness };
  }
  return best.check;
}

const wordsOfCheck = new WeakMap<Check, ReturnType<typeof wordsOf>>();

/** From 0 to 1, by the words outside regexes and variables. */
export function likenessOf(before: Check, after: Check): number {
  for (const check of [before, after])
    if (!wordsOfCheck.has(check))
      wordsOfCheck.set(
        check,
        wordsOf(
          check.pattern
            .split(SYNTAX)
            .filter((_, at) => at % 2 === 0)
            .join('%'),
        ),
      );
  return similarity(wordsOfCheck.get(before)!, wordsOfCheck.get(after)!, LIKENESS.extraWord.next);
}

export function patternHunksOf(before: Check, after: Check): PatternHunk[] {
  const [old, fresh] = [tokensOfCheck(before), tokensOfCheck(after)];
  const parts = diffArrays(old, fresh, { maxEditLength: MAX_TOKEN_EDITS });
  if (!parts) return [{ removed: old, added: fresh }];
  const hunks: PatternHunk[] = [];
  let previous: Bytes | undefined;
  let open: PatternHunk | undefined;
  for (const { added, removed, value } of parts) {
    if (added || removed) {
      if (!open) hunks.push((open = { removed: [], added: [], previous }));
      open[added ? 'added' : 'removed'].push(...value);
    } else {
      if (open) open.next = value[0];
      [previous, open] = [value.at(-1), undefined];
    }
  }
  return hunks;
}

/** Without blanks. A sigil belongs to the regex or the variable that follows it. */
export function tokensOfCheck({ pattern, literal }: Check): Bytes[] {
  const tokens: Bytes[] = [];
  for (const [index, piece] of (literal ? [pattern] : pattern.split(SYNTAX)).entries()) {
    if (index % 2 === 0) tokens.push(...tokensOf(piece));
    else tokens.push(/^[%@!#^]$/.test(tokens.at(-1) ?? '') ? tokens.pop()! + piece : piece);
  }
  return tokens.filter((token) => token.trim() !== '');
}
