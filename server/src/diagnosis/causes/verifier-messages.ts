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
  isRegex: boolean;
}

/** From this likeness on, a message is shown as another wording of a quotation. That does not make its repair sure. */
export const MIN_LIKENESS = 0.5;
/** A name or a type in a message. An apostrophe inside a word opens none. */
export const QUOTED_NAME = /(?<!\w)'.*?'(?!\w)|".*?"|`.*?`/g;
const MAX_TOKENS = 300;
/** An excerpt takes in this many more tokens, if that brings it to an end of the message. */
const TOKENS_TO_AN_END = 6;
const QUOTE_LENGTH = 120;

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
  if (likeness < MIN_LIKENESS) return { span: { start: 0, end: message.length }, likeness, regexes: [] };

  // Punctuation is too common to anchor an end, so the excerpt grows outwards from the outermost words that are kept.
  const [first, last] = [kept[0]!, kept.at(-1)!];
  const [from, to] = [partners[first]!, partners[last]!];
  const start = now[from - reach(old.slice(0, first).reverse(), now.slice(0, from).reverse())]!.start;
  const end = now[to + reach(old.slice(last + 1), now.slice(to + 1))]!.end;
  const span = withWholeNames(message, { start, end });
  const regexes = old.flatMap(({ text, isRegex }, index) => {
    if (!isRegex) return [];
    const before = partners.slice(0, index).findLast((partner) => partner !== undefined);
    const after = partners.slice(index).find((partner) => partner !== undefined);
    const gap = { start: now[before ?? -1]?.end ?? span.start, end: now[after ?? -1]?.start ?? span.end };
    return { source: text.slice('{{'.length, -'}}'.length), gap };
  });
  return { span, likeness, regexes };
}

/** How many of the message's tokens to take for those that the quotation had beyond a kept word. Both run outwards. */
function reach(old: Token[], now: Token[]): number {
  if (old.every(({ text }, index) => now[index]?.text === text)) return old.length;
  return old.some(({ isRegex }) => isRegex) || now.length <= old.length + TOKENS_TO_AN_END ? now.length : old.length;
}

/** A message as code in a sentence, where a backtick of its own would end the code. */
export function quoteMessage(message: Bytes, limit = QUOTE_LENGTH): string {
  return quote(message.replaceAll('`', "'"), limit);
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
    if (next && now[next - 1]!.text === old[index]!.text && partners[index] !== undefined) partners[index] = next - 1;
  }
  return partners;
}

/** Widens a span that would cut a quoted name in two. */
function withWholeNames(message: Bytes, { start, end }: Span): Span {
  for (const { 0: name, index } of message.matchAll(QUOTED_NAME)) {
    if (index < start && start < index + name.length) start = index;
    if (index < end && end < index + name.length) end = index + name.length;
  }
  return { start, end };
}
