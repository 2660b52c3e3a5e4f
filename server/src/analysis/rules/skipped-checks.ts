// Lines that look like directives, and that FileCheck skips.
import type { Bytes } from '../../text/bytes';
import type { Span } from '../../text/span';
import { livePrefixesOf } from '../model/lookup';
import type { TestModel } from '../model/model';
import { lineUseOf, LIVE, type StrayWord, strayWordsOf } from '../model/stray-words';
import { DirectiveNames, type Spelling, splitName } from './directive-names';
import { type Finding, quote, replaceWith } from './finding';
import { inactivePrefixes, isSwitchedOff, PrefixMentions } from './inactive-prefixes';
import { continuesSentence, hasPatternSyntax, isHeading, isWordy } from './prose';

/** What can follow the first word of a directive: a detached suffix, a modifier, a late suffix, and a colon or its like. */
const TAIL = new RegExp(
  String.raw`^([ \t]{0,3}-?[ \t]{0,3}(?:NEXT|SAME|EMPTY|NOT|DAG|LABEL|COUNT-\d+)(?=[:{])| \d+(?=:))?` +
    String.raw`( ?\{[A-Za-z]{5,9}\})?(-[A-Z]+)?(:|[ \t]{1,20}:(?!:)|[ \t]?;|\xef\xbc\x9a|(?=[ \t]|$|\{\{|\[\[))`,
);

/** A stray word, read as a directive. */
export interface Lookalike {
  word: StrayWord;
  name: Bytes;
  modifier: Bytes;
  /** The colon, what was typed for it, or nothing. */
  ending: Bytes;
  /** From the name to the ending. */
  span: Span;
  pattern: Bytes;
}

export function skippedChecks(model: TestModel): Finding[] {
  const names = new DirectiveNames(livePrefixesOf(model));
  const mentions = new PrefixMentions(model);
  const findings: Finding[] = [];
  const wellFormed: Lookalike[] = [];
  let doneLine = -1;
  for (const word of strayWordsOf(model)) {
    const lookalike = word.line === doneLine ? undefined : lookalikeOf(word);
    if (!lookalike) continue;
    const { name, ending, modifier } = lookalike;
    const isWellFormed = ending === ':' && /^(?:\{LITERAL\})?$/.test(modifier) && name === word.text;
    const spelling = names.isLive(name) ? (isWellFormed ? undefined : { meant: [name] }) : slipFor(lookalike, names);
    if (spelling && isMeantAsDirective(lookalike, spelling, model) && !(isWellFormed && mentions.explains(name))) {
      findings.push(misspelled(lookalike, spelling));
    } else if (isWellFormed) {
      wellFormed.push(lookalike);
    }
    if (ending === ':' && word.leader !== '') doneLine = word.line;
  }
  return [...findings, ...inactivePrefixes(wellFormed, mentions, model)];
}

function lookalikeOf(word: StrayWord): Lookalike | undefined {
  const tail = TAIL.exec(word.rest);
  if (!tail) return undefined;
  const [whole, detached = '', modifier = '', late = '', ending = ''] = tail;
  const span = { start: word.start, end: word.start + word.text.length + whole.length };
  return { word, name: word.text + detached + late, modifier, ending, span, pattern: word.rest.slice(whole.length) };
}

function slipFor({ name, ending }: Lookalike, names: DirectiveNames): Spelling | undefined {
  // With two things wrong, only a name that is plainly a directive's counts.
  if (ending !== ':' && !/^[A-Z][A-Z\d_-]*-[A-Z]{3,}$/.test(name)) return undefined;
  const { prefix } = splitName(name);
  return isHeading(prefix) || isSwitchedOff(prefix) ? undefined : names.spellingOf(name);
}

function isMeantAsDirective(lookalike: Lookalike, { meant }: Spelling, model: TestModel): boolean {
  const { word, name, ending, pattern } = lookalike;
  const { uses, leaders } = lineUseOf(model);
  const hasSuffix = splitName(meant[0]!).hasSuffix;
  const isLikeOthers = leaders.has(word.leader.split(/\s/).at(-1)!);
  const isAmongOthers = uses[word.line - 1] === LIVE || uses[word.line + 1] === LIVE;
  const isShouted = name === name.toUpperCase() || name === meant[0];
  if (pattern.trim() === '' && !meant[0]!.endsWith('-EMPTY')) return false;
  if (hasSuffix && (ending !== '' || hasPatternSyntax(pattern))) return true;
  if (hasSuffix)
    return !(continuesSentence(pattern) && isWordy(pattern)) && (isAmongOthers || !followsProse(word, model));
  if (!isLikeOthers) return false;
  if (hasPatternSyntax(pattern)) return true;
  if (!isShouted) return isAmongOthers && !isWordy(pattern) && word.leader !== '' && /^check/i.test(name);
  const isPlainlyPrefix = meant[0]!.includes('CHECK');
  if (ending !== '') return isPlainlyPrefix || isAmongOthers || !isWordy(pattern);
  // `#CHECK` can be a comment, but `@FOO = ...` and `!FOO` are code.
  if (/^[@!%]$/.test(word.leader) && model.source.bytes[word.start - 1] === word.leader) return false;
  if (continuesSentence(pattern) && (isWordy(pattern) || !isAmongOthers)) return false;
  if (followsProse(word, model) && isWordy(pattern)) return false;
  if (isPlainlyPrefix) return isAmongOthers || !isWordy(pattern) || /\b(?:error|warning|note|remark):/.test(pattern);
  return isUnlikeHeading(pattern, isAmongOthers);
}

/** `; AVX2 gather` is a heading as often as a check, unless it has the marks of a tool's output. */
function isUnlikeHeading(pattern: Bytes, isAmongOthers: boolean): boolean {
  if (/\b(?:error|warning|note|remark):/.test(pattern)) return true;
  if (isWordy(pattern)) return false;
  return (
    /[%@$=<[{]|\w:|0x|\d,|\t/.test(pattern.trim()) || (isAmongOthers && !/^\s*[A-Z][a-z]+ [a-z]|\.$/.test(pattern))
  );
}

/** Whether the line above is a sentence that has not ended. */
function followsProse({ line }: StrayWord, model: TestModel): boolean {
  if (line === 0 || lineUseOf(model).uses[line - 1]) return false;
  const above = model.source.textOf(model.source.lineSpan(line - 1));
  return /[a-z,]$/.test(above) && isWordy(above.replace(/^\W+/, ''));
}

function misspelled(lookalike: Lookalike, { meant, doubtful, reason }: Spelling): Finding {
  const { word, name, modifier, ending, span } = lookalike;
  const written = (word.text + word.rest).slice(0, span.end - span.start);
  const keywords = meant.map((each) => `${each}${modifier && '{LITERAL}'}:`);
  const fixes = keywords.map((keyword) => replaceWith(span, keyword, keywords.length === 1 && !doubtful));
  if (name === meant[0] && ending !== ':') {
    const message = `FileCheck skips this line: a colon must come right after ${quote(name + modifier)}.`;
    return { code: 'missing-colon', span, message, fixes };
  }
  const advice = reason ?? `Did you mean ${keywords.map(quote).join(' or ')}?`;
  const message = `FileCheck skips this line: ${quote(written)} is no directive. ${advice}`;
  return { code: 'misspelled-directive', span, message, fixes };
}
