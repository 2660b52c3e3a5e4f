// The differences of two plain lines where no search is needed to find them, as for most lines of a large commit.
import { type Bytes, commonEnds } from '../../text/bytes';
import type { Hunk } from '../align/diff-tokens/hunks';

/** Splits a line so that its words are at the even indexes. */
const SEPARATOR = /([ ,()]+)/;
const WORD = /^[%@#$]?-?[\w.]+$/;
const WORDS = /^(?:[A-Za-z]\w* )+$/;
const MAX_REPLACED = 2;

/** Nothing unless one or two words stand for others, or some words have come or gone in one place. */
export function wordHunks(before: Bytes, after: Bytes): Hunk[] | undefined {
  return insertion(before, after) ?? replacements(before, after);
}

function insertion(before: Bytes, after: Bytes): Hunk[] | undefined {
  const [shorter, longer] = before.length < after.length ? [before, after] : [after, before];
  const start = longer.lastIndexOf(' ', commonEnds(shorter, longer).head - 1) + 1;
  const words = longer.slice(start, start + longer.length - shorter.length);
  if (start === 0 || !WORDS.test(words) || !longer.endsWith(shorter.slice(start))) return undefined;
  return [longer === after ? hunkOf('', words, start) : hunkOf(words, '', start)];
}

function replacements(before: Bytes, after: Bytes): Hunk[] | undefined {
  const [old, fresh] = [before.split(SEPARATOR), after.split(SEPARATOR)];
  if (old.length !== fresh.length) return undefined;
  const hunks: Hunk[] = [];
  for (let index = 0, at = 0; index < old.length; at += fresh[index++]!.length) {
    if (old[index] === fresh[index]) continue;
    const followsAnother = fresh[index - 1] === ' ' && old[index - 2] !== fresh[index - 2];
    if (followsAnother || !WORD.test(old[index]!) || !WORD.test(fresh[index]!)) return undefined;
    hunks.push(hunkOf(old[index]!, fresh[index]!, at));
  }
  const wordCount = (old.length + 1) / 2;
  return hunks.length > 0 && hunks.length <= Math.min(MAX_REPLACED, wordCount / 2) ? hunks : undefined;
}

function hunkOf(before: Bytes, after: Bytes, start: number): Hunk {
  const output = { start, end: start + after.length };
  return { before, resolved: before, after, check: { start, end: start + before.length }, output };
}
