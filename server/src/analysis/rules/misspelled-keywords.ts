// lit keywords that were meant, and that lit does not see.
import { litHas } from '../../script/dialect';
import type { Bytes } from '../../text/bytes';
import { knownFeatures } from '../model/conditions';
import { linesOf, type StrayWord, strayWordsOf } from '../model/lines';
import type { TestModel } from '../model/model';
import { skeletonOf, slipBetween } from '../spelling';
import { type Finding, replaceWith } from './finding';
import { announcesPostponement, continuesSentence, isWordy } from './prose';

const PROGRAM = String.raw`(?:true|false)\s*$|(?:echo|rm|mkdir|cd|cp|cat|env|grep|diff|touch|split-file) `;
const COMMAND = new RegExp(
  String.raw`%[sStp](?![a-z]| =)|%\{|\bFileCheck\b|\\$|^\s*(?:%[a-z][\w-]* +[^=]|(?:not )?(?:${PROGRAM}))`,
);
const FEATURE = String.raw`[!(]{0,4}(?=[\w{])[\w.=+-]*(?:\{\{[^\s}]{1,80}\}\}[\w.=+-]*){0,5}\){0,4}`;
const CONDITION = new RegExp(String.raw`^\s*(?:\*|${FEATURE}(?: ?(?:,|&&|\|\|) ?${FEATURE}){0,20})\s*$`);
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
const KEYWORDS = Object.keys(BODIES).map((keyword) => ({ keyword, skeleton: skeletonOf(keyword) }));
const ENDING = /^(?::|[ \t]{1,20}:|[ \t]?;|(?=[ \t]))/;
const MAX_BODY = 300;
/** The usual ways to switch a line off, and words that are more likely prefixes. */
const DELIBERATE = /^_|_$|^X(?:R?UN|XFAIL|REQ|UNS|DEF)|[^X]X$|^FAIL$|^R_UN|^RU_N|\d/i;

export function misspelledKeywords(model: TestModel): Finding[] {
  const end = model.script.keywordLines.find(({ keyword }) => keyword === 'END')?.keywordSpan.start ?? Infinity;
  const meanings = new Map<Bytes, string | undefined>();
  return strayWordsOf(model).flatMap((word) => {
    if (word.trailing || word.start >= end) return [];
    if (!meanings.has(word.text)) meanings.set(word.text, keywordMeantBy(word.text));
    const keyword = meanings.get(word.text);
    const ending = keyword && ENDING.exec(word.rest)?.[0];
    if (!keyword || ending === undefined || !isMeantAsKeyword(word, keyword, ending, model)) return [];
    return findingFor(word, keyword, ending, model);
  });
}

export function keywordMeantBy(text: Bytes): string | undefined {
  if (text.length > 'ALLOW_RETRIES'.length + 1 || DELIBERATE.test(text)) return undefined;
  const written = skeletonOf(text).replace(/RETRY$/, 'RETRIES');
  const exact = KEYWORDS.find(({ skeleton }) => skeleton === written);
  return (exact ?? KEYWORDS.find(({ skeleton }) => slipBetween(written, skeleton)))?.keyword;
}

function isMeantAsKeyword(
  { text, rest, leader, line }: StrayWord,
  keyword: string,
  ending: Bytes,
  model: TestModel,
): boolean {
  const lines = linesOf(model);
  const body = rest.slice(ending.length, MAX_BODY);
  if (keyword.endsWith('DEFINE') && !litHas(model.context.litVersion, 'defines')) return false;
  if (lines.leaders.size > 0 && !lines.leaders.has(leader)) return false;
  const isBesideOthers = lines.isBesideKeyword(line);
  const fits = BODIES[keyword]!.test(body);
  if (text !== text.toUpperCase()) {
    const isInPlace = isBesideOthers || line === 0 || /\| *FileCheck/.test(body);
    return fits && isInPlace && ending === ':' && (leader !== '' || keyword === 'RUN');
  }
  if (ending === '' && continuesSentence(body) && !/%[st]\b/.test(body)) return false;
  const isHeading = ending === '' && BODIES[keyword] === CONDITION && isPlainWord(body.trim(), model);
  if (isHeading || (text !== keyword && ending !== ':')) return fits && isBesideOthers;
  // A command has no fixed shape, so anything that is not English may be one.
  const mayBeCommand = keyword === 'RUN' && /^\s*[a-z|>-]/.test(body) && !isWordy(body);
  return fits || (mayBeCommand && (isBesideOthers || (text === keyword && ending !== '')));
}

function isPlainWord(text: Bytes, model: TestModel): boolean {
  return /^[A-Za-z.]+$/.test(text) && !knownFeatures(model).includes(text);
}

function findingFor({ text, start, line }: StrayWord, keyword: string, ending: Bytes, model: TestModel): Finding {
  const span = { start, end: start + text.length + ending.length };
  const quiet = linesOf(model).paragraphAbove(line).some(announcesPostponement);
  const isColon = text === keyword;
  const advice = isColon ? `: a colon must come right after '${keyword}'.` : `. Did you mean '${keyword}:'?`;
  return {
    code: isColon ? 'missing-colon' : 'misspelled-keyword',
    span,
    message: `lit skips this line${advice}`,
    quiet,
    fixes: [replaceWith(span, `${keyword}:`, !quiet)],
  };
}
