// Characters from pasted text that look like ASCII, or like nothing at all.
import { findKeywordLines } from '../../script/keyword-lines';
import { type Bytes, decodeUtf8, encodeUtf8, isAscii } from '../../text/bytes';
import { overlaps } from '../../text/lines';
import type { Span } from '../../text/span';
import { linesOf } from '../model/lines';
import { directiveAt, hasPrefix, implicitNotsOf, livePrefixesOf } from '../model/lookup';
import type { TestModel } from '../model/model';
import { DirectiveNames } from './directive-names';
import { type Finding, replaceWith } from './finding';

type Kind = 'space' | 'invisible' | 'dash' | 'quote' | 'sign' | 'letter';

/** Each string of pairs has a character, and then the one that it looks like. */
const pairs = (text: string): [string, string][] => text.match(/../g)!.map((pair) => [pair[0]!, pair[1]!]);
const allAs = (characters: string, meant: string): [string, string][] => [...characters].map((each) => [each, meant]);
const FULL_WIDTH = Array.from({ length: 94 }, (_, at): [string, string] => [
  String.fromCharCode(0xff01 + at),
  String.fromCharCode(0x21 + at),
]);

const KINDS: [Kind, name: string, [string, string][]][] = [
  [
    'space',
    'a no-break or other special space',
    allAs('\u00a0\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a\u202f\u205f\u3000', ' '),
  ],
  [
    'invisible',
    'an invisible character',
    allAs('\u00ad\u200b\u200c\u200d\u200e\u200f\u202a\u202b\u202c\u202d\u202e\u2060\ufeff', ''),
  ],
  ['dash', 'a dash', allAs('\u2010\u2011\u2012\u2013\u2014\u2015\u2212\ufe63\uff0d', '-')],
  ['quote', 'a curly quote', [...allAs('\u2018\u2019\u201a\u2032', "'"), ...allAs('\u201c\u201d\u201e\u2033', '"')]],
  [
    'sign',
    'a look-alike',
    [...FULL_WIDTH.filter(([, meant]) => meant !== '-'), ...pairs('\u2236:\ua789:\u2223|\u2502|\u037e;\u2215/')],
  ],
  ['letter', 'a Cyrillic letter', pairs('АAВBЕEКKМMНHОOРPСCТTХXУYІIЈJЅSаaеeоoрpсcуyхxіiјjѕs')],
  ['letter', 'a Greek letter', pairs('ΑAΒBΕEΖZΗHΙIΚKΜMΝNΟOΡPΤTΥYΧXοo')],
];
const LOOKALIKES = new Map(
  KINDS.flatMap(([kind, name, list]) =>
    list.map(([character, meant]) => [encodeUtf8(character), { kind, name, meant }]),
  ),
);
const CHARACTER = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}/g;
const NAMES_UNICODE = /unicode|utf-?(?:8|16)|non-?ascii/i;
const ESCAPED_CHARACTER = /\\u[\da-f]{4}|\\x?[c-e][\da-f]\\x?[89ab][\da-f]|\\3[0-5][0-7]\\2/i;
const MAX_SUSPECTS = 2000;

interface Suspect extends Span {
  text: Bytes;
  kind: Kind;
  name: string;
  meant: string;
}

export function lookalikeCharacters(model: TestModel): Finding[] {
  const { source } = model;
  if (isAscii(source.bytes)) return [];
  const suspects: Suspect[] = [];
  for (const { 0: text, index: start } of source.bytes.matchAll(CHARACTER)) {
    const lookalike = LOOKALIKES.get(text);
    // A byte order mark is at home at the start.
    if (lookalike && start + Number(lookalike.kind !== 'invisible') > 0)
      suspects.push({ ...lookalike, text, start, end: start + text.length });
    if (suspects.length >= MAX_SUSPECTS) break;
  }
  // A prefix that only failing calls use belongs to a test of FileCheck itself.
  const isInEarnest = (prefix: Bytes): boolean => model.calls.some((call) => !call.mayFail && hasPrefix(call, prefix));
  const names = new DirectiveNames(livePrefixesOf(model).filter(isInEarnest));
  const excluded = suspects.filter((suspect) => isInExclusion(suspect, model));
  const data = charactersInData(
    suspects.filter((suspect) => !excluded.includes(suspect)),
    model,
  );
  const isExempt = excluded.length > 0 && isAboutUnicode(model);
  return suspects.flatMap((suspect) => {
    const keyword = spoiledKeyword(suspect, names, model);
    if (keyword) return findingFor(suspect, `so this is not ${keyword}, and the line is skipped`, true);
    if (suspect.kind === 'letter' && !isInLatinWord(suspect, source.bytes)) return [];
    if (excluded.includes(suspect))
      return isExempt || data.has(suspect.text) ? [] : findingFor(suspect, 'so this pattern can hardly match', false);
    return isInSyntax(suspect, model)
      ? findingFor(
          suspect,
          suspect.kind === 'space' ? 'which not every shell takes for a gap' : 'and lit passes it on as it is',
          false,
        )
      : [];
  });
}

