// Tells a sentence that happens to start with a prefix from a pattern.
import type { Bytes } from '../../text/bytes';
import { slipBetween } from '../spelling';

const wordSet = (list: string): Set<string> => new Set(list.split(/\s+/));

/** Words that are common in English and rare in compilers' output, other than in messages. */
const ENGLISH = wordSet(`the that this these those is are was were be been it its we our you they them there here
  should would could can cannot will won't does doesn't do don't has have had needs need uses used because since when
  whether which while where only also but than then so of for to with without from as by an below above both all
  line lines directives directive prefix prefixes checks test tests case cases version instead supports requires`);

const REMARKS = wordSet('NOTE NOTES FIXME TODO TO-DO XXX COM NB SAFETY');

/** With a colon these head a comment. They can be prefixes too. */
const HEADINGS = wordSet(`BUG HACK WARNING WARN ERROR INFO IMPORTANT CAUTION ATTENTION SEE REF URL END TEST TESTS CASE
  EXAMPLE USAGE OK GOOD BAD PASS FAIL EXPECTED RESULT INPUT OUTPUT BEFORE AFTER SOURCE COMMAND CMD IR ASM AUTHOR
  LICENSE DESCRIPTION SUMMARY PURPOSE REASON REVIEW TBD UTC_ARGS NOLINT NOLINTNEXTLINE STEP PART DEBUG_VALUE
  DEBUG_LABEL OLD NEW IN OUT LHS RHS ISSUE PROBLEM WORKAROUND NEGATIVE POSITIVE EXPECT GOAL HINT REMARK COMMENT
  ALIVE ALIVE2 PROOF CFG SCEV PORTABILITY BECAUSE DEF ENTRY EXIT GCC MSVC EDG`);
const NUMBERED = /^(TEST|CASE|STEP|PART|EXAMPLE)[-_]?\d+$/;
/** Bug reports, papers, language standards, basic blocks and DWARF's names. */
const REFERENCE = /^(?:(?:PR|GH|DR|CWG|LWG|CVE|SWDEV|WG|BB)-?\d|[CDNPR]\d{3,}|C\d\d$|DW_|SPDX-)/;

const SWITCHED_OFF =
  /(?:^|[-_])(?:FIXME|TODO|XXX|COM|DISABLED?|SKIP|IGNORE|DONT|SHOULD\w*|WANT|IDEAL|FUTURE|KCEHC)(?:$|[-_])|^(?:[xX_]+-?|NO-?)CHECK/;
const POSTPONEMENT =
  /\b(?:TODO|FIXME|XXX)\b|\b(?:[Dd]isabled? (?:for now|until|because|due)|[Rr]e-?enable|commented out|(?:is|are|[Tt]emporarily|[Cc]urrently) (?:disabled|switched off|turned off))|^(?:DISABLED|Disabled)\b/;

/** LLVM's update scripts end a test with this, and with a `{{.*}}` for each prefix that has no checks. */
export const UNUSED_PREFIXES = 'These prefixes are unused';

/** Whether a word starts a remark, whatever follows it. */
export function isRemark(word: Bytes): boolean {
  return REMARKS.has(word.toUpperCase()) || !!slipBetween(word, 'FIXME') || slipBetween(word, 'TODO') === 'swapped';
}

export function isHeading(word: Bytes): boolean {
  return isRemark(word) || HEADINGS.has(word.toUpperCase().replace(NUMBERED, '$1')) || REFERENCE.test(word);
}

/** Whether a prefix was spoiled on purpose, as in `XCHECK` and `CHECK-FIXME`. */
export function isSwitchedOff(prefix: Bytes): boolean {
  return SWITCHED_OFF.test(prefix);
}

/** Whether a comment says that what follows it is switched off for now. */
export function announcesPostponement(comment: Bytes): boolean {
  return POSTPONEMENT.test(comment);
}

export function hasPatternSyntax(text: Bytes): boolean {
  const closes = (open: string, close: string): boolean =>
    text.includes(open) && text.includes(close, text.indexOf(open));
  return closes('{{', '}}') || /\[\[[#@$]?[A-Za-z_%]\w*(?:\]\]|:[^:]|[-+,])/.test(text);
}

export function isToolMessage(text: Bytes): boolean {
  return /\b(?:[Ee]rror|warning|note|remark):/.test(text);
}

/** As in `expected-error@+1 {{text}}`, which Clang and MLIR read. */
export function hasExpectedDiagnostic(text: Bytes): boolean {
  return /\w-(?:error|warning|note|remark)(?:-re)? ?(?:@\S{1,80})?[ \d+]{0,9}\{\{/.test(text.slice(0, 400));
}

/** Whether text goes on as in `CHECK that ...` or `CHECK-DAG is ...`. */
export function speaksOfChecks(text: Bytes): boolean {
  return /^ (?:that|whether|if|lines?|directives?|is|are|was|does\S*|should|would|will|can\S*|has|below|above) /.test(
    text,
  );
}

/** Whether text starts as the rest of a sentence would. */
export function continuesSentence(text: Bytes): boolean {
  const [first = '', second = ''] = wordsOf(text);
  const isConjunction =
    /^(?:and|or|if|in|on|not|no|a)$/.test(first) && /^[a-z]{3,}[.,]?$|^[A-Z][A-Z\d-]+\b/.test(second);
  return ENGLISH.has(first.replace(/[.,:]$/, '')) || isConjunction;
}

/** Whether text reads as English. */
export function isWordy(text: Bytes): boolean {
  const words = wordsOf(text);
  const plain = words.filter((word) => /^[("']?[A-Za-z][A-Za-z'-]*[)"']?[.,:;!?]?$/.test(word));
  return plain.length >= 0.6 * words.length && words.some((word) => ENGLISH.has(word.toLowerCase()));
}

function wordsOf(text: Bytes): string[] {
  return text.slice(0, 400).trim().split(/\s+/);
}
