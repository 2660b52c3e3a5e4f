// Regexes that FileCheck accepts, but reads in another way than Perl or their author does.
import { fileCheckHas } from '../../filecheck/releases';
import type { Directive, PatternPart } from '../../filecheck/syntax/tree';
import type { Bytes } from '../../text/bytes';
import type { Span } from '../../text/span';
import { directiveFilter, implicitNotSpan, mustAcceptPatterns } from '../model/lookup';
import type { CheckSet, TestModel } from '../model/model';
import { variablesIn } from '../model/variables';
import { type Finding, quote, replaceWith } from './finding';

const BRACKET_OR_ESCAPE = /\[\^?\]?(?:\[:\w+:\]|[^\]]){0,1000}\]|\\x[\da-fA-F]{2}|\\./g;
const CLASSES: Record<string, Bytes> = { d: '0-9', w: '[:alnum:]_', s: '[:space:]' };
const ANCHORS: Record<string, string> = {
  b: "A word starts at '[[:<:]]' and ends at '[[:>:]]'.",
  B: 'POSIX has nothing for it.',
  A: "A line starts at '^'.",
  Z: "A line ends at '$'.",
  z: "A line ends at '$'.",
};
/** Those that later releases of FileCheck read as Perl does, though only outside brackets. */
const CHARACTER_ESCAPE = /^\\(?:[nt]|x[\da-fA-F]{2})$/;
/** The group is the variable's name. */
const VARIABLE = /(?<!\\)\[\[#?(?:%[\w.#]+, *)?([$@]?[A-Za-z_]\w*)(?: *[+-] *\d+|:.{0,80}?)?\]\]/g;

const regexOf = (part: PatternPart): Bytes => ('regexSpan' in part && part.regex?.source) || '';
const suspectsIn = directiveFilter(({ parts }) => parts.some((part) => /\\|\[\[/.test(regexOf(part))));

export function misreadRegexes(model: TestModel): Finding[] {
  return model.checkSets
    .filter(({ calls }) => calls.some(mustAcceptPatterns))
    .flatMap((checkSet) => [
      ...suspectsIn(checkSet.checks).flatMap((directive) => inDirective(directive, model.source.bytes, checkSet)),
      ...inImplicitNots(checkSet),
    ]);
}

/** After `\d` in `dir\demo` or `dir\d.c`, which may be a Windows path that matches as it stands. */
const GOES_ON_AS_A_NAME = /^(?:\w|\\?\.[A-Za-z])/;

/** Shell quoting lies between such a pattern and the test's text, so its whole argument is marked, with no fix. */
function inImplicitNots(checkSet: CheckSet): Finding[] {
  return checkSet.checks.implicitNots.flatMap((directive, index) => {
    const [first] = inDirective(directive, directive.origin!.text, checkSet);
    const calls = checkSet.calls.filter((call) => !call.test && mustAcceptPatterns(call));
    return first ? calls.map((call) => ({ ...first, span: implicitNotSpan(call, index), fixes: [] })) : [];
  });
}

/** `text` is what the directive's spans index. */
function inDirective(directive: Directive, text: Bytes, checkSet: CheckSet): Finding[] {
  return directive.parts.flatMap((part) => {
    if (!('regexSpan' in part)) return [];
    const { start, end } = part.regexSpan;
    const regex = text.slice(start, end);
    const findings = [...escapesIn(regex, directive, checkSet), ...variablesInside(regex, checkSet)];
    return findings.map(({ span, meant, ...finding }) => {
      const isCertain = finding.code !== 'regex-escape' || !GOES_ON_AS_A_NAME.test(regex.slice(span.end));
      const inText = { start: start + span.start, end: start + span.end };
      return { ...finding, span: inText, fixes: meant ? [replaceWith(inText, meant, isCertain)] : [] };
    });
  });
}

/** Its span is in the regex. `meant` is the one thing that can stand there instead. */
type RegexFinding = Omit<Finding, 'fixes'> & { meant?: Bytes };

function escapesIn(regex: Bytes, directive: Directive, checkSet: CheckSet): RegexFinding[] {
  return [...regex.matchAll(BRACKET_OR_ESCAPE)].flatMap(({ 0: token, index }) => {
    const bracket = token.startsWith('[') ? token : undefined;
    return [...token.matchAll(/\\(?:x[\da-fA-F]{2}|.)/g)].flatMap(({ 0: escape, index: inToken }) => {
      const remedy = remedyFor(escape, bracket, directive, checkSet);
      if (!remedy) return [];
      const letters = escape.length > 2 ? `the text ${escape.slice(1)}` : `the letter ${escape[1]}`;
      const meaning = bracket ? `a backslash or ${letters}` : letters;
      const { advice = '', meant, quiet } = remedy;
      const span: Span = { start: index + inToken, end: index + inToken + escape.length };
      const message = `In FileCheck's regexes, ${quote(escape)} is ${meaning}. ${advice}`.trimEnd();
      return { code: 'regex-escape', span, message, meant, quiet };
    });
  });
}

/** Nothing for an escape that does what it seems to, or that does no harm. */
function remedyFor(
  escape: Bytes,
  bracket: Bytes | undefined,
  { kind }: Directive,
  { options }: CheckSet,
): { advice?: string; meant?: Bytes; quiet?: boolean } | undefined {
  const letter = escape[1]!;
  const members = CLASSES[letter.toLowerCase()];
  if (members) {
    const isNegated = !(letter in CLASSES);
    const meant = bracket ? members : `[${isNegated ? '^' : ''}${members}]`;
    return bracket && isNegated ? {} : { advice: `Write ${quote(meant)}.`, meant };
  }
  if (ANCHORS[letter] && !bracket) return { advice: ANCHORS[letter] };
  if (!CHARACTER_ESCAPE.test(escape)) return undefined;
  const advice = letter === 'x' ? 'Write the character itself.' : "'[[:space:]]' matches a line break or a tab.";
  // Any other directive would fail if it needed the escape, so in a test that passes it is only idle.
  const isExclusion = kind === 'not';
  if (!bracket) {
    if (fileCheckHas(options.release, 'regexEscapes')) return undefined;
    return { advice: `Only FileCheck 24 reads it as an escape. ${advice}`, quiet: !isExclusion };
  }
  // FileCheck turns the tabs of its input into spaces, so `[ \t]` matches what its author meant.
  const isCovered = letter === 't' && bracket.includes(' ') && !bracket.startsWith('[^') && !options.strictWhitespace;
  return isExclusion && !isCovered && !bracket.includes('\\\\') ? { advice } : undefined;
}

/** `[[abc]]` can be meant as a set and a bracket, so only names in capitals and those of real variables count. */
function variablesInside(regex: Bytes, checkSet: CheckSet): RegexFinding[] {
  const isVariable = (name: Bytes): boolean =>
    /^[$@]?[A-Z][A-Z\d_]*$/.test(name) ||
    checkSet.checks.defined.strings.has(name) ||
    variablesIn(checkSet).some((occurrence) => occurrence.name.text === name);
  return [...regex.matchAll(VARIABLE)]
    .filter(([, name]) => isVariable(name!))
    .map(({ 0: written, index }) => ({
      code: 'variable-in-regex',
      span: { start: index, end: index + written.length },
      message: `Inside a regex, ${quote(written)} is no variable, but a set of characters and a ']'. End the regex before it.`,
    }));
}