function findingFor({ start, end, text, name, meant, kind }: Suspect, effect: string, certain: boolean): Finding {
  const point = `U+${decodeUtf8(text).charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}`;
  const span = { start, end };
  const title = kind === 'invisible' ? 'Remove it' : kind === 'space' ? 'Change to a plain space' : undefined;
  const contrast = meant.trim() ? `, not ${meant === "'" ? `"'"` : `'${meant}'`}` : '';
  return {
    code: 'lookalike-character',
    span,
    message: `${point} is ${name}${contrast}, ${effect}.`,
    fixes: [replaceWith(span, meant, certain, title)],
  };
}

/** By its name or its commands, or because it runs or checks characters that look like no others. */
function isAboutUnicode(model: TestModel): boolean {
  const { source, test, script } = model;
  const texts = [test.pathInSuite.at(-1)!, ...script.steps.map(({ text }) => text.bytes)];
  if (texts.some((text) => NAMES_UNICODE.test(text)) || ESCAPED_CHARACTER.test(source.bytes)) return true;
  for (const { 0: text, index } of source.bytes.matchAll(CHARACTER)) {
    if (!LOOKALIKES.has(text) && linesOf(model).isActedOn(source.lineAt(index))) return true;
  }
  return false;
}

function isInLatinWord({ start, end }: Span, bytes: Bytes): boolean {
  return /[A-Za-z]/.test(bytes.charAt(start - 1) + bytes.charAt(end));
}

/** The keyword that a line would start with, if this character and its like were what they seem. */
function spoiledKeyword(suspect: Suspect, names: DirectiveNames, model: TestModel): string | undefined {
  const { source } = model;
  const line = source.lineAt(suspect.start);
  const { start, end } = source.lineSpan(line);
  if (linesOf(model).isActedOn(line) || suspect.start - start > 400) return undefined;
  const plain = (from: number, to: number): Bytes =>
    source.bytes.slice(from, to).replace(CHARACTER, (text) => LOOKALIKES.get(text)?.meant ?? text);
  const before = plain(start, suspect.start);
  const head = /[\w-]*$/.exec(before)![0];
  const tail = /^[\w-]* ?(?:\{LITERAL\})?:/.exec(plain(suspect.start, Math.min(end, suspect.end + 100)))?.[0];
  // Another rule has the full-width colon.
  if (!tail || suspect.meant === ':' || /\w\s*$/.test(before.slice(0, before.length - head.length))) return undefined;
  const name = (head + tail).replace(/ ?(?:\{LITERAL\})?:$/, '');
  const isKeyword = findKeywordLines(`${name}:`, Infinity)[0]?.keywordSpan.start === 0;
  return isKeyword || names.isLive(name) ? `'${name}:'` : undefined;
}

function isInExclusion(suspect: Suspect, model: TestModel): boolean {
  const isInOption = implicitNotsOf(model).some((span) => overlaps(span, suspect));
  return isInOption || model.checkSets.some((checkSet) => directiveAt(checkSet, suspect.start)?.kind === 'not');
}

/** Those that the test's input or its other checks have too, so that the output may have them. */
function charactersInData(suspects: Suspect[], model: TestModel): Set<Bytes> {
  const { source } = model;
  const isData = (suspect: Suspect): boolean => {
    const line = source.lineAt(suspect.start);
    if (linesOf(model).isActedOn(line)) return !isInSyntax(suspect, model);
    return !/^\s*(?:\/[/*]|[;#*!])/.test(source.bytes.slice(source.lineSpan(line).start, suspect.start));
  };
  return new Set(suspects.filter(isData).map(({ text }) => text));
}

/** Whether it stands in a condition, or in a command where it is no data: a program, a flag, a gap or a quote. */
function isInSyntax(suspect: Suspect, { script, source, checkSets }: TestModel): boolean {
  const line = script.keywordLines.find(({ body }) => overlaps(body, suspect));
  if (!line) return false;
  if (!/^(?:RUN|DEFINE|REDEFINE)$/.test(line.keyword)) return true;
  const before = source.bytes.slice(line.body.start, suspect.start).replace(/"[^"]*"|'[^']*'/g, 'x');
  if (/["']/.test(before)) return false;
  const after = source.bytes.slice(suspect.end, line.body.end);
  const command = before.split(/[|;&]/).at(-1)!.trimStart();
  const word = /\S*$/.exec(command)![0];
  if (word === command || (/^\s*[|<>]/.test(after) && suspect.kind === 'space')) return true;
  if (/^(?:echo|printf|grep|sed|touch)\b/.test(command)) {
    const isChecked = checkSets.some(({ checks }) =>
      checks.directives.some(({ pattern }) => source.bytes.slice(pattern.start, pattern.end).includes(suspect.text)),
    );
    return suspect.kind === 'quote' && word === '' && !isChecked;
  }
  if (suspect.kind === 'dash')
    return /^-[\w-]*$/.test(word) || (/^(?:-|\xe2..)?$/.test(word) && /^(?:[\w-]|\xe2|\s*(?:\||$))/.test(after));
  if (suspect.kind === 'quote') return /(?:^|=)$/.test(word) || /^(?:\s|$)/.test(after);
  return (
    suspect.kind === 'space' ||
    suspect.kind === 'invisible' ||
    (/^(?:-[\w-]*|-+check-prefix.*|)$/.test(word) && (word !== '' || suspect.kind === 'sign'))
  );
}
