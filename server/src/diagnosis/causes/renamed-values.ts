// A -NOT that names a value, and misses the line that it forbids only because the tool calls the value something else.
import { parseRegex } from '../../filecheck/regex/parse';
import type { Directive, PatternPart } from '../../filecheck/syntax/tree';
import type { Bytes } from '../../text/bytes';
import { lineAround } from '../../text/lines';
import { escapeRegex } from '../../text/plain-text';
import type { Span } from '../../text/span';
import type { Matching } from '../match/matching';
import { quote } from '../wording';
import type { Suspicion } from './cause';

const NAME_CHARACTER = '[A-Za-z0-9_.$]';
/** Numbered values are left out: a check for `%1` is about a position, and not about a name. */
const NAMED_VALUE = new RegExp(`(%[A-Za-z_]${NAME_CHARACTER}*)`);
const ANY_VALUE = `%${NAME_CHARACTER}+`;
/** What tools call a value that has no name. */
const NUMBERED_VALUE = /^%(?:arg)?\d+$/;

/** `find` gives the matches of a directive in this one's range. */
export function missesByName(
  matching: Matching,
  directive: Directive,
  find: (directive: Directive) => Span[],
): Suspicion | undefined {
  const { input, checks } = matching;
  const texts = directive.parts.flatMap((part) => (part.kind === 'text' ? part.text : []));
  // A name that the output has anywhere has not been changed.
  const lost = texts.flatMap(valuesIn).filter((name) => NAMED_VALUE.test(name) && !mentions(input, name));
  const rest = texts.join(' ').replace(new RegExp(ANY_VALUE, 'g'), '');
  if (lost.length === 0 || !/[a-z]{2}/i.test(rest)) return undefined;

  const code = withoutDirectives(matching);
  const isRenaming = (span: Span): boolean => {
    const { start, end } = lineAround(input, span.start);
    // The test's input has this very line, so it is another one that was rightly kept.
    if (squeezed(code).includes(squeezed(input.slice(start, end)))) return false;
    const others = valuesIn(input.slice(span.start, span.end)).filter((name) => !mentions(texts.join(' '), name));
    const wereInInput = lost.every((name) => mentions(code, name));
    return others.every((name) => NUMBERED_VALUE.test(name) || (wereInInput && !mentions(checks, name)));
  };
  const parts = directive.parts.flatMap((part) => withWildcards(part, lost));
  const span = find({ ...directive, parts }).find(isRenaming);
  if (!span) return undefined;
  const sentence = `The output has ${matching.quote(span)}, which this check misses only by the name ${quote(lost[0]!)}`;
  return { directive, sentence, evidence: { span, label: 'the same but for a name' } };
}

function valuesIn(text: Bytes): Bytes[] {
  return text.match(new RegExp(ANY_VALUE, 'g')) ?? [];
}

function mentions(text: Bytes, name: Bytes): boolean {
  return new RegExp(`${escapeRegex(name)}(?!${NAME_CHARACTER})`).test(text);
}

function squeezed(text: Bytes): Bytes {
  return text.replace(/[ \t]+/g, '');
}

function withoutDirectives({ checks, directives }: Matching): Bytes {
  const starts = [0, ...directives.map(({ pattern }) => pattern.end)];
  return starts.map((start, index) => checks.slice(start, directives[index]?.keyword.start)).join('');
}

function withWildcards(part: PatternPart, names: Bytes[]): PatternPart[] {
  if (part.kind !== 'text') return [part];
  const { span } = part;
  return part.text
    .split(NAMED_VALUE)
    .filter(Boolean)
    .map((text) =>
      names.includes(text)
        ? { kind: 'regex', span, regexSpan: span, regex: parseRegex(ANY_VALUE), grouped: false }
        : { kind: 'text', span, text },
    );
}
