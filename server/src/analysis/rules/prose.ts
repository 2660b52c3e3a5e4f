// Tells a sentence that happens to start with a prefix from a pattern.
import type { Bytes } from '../../text/bytes';

const wordSet = (list: string): Set<string> => new Set(list.split(/\s+/));

/** Words that are common in English and rare in compilers' output, other than in messages. */
const ENGLISH = wordSet(`the that this these those is are was were be been it its we our you they them there here
  should would could can cannot will won't does doesn't do don't has have had needs need uses used because since when
  whether which while where only also but than then so of for to with without from as by an below above both all
  lines directives directive prefix prefixes checks test tests case cases version instead supports requires`);

/** Headings in comments, which are no prefixes whatever follows them. */
const HEADINGS = wordSet(`NOTE NOTES FIXME TODO TO-DO XXX COM NB BUG HACK WARNING WARN ERROR INFO IMPORTANT CAUTION
  ATTENTION SEE REF URL PR RUN XFAIL REQUIRES UNSUPPORTED DEFINE REDEFINE END TEST TESTS CASE EXAMPLE USAGE OK GOOD BAD
  PASS FAIL EXPECTED RESULT INPUT OUTPUT BEFORE AFTER SOURCE COMMAND CMD IR ASM AUTHOR LICENSE DESCRIPTION SUMMARY
  PURPOSE REASON REVIEW TBD UTC_ARGS NOLINT NOLINTNEXTLINE NOLINTBEGIN NOLINTEND STEP PART`);

export function isHeading(word: Bytes): boolean {
  return HEADINGS.has(word.toUpperCase());
}

export function hasPatternSyntax(text: Bytes): boolean {
  const closes = (open: string, close: string): boolean =>
    text.includes(open) && text.includes(close, text.indexOf(open));
  return closes('{{', '}}') || /\[\[[#@$]?[A-Za-z_%]\w*(?:\]\]|:[^:]|[-+,])/.test(text);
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
