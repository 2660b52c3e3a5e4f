// Stray words read as directives, and whether their authors meant them as such.
import type { Bytes } from '../../text/bytes';
import type { Span } from '../../text/span';
import { linesOf, type StrayWord, strayWordsOf } from '../model/lines';
import { unusedPrefixesOf } from '../model/lookup';
import type { TestModel } from '../model/model';
import { splitName, SUFFIX } from './directive-names';
import { continuesSentence, hasPatternSyntax, isToolMessage, isWordy, speaksOfChecks } from './prose';

export interface Candidate {
  word: StrayWord;
  /** The word, with a suffix that has come loose from it. */
  name: Bytes;
  prefix: Bytes;
  modifier: Bytes;
  /** The colon, what was typed for it, or nothing. */
  ending: Bytes;
  /** Whether FileCheck would read it, if its prefix were enabled. */
  wellFormed: boolean;
  /** From the name to the ending. */
  span: Span;
  pattern: Bytes;
}

const LOOSE_SUFFIX = String.raw`[ \t]{0,3}[-=.+]?[ \t]{0,3}${SUFFIX}(?=[:{])|(?<=COUNT)[ =]\d+(?=:)`;
const MODIFIER = String.raw` ?\{[A-Za-z]{5,9}\}(?=[:-])|\{LITERAL\}`;
const FULL_WIDTH_COLON = String.raw`\xef\xbc\x9a`;
const ENDING = String.raw`:|[ \t]{1,20}:(?!:)|[ \t]?;|${FULL_WIDTH_COLON}|(?=[ \t\r\n]|$|\{\{|\[\[)`;
const TAIL = new RegExp(`(${LOOSE_SUFFIX})?(${MODIFIER})?(-${SUFFIX})?(${ENDING})`, 'y');

export function candidatesIn(model: TestModel): Candidate[] {
  const candidates: Candidate[] = [];
  for (const word of strayWordsOf(model)) {
    const previous = candidates.at(-1);
    const isInPattern = previous?.word.line === word.line && previous.ending === ':' && previous.word.leader !== '';
    TAIL.lastIndex = word.start + word.text.length;
    const tail = isInPattern ? null : TAIL.exec(model.source.bytes);
    // `W::run` is a name in C++.
    if (!tail || /^::[A-Za-z_~]/.test(word.rest)) continue;
    const [whole, loose = '', modifier = '', late = '', ending = ''] = tail;
    const name = word.text + loose + late;
    candidates.push({
      word,
      name,
      prefix: splitName(name).prefix,
      modifier,
      ending,
      wellFormed: ending === ':' && name === word.text && (modifier === '' || modifier === '{LITERAL}'),
      span: { start: word.start, end: word.start + word.text.length + whole.length },
      pattern: word.rest.slice(whole.length),
    });
  }
  return candidates;
}

/** The span of a candidate with its pattern. */
export function extentOf({ span, pattern }: Candidate): Span {
  return { start: span.start, end: span.end + pattern.replace(/(?<![ \t])[ \t]+$/, '').length };
}

/** Tells a spoiled directive from prose, a heading or code that starts with the same word. */
export function isMeantAs(meant: Bytes, candidate: Candidate, model: TestModel): boolean {
  const { word, name, ending, pattern } = candidate;
  const { prefix, hasSuffix } = splitName(meant);
  const lines = linesOf(model);
  // `// CHECK (a == b);` is a macro that was commented out.
  if (ending === '' && !name.includes('-') && /^ ?\(.*(?:\);|<<.*|,)\s*$/.test(pattern.slice(0, 400))) return false;
  if (pattern.trim() === '')
    return name === name.toUpperCase() && (meant.endsWith('-EMPTY') || name.endsWith('-COUNT'));
  if (name !== name.toUpperCase() && !name.startsWith(prefix)) {
    // Labels and YAML keys are in lower case, and so are sentences.
    if (word.leader === '' || ending === '' || !lines.leaders.has(word.leader)) return false;
    const isAmongChecks = lines.isBesideDirective(word.line) && !isWordy(pattern);
    return hasSuffix || (prefix.includes('CHECK') && (isAmongChecks || hasPatternSyntax(pattern)));
  }
  // A RUN line names this prefix and no directive has it, so this line must have been meant as one.
  if (unusedPrefixesOf(model).has(prefix) && !continuesSentence(pattern)) return true;
  if (hasSuffix) return ending !== '' || hasPatternSyntax(pattern) || !isSentence(candidate, model);
  return lines.isInPlace(word) && isPlainDirective(prefix, candidate, model);
}

/** With no suffix to go by, the pattern and the neighbouring lines decide. */
function isPlainDirective(prefix: Bytes, candidate: Candidate, model: TestModel): boolean {
  const { word, ending, pattern } = candidate;
  if (hasPatternSyntax(pattern) || isToolMessage(pattern)) return true;
  const isBesideOthers = linesOf(model).isBesideDirective(word.line);
  if (ending !== '') return prefix.includes('CHECK') || isBesideOthers || !isWordy(pattern);
  const isCode = /^[@!%]$/.test(word.leader) && model.source.bytes[word.start - 1] === word.leader && !isBesideOthers;
  if (isCode || isSentence(candidate, model)) return false;
  return prefix.includes('CHECK') ? isBesideOthers || !isWordy(pattern) : isToolOutput(candidate, isBesideOthers);
}

function isSentence({ word, pattern }: Candidate, model: TestModel): boolean {
  const lines = linesOf(model);
  // Tools print English too, and a remark comes before the checks that it explains.
  if (word.text.includes('CHECK') && lines.followsDirective(word.line) && !speaksOfChecks(pattern)) return false;
  const [above = ''] = lines.paragraphAbove(word.line);
  const isMidSentence = /[a-z,]$/.test(above) && isWordy(above);
  if (!/\S\s+\S/.test(pattern)) return isMidSentence;
  if (!isWordy(pattern)) return !lines.isBesideDirective(word.line) && continuesSentence(pattern);
  return continuesSentence(pattern) || (isMidSentence && !isToolMessage(pattern));
}

/** `; AVX2 gather` is a heading as often as a check, unless it has the marks of a tool's output. */
function isToolOutput({ word, pattern }: Candidate, isBesideOthers: boolean): boolean {
  if (isWordy(pattern) || /^\s*(?:[=+*-]\s|\(|[=#-]{3,}\s*$)/.test(pattern)) return false;
  const hasMarks = /[%@$=<[{#]|\w:|0x|\w,|\t/.test(pattern.replace(/ \([\w ,]*\)$/, '').trim());
  if (word.leader === '' || word.text.length < 3) return isBesideOthers && hasMarks;
  const isTitle = /^\s*[A-Z][a-z]+ [A-Za-z]|\.$/.test(pattern);
  return hasMarks || (isBesideOthers && !isTitle && !word.trailing);
}
