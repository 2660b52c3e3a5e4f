// lit keywords that were meant and are not seen, and those that are seen and were not meant.
import { litHas } from '../../script/dialect';
import { findKeywordLines } from '../../script/keyword-lines';
import type { KeywordLine } from '../../script/script';
import type { Bytes } from '../../text/bytes';
import { directiveAt } from '../model/lookup';
import type { TestModel } from '../model/model';
import { lineUseOf, type StrayWord, strayWordsOf, TAKEN } from '../model/stray-words';
import { skeletonOf, slipBetween } from '../spelling';
import { type Finding, type Fix, quote, replaceWith } from './finding';
import { isWordy } from './prose';

const COMMAND = /%[sStp{]|\bFileCheck\b|\\$|^\s*%[a-z]/;
const NAME = String.raw`!?\(*!?[\w.=+-]*(?:\{\{.{1,80}?\}\}[\w.=+-]*){0,5}\)*`;
const CONDITION = new RegExp(String.raw`^\s*(?:\*|(?=\S)${NAME}(?: ?(?:,|&&|\|\|) ?${NAME}){0,20})\s*$`);
const DEFINITION = /^\s*%\{[\w:-]+\}\s*=/;

/** What follows each keyword. Without it, the word is prose. */
const BODIES: Record<string, RegExp> = {
  RUN: COMMAND,
  REQUIRES: CONDITION,
  UNSUPPORTED: CONDITION,
  XFAIL: CONDITION,
  DEFINE: DEFINITION,
  REDEFINE: DEFINITION,
  ALLOW_RETRIES: /^\s*\d+\s*$/,
};
const KEYWORDS = Object.keys(BODIES);
const ENDING = /^(?::|[ \t]{1,20}:|[ \t]?;|(?=[ \t]))/;
/** The usual ways to switch a line off. */
const SWITCHED_OFF = /^[xX_]|[xX_]$/;
/** A keyword may follow code, if a comment starts between them. */
const COMMENT_START = /(?:^|\/\/|\/\*|[;#@!]|--|^\s*(?:dnl|REM|rem|[cC])\s)[^\w'"`]*$/;

export function misspelledKeywords(model: TestModel): Finding[] {
  const end = model.script.keywordLines.find(({ keyword }) => keyword === 'END')?.keywordSpan.start ?? Infinity;
  return strayWordsOf(model).flatMap((word) => (word.start < end && misspelledKeyword(word, model)) || []);
}

function misspelledKeyword(word: StrayWord, model: TestModel): Finding | undefined {
  const { text, rest, start } = word;
  const keyword = text.length <= 14 && !word.trailing ? keywordMeantBy(text) : undefined;
  const ending = keyword && ENDING.exec(rest)?.[0];
  if (!keyword || ending === undefined) return undefined;
  if (keyword.endsWith('DEFINE') && !litHas(model.context.litVersion, 'defines')) return undefined;
  const body = rest.slice(ending.length, 300);
  const { leaders, uses } = lineUseOf(model);
  if (leaders.size > 0 && !leaders.has(word.leader.split(/\s/).at(-1)!)) return undefined;
  const isAmongKeywords = uses[word.line - 1] === TAKEN || uses[word.line + 1] === TAKEN;
  const isShouted = text === text.toUpperCase();
  const isCommand =
    keyword === 'RUN' && isShouted && body.trim() !== '' && (isAmongKeywords || ending !== '') && !isWordy(body);
  if (!BODIES[keyword]!.test(body) && !isCommand) return undefined;
  if (text !== keyword && ending !== ':' && !(isShouted && isAmongKeywords)) return undefined;
  if (!isShouted && (word.leader === '' || !(isAmongKeywords || word.line === 0 || /\| *FileCheck/.test(body))))
    return undefined;

  const span = { start, end: start + text.length + ending.length };
  const fixes = [replaceWith(span, `${keyword}:`, true)];
  return text === keyword
    ? {
        code: 'missing-colon',
        span,
        message: `lit skips this line: a colon must come right after '${keyword}'.`,
        fixes,
      }
    : { code: 'misspelled-keyword', span, message: `lit skips this line. Did you mean '${keyword}:'?`, fixes };
}

function keywordMeantBy(text: Bytes): string | undefined {
  const written = skeletonOf(text);
  const exact = KEYWORDS.find((keyword) => skeletonOf(keyword) === written);
  if (exact) return /^_|_$/.test(text) ? undefined : exact;
  if (/^ALLOWRETRY$/.test(written)) return 'ALLOW_RETRIES';
  const near = KEYWORDS.find((keyword) => slipBetween(written, skeletonOf(keyword)));
  return near && SWITCHED_OFF.test(text) && !(near === 'XFAIL' && /^x[^x]*$/i.test(text)) ? undefined : near;
}

export function accidentalKeywords(model: TestModel): Finding[] {
  return model.script.keywordLines.flatMap((line) => {
    const { keyword, keywordSpan: span } = line;
    const { source } = model;
    const before = source.bytes.slice(
      Math.max(source.lineSpan(source.lineAt(span.start)).start, span.start - 200),
      span.start,
    );
    const directive = model.readings.map((reading) => directiveAt(reading, span.start)).find(Boolean);
    const inPattern = directive !== undefined && span.start >= directive.keyword.end;
    if (!directive && COMMENT_START.test(before) && !/\w-+$/.test(before)) return [];
    const written = source.bytes.slice(span.start, span.end);
    const effect = keyword === 'END' ? 'reads no RUN line after it' : `acts on the rest of the line`;
    return {
      code: 'accidental-keyword',
      span,
      message: `lit sees its keyword ${quote(written)} anywhere on a line, even here, and ${effect}.`,
      quiet: keyword === 'END' && !hidesKeywords(line, model),
      fixes: inPattern && !directive.literal ? [escapeInPattern(line)] : [],
    };
  });
}

function hidesKeywords({ body }: KeywordLine, { source, context }: TestModel): boolean {
  return findKeywordLines(source.bytes.slice(body.end).replaceAll('END.', ''), context.litVersion).length > 0;
}

function escapeInPattern({ keyword, keywordSpan: { end } }: KeywordLine): Fix {
  const regex = keyword === 'END' ? String.raw`{{\.}}` : '{{:}}';
  return replaceWith({ start: end - 1, end }, regex, true, `Hide it from lit with ${regex}`);
}
