// Whether two wordings of a diagnostic say the same. It errs towards no: only changes that are known to be harmless pass.
import { diffArrays } from 'diff';
import type { Bytes } from '../../text/bytes';
import { QUOTED_NAME } from '../causes/verifier-messages';

interface Word {
  text: Bytes;
  /** What is compared of plain English. A name, a number or an operator has none, and must stay just as it is. */
  meaning?: string;
}

const TOKEN = /\{\{.*?\}\}|[A-Za-z]+(?:[-'][a-z]+)+(?!\w)|\w+(?:\.\w+)*|\S/g;
const ENGLISH = /^(?:a|[A-Za-z][a-z'-]+)$/;
const SAYS_NOTHING = /^(?:an?|the|is|are|be|of|that|which|this|[,.;:!()'"`])$/i;
/** Clang has printed the same name with and without these: the scope of an attribute, and the kind of an unnamed type. */
const OPTIONAL_IN_NAME = /^(?:clang|gnu|msvc)::(?=\w+$)|(?<=\((?:unnamed|anonymous) )(?:struct|class|union|enum) /g;

/** Each is replaced by one spelling before the words are compared. */
const SYNONYMS: [RegExp, string][] = [
  [/\b(?:can't|(?:can|may|must) not)\b/gi, 'cannot'],
  [/\b(do|does|did|is|are|was|could|should)n't\b/gi, '$1 not'],
  [/\b(?:undeclared|unrecogni[sz]ed)\b/gi, 'unknown'],
  [/\billegal\b/gi, 'invalid'],
  [/\bpermitted\b/gi, 'allowed'],
  [/\bneeds?\b/gi, 'requires'],
  [/\bun(defined|supported|used|initialized|available)\b/gi, 'not $1'],
];

const NEGATION = /^(?:not?|non|cannot|never|none|nothing|neither|nor|without|except|unless)$/i;
/** To add one of these changes the claim: bounds, alternatives, certainty, and the words that types are made of. */
const QUALIFIER =
  /^(?:only|least|most|more|less|fewer|exactly|always|may|might|possibl[ey]|and|or|if|implicit|explicit|const|constant|volatile|static|signed|unsigned|signless|void|bool|char|short|int|long|float|double|integer|pointer|reference|array|vector|function|member|template|null|zero|one|two|three|first|second|last)s?$/i;
/** A rewording may add one word for this many that it keeps, and no more than this many in all. */
const KEPT_FOR_EACH_ADDED = 3;
const MAX_ADDED = 3;

/** The words in which the meaning of two quotations may differ. Both are empty if the second only rewords the first. */
export function changedWords(before: Bytes, after: Bytes): { lost: Bytes; added: Bytes } {
  const [old, now] = [wordsOf(before), wordsOf(after)];
  const comparator = (one: Word, other: Word): boolean =>
    one.text === other.text || (one.meaning !== undefined && one.meaning === other.meaning);
  const parts = diffArrays(old, now, { comparator });
  const lost = parts.flatMap((part) => (part.removed ? part.value : []));
  const added = parts.flatMap((part) => (part.added ? part.value : []));
  if (lost.length > 0) return { lost: textOf(lost), added: textOf(added) };

  // A quotation is a part of its message, so what is added at either end may have been there all along.
  const inside = parts.slice(1, -1).flatMap((part) => (part.added ? part.value : []));
  const isTooMuch = inside.length > Math.min(MAX_ADDED, old.length / KEPT_FOR_EACH_ADDED);
  const isTelling = (word: Word): boolean =>
    NEGATION.test(word.text) || (inside.includes(word) && (isTooMuch || !word.meaning || QUALIFIER.test(word.text)));
  return { lost: '', added: textOf(added.filter(isTelling)) };
}

function textOf(words: Word[]): Bytes {
  return words.map(({ text }) => text).join(' ');
}

function wordsOf(quotation: Bytes): Word[] {
  const names = [...quotation.matchAll(QUOTED_NAME)].map(([name]) => name.slice(1, -1).replace(OPTIONAL_IN_NAME, ''));
  return quotation.split(QUOTED_NAME).flatMap((prose, index) => {
    const name = names[index];
    return [...englishWordsOf(prose), ...(name === undefined ? [] : [{ text: name }])];
  });
}

function englishWordsOf(prose: Bytes): Word[] {
  const spelled = SYNONYMS.reduce((text, [pattern, spelling]) => text.replace(pattern, spelling), prose);
  return (spelled.match(TOKEN) ?? [])
    .filter((text) => !SAYS_NOTHING.test(text))
    .map((text) => ({ text, meaning: ENGLISH.test(text) ? text.toLowerCase().replace(/-|s$/g, '') : undefined }));
}
