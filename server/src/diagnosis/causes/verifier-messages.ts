// Compares what an expected-* comment quotes with what a diagnostic says.
import { diffArrays } from 'diff';
import { LimitExceeded, StepBudget } from '../../filecheck/limits';
import { GeneralSearch } from '../../filecheck/regex/general-search';
import { parseRegex } from '../../filecheck/regex/parse';
import { stepsOf } from '../../filecheck/regex/steps';
import type { Bytes } from '../../text/bytes';
import { escapeRegex } from '../../text/plain-text';
import type { Span } from '../../text/span';
import { regexesIn } from '../../verify/expectation';
import { quote } from '../wording';

/** What stands between the braces of an expectation. */
export interface Quotation {
  text: Bytes;
  isRegex: boolean;
}

/** The part of a message that stands where a quotation stood in its former wording. */
export interface Excerpt {
  span: Span;
  /** The share of the quotation's words that the message still has, in order. */
  likeness: number;
  /** Each regex of the quotation, without braces, and the stretch of the message between the words around it. */
  regexes: { source: Bytes; gap: Span }[];
}

interface Token extends Span {
  text: Bytes;
  isRegex?: boolean;
}

/** From this likeness on, two messages are taken for one diagnostic. */
export const ALIKE = 0.5;
const MAX_TOKENS = 300;
/** An excerpt takes in this many more tokens, if that brings it to an end of the message. */
const NEAR_AN_END = 6;

export function matchesMessage({ text, isRegex }: Quotation, message: Bytes): boolean {
  if (message === text) return true;
  if (!isRegex) return message.includes(text.includes('\\n') ? text.split('\\n', 1)[0]! : text);
  let source = '';
  let done = 0;
  for (const { start, end } of regexesIn(text) ?? []) {
    source += `${escapeRegex(text.slice(done, start))}(${text.slice(start + 2, end - 2)})`;
    done = end;
  }
  // Unlike FileCheck's, these regexes treat a line break as any other character.
  return searches(source + escapeRegex(text.slice(done)), message.replaceAll('\n', ' '));
}

/** Whether a POSIX regex matches somewhere in a text. */
export function searches(source: Bytes, text: Bytes): boolean {
  const { root, error } = parseRegex(source);
  if (error) return false;
  try {
    const search = new GeneralSearch(stepsOf(root, false));
    return search.search({ text, exact: text }, false, new StepBudget(text.length)) !== undefined;
  } catch (thrown) {
    if (thrown instanceof LimitExceeded) return false;
    throw thrown;
  }
}

export function excerptOf(quotation: Quotation, message: Bytes): Excerpt {
  const old = tokensOf(quotation);
  const now = tokensOf({ text: message, isRegex: false });
  const partners = partnersOf(old, now);
  const words = old.flatMap((token, index) => (/^\w/.test(token.text) ? [index] : []));
  const kept = words.filter((index) => partners[index] !== undefined);
  const likeness = words.length > 0 ? kept.length / words.length : 0;

  const regexes = old.flatMap(({ text, isRegex }, index) => {
    if (!isRegex) return [];
    const before = partners.slice(0, index).findLast((partner) => partner !== undefined);
    const after = partners.slice(index).find((partner) => partner !== undefined);
    const gap = { start: now[before ?? -1]?.end ?? 0, end: now[after ?? -1]?.start ?? message.length };
    return [{ source: text.slice(2, -2), gap }];
  });
  if (likeness < ALIKE) return { span: { start: 0, end: message.length }, likeness, regexes };

  // Punctuation is too common to anchor an end, so what lies beyond the outermost kept words goes by its length.
  const [first, last] = [kept[0]!, kept.at(-1)!];
  const reach = (beyond: Token[], room: number, isSame: boolean): number => {
    if (isSame) return beyond.length;
    return beyond.some((token) => token.isRegex) || room <= beyond.length + NEAR_AN_END ? room : beyond.length;
  };
  const [from, to] = [partners[first]!, partners[last]!];
  const isAt = (tokens: Token[], at: number): boolean =>
    tokens.every(({ text }, step) => now[at + step]?.text === text);
  const [before, after] = [old.slice(0, first), old.slice(last + 1)];
  const start = now[from - reach(before, from, isAt(before, from - before.length))]!.start;
  const end = now[to + reach(after, now.length - 1 - to, isAt(after, to + 1))]!.end;
  return { span: withWholeQuotes(message, { start, end }, quotation.text), likeness, regexes };
}

/** A message as code in a sentence, where a backtick of its own would end the code. */
export function quoteMessage(message: Bytes, limit = 160): string {
  return quote(message.replaceAll('`', "'"), limit);
}

/** What differs between two wordings, in whole words. */
export function differingWords(before: Bytes, after: Bytes): [Bytes, Bytes] {
  const [old, now] = [before.trim().split(' '), after.trim().split(' ')];
  while (old.length > 0 && old[0] === now[0]) [old, now].forEach((words) => words.shift());
  while (old.length > 0 && old.at(-1) === now.at(-1)) [old, now].forEach((words) => words.pop());
  return [old.join(' '), now.join(' ')];
}

function tokensOf({ text, isRegex }: Quotation): Token[] {
  const pattern = isRegex ? /(\{\{.*?\}\})|[\w\x80-\xff]+|\S/g : /[\w\x80-\xff]+|\S/g;
  const tokens: Token[] = [];
  for (const { 0: whole, 1: regex, index } of text.matchAll(pattern)) {
    const token = { text: whole, start: index, end: index + whole.length, isRegex: regex !== undefined };
    if (tokens.push(token) === MAX_TOKENS) break;
  }
  return tokens;
}

/** For each old token, the index of the same token among the new ones. */
function partnersOf(old: Token[], now: Token[]): (number | undefined)[] {
  const partners: (number | undefined)[] = [];
  let at = 0;
  const textsOf = (tokens: Token[]): Bytes[] => tokens.map(({ text }) => text);
  for (const { added, removed, count } of diffArrays(textsOf(old), textsOf(now))) {
    if (added) at += count;
    else for (let step = 0; step < count; step++) partners.push(removed ? undefined : at++);
  }
  // A word that the message has twice belongs next to the words that follow it.
  for (let index = old.length - 2; index >= 0; index--) {
    const next = partners[index + 1];
    const isAlone = partners[index] !== undefined && partners[index - 1] !== partners[index]! - 1;
    const startsQuotation = partners.slice(0, index + 1).every((each, step) => each === partners[0]! + step);
    if (next && (isAlone || startsQuotation) && now[next - 1]!.text === old[index]!.text) partners[index] = next - 1;
  }
  return partners;
}

/** Widens a span that would cut a quoted name in two, unless the author did so too. */
function withWholeQuotes(message: Bytes, { start, end }: Span, former: Bytes): Span {
  const names = /(?<!\w)'[^']*'(?!\w)/g;
  if (/(?<!\w)'|'(?!\w)/.test(former.replace(names, ''))) return { start, end };
  for (const { 0: name, index } of message.matchAll(names)) {
    if (index < start && start < index + name.length) start = index;
    if (index < end && end < index + name.length) end = index + name.length;
  }
  return { start, end };
}
