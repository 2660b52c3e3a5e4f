// Well-formed directives whose prefix no RUN line enables.
import type { Bytes } from '../../text/bytes';
import type { Span } from '../../text/span';
import { linesOf } from '../model/lines';
import { livePrefixesOf, unusedPrefixesOf } from '../model/lookup';
import type { FileCheckCall, TestModel } from '../model/model';
import { type Finding, type Fix, insertAt, quote } from './finding';
import { keywordMeantBy } from './misspelled-keywords';
import { type Candidate, extentOf } from './candidates';
import type { PrefixMentions } from './prefix-mentions';
import {
  announcesPostponement,
  hasExpectedDiagnostic,
  hasPatternSyntax,
  isHeading,
  isRemark,
  isSwitchedOff,
  isToolMessage,
  isWordy,
  UNUSED_PREFIXES,
} from './prose';

const MAX_OFFERS = 5;
const UPPER_CASE = /^\d*[A-Z][A-Z\d_-]*$/;
const REGISTER_OR_VALUE = /[\s(][%$@][\w.]/;
const PLAIN_WORDS = /^(?: +[A-Za-z-]+[,.]?){3,}$/;
const TITLE_OR_LINK = /^ [A-Z][a-z]+ [A-Za-z]|[a-z]\.$|\w:\/\//;

/** Warns at the first directive of each such prefix, and dims them all. */
export function inactivePrefixes(
  byPrefix: Map<Bytes, Candidate[]>,
  mentions: PrefixMentions,
  model: TestModel,
): Finding[] {
  if (model.opaque || model.runs.length + model.calls.length === 0) return [];
  const code = model.calls.length === 0 ? 'no-filecheck' : 'inactive-prefix';
  return [...byPrefix].flatMap(([prefix, all]) => {
    if (all.every(({ pattern }) => pattern.trim() === '{{.*}}') && model.source.bytes.includes(UNUSED_PREFIXES))
      return [];
    const isCertain = (candidate: Candidate): boolean => isDirective(candidate, model);
    if (isRemark(prefix) || !all.some(isCertain) || mentions.mayBeRead(prefix)) return [];
    const lines = all.filter((each) => (each.word.leader !== '' && !isHeading(each.name)) || isCertain(each));
    const isPostponed = linesOf(model).paragraphAbove(lines[0]!.word.line).some(announcesPostponement);
    const message = messageFor(prefix, model);
    const first: Finding = {
      code,
      span: extentOf(lines[0]!),
      message: lines.length > 1 ? `${message} ${lines.length} lines have this prefix.` : message,
      dimmed: true,
      quiet: isPostponed || isSwitchedOff(prefix) || mentions.isInDisabledCommand(prefix),
      fixes: [
        ...renamings(lines, model),
        ...model.calls.slice(0, MAX_OFFERS).flatMap((call) => enabling(lines[0]!, call, model)),
      ],
    };
    return [
      first,
      ...blocksOf(lines.slice(1)).map((span): Finding => ({ code, span, message, dimmed: true, quiet: true })),
    ];
  });
}

function messageFor(prefix: Bytes, model: TestModel): string {
  if (model.calls.length === 0) return 'No RUN line calls FileCheck, so this is never checked.';
  if (model.isRustTest) return `${quote(prefix)} is no revision of this test, so this is never checked.`;
  const where = livePrefixesOf(model).includes(prefix) ? ' for this part of the file' : '';
  return `No RUN line enables the prefix ${quote(prefix)}${where}, so this is never checked.`;
}

/** Labels, YAML keys, headings and RUN lines that were switched off also have a word and a colon. */
function isDirective(candidate: Candidate, model: TestModel): boolean {
  const { word, name, prefix, pattern, modifier } = candidate;
  const lines = linesOf(model);
  if (name !== prefix || modifier) return word.leader !== '' || lines.leaders.has('');
  const isInPlace = lines.isInPlace(word) || (lacksPrefix(model) && word.leader !== '');
  if (!isInPlace || pattern.trim() === '' || pattern.includes('FileCheck')) return false;
  if (/(?:^|[-_])CHECK(?![A-Za-z])/.test(prefix)) return true;
  const isLikeKeyword = prefix.includes('RUN') || prefix === 'XUN' || keywordMeantBy(prefix) !== undefined;
  if (isLikeKeyword || hasExpectedDiagnostic(pattern)) return false;
  if (!UPPER_CASE.test(prefix)) {
    const isInStyle = word.leader !== '' && livePrefixesOf(model).some((live) => /^[A-Z]?[a-z]/.test(live));
    return isInStyle && lines.followsDirective(word.line) && standsWithChecks(candidate, model);
  }
  if (model.calls.length === 0) return word.leader !== '' && !isHeading(prefix) && pattern.includes('{{.');
  if (word.leader === '' || prefix.length === 1) return standsWithChecks(candidate, model);
  return hasPatternSyntax(pattern) || fitsAmongChecks(candidate, model);
}

/** For a lone letter, a word in lower case, and one with no comment marker, which may be a key of YAML. */
function standsWithChecks({ word, prefix, pattern }: Candidate, model: TestModel): boolean {
  if (pattern.includes('{{') && hasPatternSyntax(pattern)) return true;
  return linesOf(model).isBesideDirective(word.line) && !isHeading(prefix) && !isWordy(pattern);
}

/** For `WORD: plain text`, which only the lines around it can tell from a heading. */
function fitsAmongChecks({ word, prefix, pattern }: Candidate, model: TestModel): boolean {
  const live = livePrefixesOf(model);
  const hasRelatives = live.some((each) => familyOf(each) === familyOf(prefix));
  const lines = linesOf(model);
  if (isHeading(prefix)) return hasRelatives && !isWordy(pattern) && lines.isBesideDirective(word.line);
  if (isToolMessage(pattern) || lacksPrefix(model) || live.some((each) => prefix.startsWith(`${each}-`))) return true;
  const isLinedUp = pattern.startsWith('  ') && lines.isBesideDirective(word.line);
  if (isLinedUp || (lines.followsDirective(word.line) && !pattern.endsWith('.'))) return true;
  if (isWordy(pattern) || TITLE_OR_LINK.test(pattern)) return false;
  if (PLAIN_WORDS.test(pattern.slice(0, 200))) return lines.isBesideDirective(word.line);
  if (lines.isBesideDirective(word.line) || hasRelatives) return true;
  // A comment that explains the test may list cases or values.
  const [above = ''] = lines.paragraphAbove(word.line);
  return !above.endsWith(':') && (REGISTER_OR_VALUE.test(pattern) || !(word.trailing || isWordy(above)));
}

/** When a RUN line names a prefix that no directive has, one has probably been renamed. */
function lacksPrefix(model: TestModel): boolean {
  return unusedPrefixesOf(model).size > 0;
}

/** `GFX` for `GFX11-TRUE16`. */
function familyOf(prefix: Bytes): Bytes {
  return /^\d*[A-Za-z]*/.exec(prefix)![0];
}

/** One span for each run of whole-line comments, because generated tests have thousands. */
function blocksOf(lines: Candidate[]): Span[] {
  const blocks: Span[] = [];
  lines.forEach((candidate, index) => {
    const { line, trailing } = candidate.word;
    if (!trailing && lines[index - 1]?.word.line === line - 1) blocks.at(-1)!.end = extentOf(candidate).end;
    else blocks.push(extentOf(candidate));
  });
  return blocks;
}

function renamings(lines: Candidate[], model: TestModel): Fix[] {
  const { prefix } = lines[0]!;
  const others = livePrefixesOf(model).filter((live) => live !== prefix);
  return others.slice(0, MAX_OFFERS).map((text) => ({
    title: `Change the prefix to ${quote(text)}`,
    edits: lines.map(({ span: { start } }) => ({ start, end: start + prefix.length, text })),
    certain: false,
  }));
}

function enabling(
  { prefix, word }: Candidate,
  { prefixes, span, region, run, test }: FileCheckCall,
  { source }: TestModel,
): Fix[] {
  const readsIt = region && region.start <= word.start && word.start < region.end;
  if (!readsIt || test || !/^(?:FileCheck|filecheck)$/.test(source.textOf(span))) return [];
  const option = prefixes.length > 0 ? ` --check-prefix=${prefix}` : ` --check-prefixes=CHECK,${prefix}`;
  const title = `Enable ${quote(prefix)} in the RUN line on line ${source.lineAt(run.span.start) + 1}`;
  return [{ title, edits: [insertAt(span.end, option)], certain: false }];
}
