// Where a block's new checks accept what its old ones refused, other than the change itself.
import { matchesWhole } from '../../filecheck/regex/ends';
import type { Bytes } from '../../text/bytes';
import { isNextLine } from '../align/entries';
import type { Check } from '../record/test-text';
import { type BlockEdit, type EditedCheck, type PatternHunk, patternHunksOf, tokensOfCheck } from './check-edits';

export interface Weakening {
  how: 'untied' | 'count' | 'wildcard' | 'unbound' | 'shortened' | 'dropped';
  /** What was checked, and no longer is. */
  text: Bytes;
  repair: number;
}

/** LLVM's scripts start a new run at each block of a function, and write these regexes wherever they apply. */
const BLOCK_START = /^(?:\S+:(?: |$)|(?:#+|;|\/\/|@) %bb\.\d+:|bb\.\d+)/;
const SCRIPT_REGEX = /^\{\{(?:\.\*#\+|\[-?0-9\]\+|\\\.\?LCPI.*|\\?\.\*\(%rip\)| *\$)\}\}$/;
const REGEX = /^[%@!#^]?\{\{(.*)\}\}$/;
const USE = /^[%@!#^]?\[\[#?(\$?\w+)\]\]$/;
const DEFINITION = /^[%@!#^]?\[\[#?(\$?\w+):/;
const VALUE_NAME = /^%[\w.]+$/;

export function weakeningsOf(edit: BlockEdit, isGenerated: boolean): Weakening[] {
  const found = [...untied(edit, isGenerated), ...droppedNots(edit)];
  for (const { before, after } of edit.pairs) {
    const { repair } = after;
    if (after.count < before.count) found.push({ how: 'count', text: before.pattern, repair });
    // A script covers whole lines, so only a regex or a capture can take something away.
    if (before.pattern === after.pattern || before.kind === 'not' || (isGenerated && !hasNewSyntax(before, after)))
      continue;
    const hunks = patternHunksOf(before, after);
    // Words that have only moved to another place of the pattern make it no shorter.
    const isShorter = tokensOfCheck(after).length < tokensOfCheck(before).length;
    for (const hunk of hunks.filter(({ added }) => isShorter || added.length > 0)) {
      const how = weakeningOf(hunk, edit, isGenerated);
      if (how) found.push({ how, text: hunk.removed.join(' '), repair });
    }
  }
  return found;
}

/** Whether a reworded check still matches the line that it was written for: it has only lost its end, or gained captures. */
export function matchesOldLine({ before, after }: BlockEdit['pairs'][number]): boolean {
  const [old, fresh] = [before, after].map(({ pattern }) => pattern.replace(/\s+/g, ' ')) as [Bytes, Bytes];
  // Where a script checked only an instruction's comment, its operands may have been the same all along.
  const hidden = old.indexOf('{{.*#+}}');
  const spellsWildcard = hidden > 0 && !/[#{]/.test(fresh) && fresh.startsWith(old.slice(0, hidden));
  const onlyCaptures = ({ removed, added }: PatternHunk): boolean =>
    removed.length === added.length && added.every((token) => DEFINITION.test(token));
  return old.startsWith(fresh) || spellsWildcard || patternHunksOf(before, after).every(onlyCaptures);
}

/** How firmly a kind of check fixes the place of its line. */
function firmnessOf({ kind }: Check): number {
  return kind === 'dag' ? 0 : isNextLine(kind) || kind === 'same' || kind === 'label' ? 2 : 1;
}

/** Lines that change places swap their keywords, so it takes more loose checks than before to be weaker. */
function untied({ removed, added, pairs }: BlockEdit, isGenerated: boolean): Weakening[] {
  const counts = (check: Check): boolean => check.kind !== 'not' && !(isGenerated && BLOCK_START.test(check.pattern));
  const looseness = (checks: Check[]): number =>
    checks.filter(counts).reduce((sum, check) => sum + 2 - firmnessOf(check), 0);
  if (looseness(added) <= looseness(removed)) return [];
  const loosened = pairs.filter(({ before, after }) => counts(after) && firmnessOf(after) < firmnessOf(before));
  return loosened.map(({ after: { pattern, repair } }) => ({ how: 'untied', text: pattern, repair }));
}

function droppedNots({ removed, newChecks }: BlockEdit): Weakening[] {
  const keyOf = ({ pattern }: Check): Bytes => pattern.replace(/\[\[.*?\]\]/g, '[[]]').replace(/\s+/g, ' ');
  const isNot = ({ kind }: Check): boolean => kind === 'not';
  const nots = removed.filter(isNot);
  const kept = new Set(nots.length > 0 ? newChecks.filter(isNot).map(keyOf) : []);
  return nots
    .filter((not) => !kept.has(keyOf(not)))
    .map(({ pattern, repair }) => ({ how: 'dropped', text: pattern, repair }));
}

function hasNewSyntax(before: Check, after: Check): boolean {
  const operands = after.pattern.slice(after.pattern.indexOf(' = ') + 1);
  return (operands.match(/\{\{.*?\}\}|\[\[#?\$?\w+:/g) ?? []).some((syntax) => !before.pattern.includes(syntax));
}

function weakeningOf(hunk: PatternHunk, edit: BlockEdit, isGenerated: boolean): Weakening['how'] | undefined {
  const { removed, added, previous, next } = hunk;
  const specific = removed.filter((token) => /\w/.test(token) && !REGEX.test(token) && !DEFINITION.test(token));
  if (added.length === 0) {
    const isOpenEnded = !previous || !next || isWide(previous) || (isWide(next) && next[0] === '{');
    return specific.length > 0 && isOpenEnded && !isGenerated ? 'shortened' : undefined;
  }
  for (const token of added) {
    const regex = REGEX.exec(token)?.[1];
    if (regex !== undefined && !(isGenerated && SCRIPT_REGEX.test(token))) {
      const widensRegex = isWide(token) && removed.some((old) => REGEX.test(old) && !isWide(old));
      const swallows = (old: Bytes): boolean =>
        !VALUE_NAME.test(old) && (isWide(token) || USE.test(old) || matchesWhole(regex, old));
      if (widensRegex || specific.some(swallows)) return 'wildcard';
    }
    const name = DEFINITION.exec(token)?.[1];
    const isResult = next === '=' || (previous === undefined && added.includes('='));
    if (!name || isResult || !isUnbound(name, edit)) continue;
    // A script captures a named argument where it is first mentioned. A numbered value has lost its definition.
    const used = specific.flatMap((old) => USE.exec(old)?.[1] ?? []);
    const isArgument = isGenerated && !used.includes(name) && !/^TMP\d/.test(name);
    if (used.length > 0 && !isArgument) return 'unbound';
    if (!isGenerated && specific.some((old) => !VALUE_NAME.test(old))) return 'wildcard';
  }
  return undefined;
}

function isWide(token: Bytes): boolean {
  return /\.[*+]|\[\^/.test(REGEX.exec(token)?.[1] ?? '');
}

/** Whether nothing ties a capture in an operand to one value. An argument's first mention may only have moved. */
function isUnbound(name: Bytes, { removed, newChecks }: BlockEdit): boolean {
  const wasOperand = ({ pattern }: EditedCheck): boolean => pattern.indexOf(`[[${name}:`) > pattern.indexOf(' = ');
  const isDefinedLater = ({ pattern }: Check): boolean =>
    pattern.includes(`[[${name}]] = `) || pattern.startsWith(`[[${name}]]:`);
  return !removed.some(wasOperand) && !newChecks.some(isDefinedLater);
}
