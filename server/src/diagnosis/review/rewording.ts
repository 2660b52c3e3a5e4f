// Whether two wordings of a diagnostic say the same. It errs towards no: only changes that are known to be harmless pass.
import { diffArrays } from 'diff';
import type { Bytes } from '../../text/bytes';
import { QUOTED_NAME } from '../causes/verifier-messages';

interface Word {
  text: Bytes;
  /** What is compared of plain English. A name, a number or an operator has none, and must stay just as it is. */
  meaning?: string;
  /** For an attribute with a scope, such as `gnu::cold`: its name alone. */
  attribute?: Bytes;
}

const TOKEN = /\{\{.*?\}\}|[A-Za-z]+(?:[-'][a-z]+)+(?!\w)|\w+(?:\.\w+)*|\S/g;
const ENGLISH = /^(?:a|[A-Za-z][a-z'-]+)$/;
const SAYS_NOTHING = /^(?:an?|the|is|are|be|of|that|which|this|[,.;:!()'"`])$/i;
/** Clang has printed the same unnamed type with and without its kind. */
const KIND_OF_UNNAMED = /(?<=\((?:unnamed|anonymous) )(?:struct|class|union|enum) /g;
/** Clang's own names for the types of `sizeof` and of a pointer difference. A typedef of the test's is not optional. */
const BUILT_IN_ALIAS = /'__(?:size|signed_size|ptrdiff)_t' \(aka ('[^']*')\)?/g;
/** A name in one of these scopes is an attribute. In another it is only if the message calls it one. */
const VENDOR_SCOPE = /^(?:clang|gnu|msvc)::/;

/** Each is replaced by one spelling before the words are compared. */
const SYNONYMS: [RegExp, string][] = [
  [/\b(?:can't|(?:can|may|must) not)\b/gi, 'cannot'],
  [/\b(do|does|did|is|are|was|could|should)n't\b/gi, '$1 not'],
  [/\b(?:undeclared|unrecogni[sz]ed)\b/gi, 'unknown'],
  [/\billegal\b/gi, 'invalid'],
  [/\bpermitted\b/gi, 'allowed'],
  [/\bneeds?\b/gi, 'requires'],
  [/\b(?:_Static_assert|static_assert)\b/g, 'static assertion'],
  [/\bdecomposition declaration/g, 'structured binding declaration'],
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
  const parts = diffArrays(old, now, { comparator: isSameWord });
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

function isSameWord(one: Word, other: Word): boolean {
  if (one.text === other.text || (one.meaning !== undefined && one.meaning === other.meaning)) return true;
  return isWithoutScope(one, other) || isWithoutScope(other, one);
}

/** `gnu::cold` has been printed as `cold` and as `__cold__`. With another scope it is another attribute. */
function isWithoutScope({ text }: Word, { attribute }: Word): boolean {
  return attribute !== undefined && (text === attribute || text === `__${attribute}__`);
}

function textOf(words: Word[]): Bytes {
  return words.map(({ text }) => text).join(' ');
}

function wordsOf(quotation: Bytes): Word[] {
  const spelled = quotation.replace(BUILT_IN_ALIAS, '$1');
  const names = spelled.match(QUOTED_NAME) ?? [];
  return spelled.split(QUOTED_NAME).flatMap((prose, index, all) => {
    const name = names[index]?.slice(1, -1).replace(KIND_OF_UNNAMED, '');
    if (name === undefined) return englishWordsOf(prose);
    const isAttribute = VENDOR_SCOPE.test(name) || /\battribute $/.test(prose) || /^ attribute\b/.test(all[index + 1]!);
    const attribute = isAttribute ? /^\w+::(\w+)$/.exec(name)?.[1] : undefined;
    return [...englishWordsOf(prose), { text: name, attribute }];
  });
}

function englishWordsOf(prose: Bytes): Word[] {
  const spelled = SYNONYMS.reduce((text, [pattern, spelling]) => text.replace(pattern, spelling), prose);
  return (spelled.match(TOKEN) ?? [])
    .filter((text) => !SAYS_NOTHING.test(text))
    .map((text) => ({ text, meaning: ENGLISH.test(text) ? text.toLowerCase().replace(/-|s$/g, '') : undefined }));
}
