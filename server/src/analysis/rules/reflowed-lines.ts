// Directives and RUN lines that a formatter has joined or wrapped, as it does with any comment.
import type { Bytes } from '../../text/bytes';
import { trimmed } from '../../text/lines';
import type { SourceText } from '../../text/source-text';
import type { Span } from '../../text/span';
import { linesOf } from '../model/lines';
import { directiveAt, directiveFilter, livePrefixesOf } from '../model/lookup';
import type { TestModel } from '../model/model';
import { isFileCheck } from '../model/programs';
import { splitName } from './directive-names';
import { type Finding, quote, replaceWith, styleAt } from './finding';
import { hasExpectedDiagnostic, hasPatternSyntax, isHeading, isToolMessage, isWordy } from './prose';

const LIT_KEYWORD = /(?<![\w-])(?:RUN|REQUIRES|UNSUPPORTED|XFAIL):/;
/** A word with a colon after other text, unless that is the start of FileCheck's own message. */
const LATER_WORD = /(?<=\S[ \t]{1,80})(?<!(?:error|note|remark): )(?:(\/\/+|[;#]+)[ \t]*)?([A-Za-z][\w-]{0,80}):(?!:)/g;
const RUNS_TESTS = /^%?\{?(?:llvm-)?lit\}?$|^%ProtectFileCheck/;
const REST_OF_COMMAND = /^(?:\| *\S|--?[a-zA-Z][\w-]*(?:[= ]|$)|2>&1|[<>] *%[st]|%[sSt]\b(?! *=)|FileCheck +(?:%s|-))/;
/** Where formatters usually wrap. */
const COLUMN_LIMITS = [80, 100, 120];

export function reflowedLines(model: TestModel): Finding[] {
  const lines = linesOf(model);
  const below = lines.others.filter((line) => lines.followsDirective(line) || lines.followsKeyword(line));
  const wrapped = below.flatMap((line) => wrappedLine(line, model) ?? []);
  return [...joinedLines(model), ...wrapped];
}

const mayHoldKeyword = directiveFilter(({ parts }) =>
  parts.some((part) => part.kind === 'text' && part.text.includes(':') && /[A-Z\d]:(?: |$)/.test(part.text)),
);

function joinedLines(model: TestModel): Finding[] {
  const { source, script, checkSets, commands } = model;
  const textOf = ({ start, end }: Span): Bytes => source.bytes.slice(start, end);
  const inScript = script.keywordLines.flatMap(({ keyword, keywordSpan, body }) =>
    keywordsWithin(body, model)
      .filter(({ start }) => !isCommandData(textOf({ start: body.start, end: start })))
      .map((span) => joined(span, keywordSpan, `a part of this ${keyword} line`, source)),
  );
  // Tests of FileCheck and lit have directives as data.
  if (commands.some(({ name, downstream }) => (downstream && isFileCheck(name)) || RUNS_TESTS.test(name)))
    return inScript;
  const inPatterns = checkSets
    .flatMap(({ checks }) => mayHoldKeyword(checks))
    .flatMap(({ keyword, pattern }) =>
      keywordsWithin(pattern, model)
        // Another rule has lit's keywords in a pattern. One that a command spells out may be in the output.
        .filter(
          (span) =>
            !LIT_KEYWORD.test(textOf(span)) && !script.steps.some(({ text }) => text.bytes.includes(textOf(span))),
        )
        .map((span) => joined(span, keyword, 'a part of the pattern before it', source)),
    );
  return [...inScript, ...inPatterns];
}

/** Whether what follows this start of a command is in quotes, or is text for `echo` and its like. */
function isCommandData(before: Bytes): boolean {
  return /["']|\b(?:echo|printf|grep|sed)\b[^|]*$/.test(before.replace(/"[^"]*"|'[^']*'/g, ''));
}

/** Each with the comment marker before it, if there is one. */
function keywordsWithin({ start, end }: Span, model: TestModel): (Span & { isDoubtful: boolean })[] {
  const text = model.source.bytes.slice(start, end);
  return (text.includes(':') ? [...text.matchAll(LATER_WORD)] : []).flatMap(
    ({ 0: whole, 1: marker, 2: name = '', index }) => {
      const { prefix, hasSuffix } = splitName(name);
      const isLive = prefix === 'CHECK' || livePrefixesOf(model).includes(prefix);
      // A short prefix such as `ERROR:` is as likely to be output.
      const isKeyword = LIT_KEYWORD.test(`${name}:`) || (isLive && (hasSuffix || !!marker || prefix.includes('CHECK')));
      const isDoubtful = !isKeyword && isLive && !isHeading(prefix);
      return isKeyword || isDoubtful ? { start: start + index, end: start + index + whole.length, isDoubtful } : [];
    },
  );
}

/** `first` is the keyword that has the line. */
function joined(
  { isDoubtful, ...span }: Span & { isDoubtful: boolean },
  first: Span,
  role: string,
  source: SourceText,
): Finding {
  const { leader, newline } = styleAt(first.start, source);
  const keyword = /[\w-]+:$/.exec(source.bytes.slice(span.start, span.end))![0];
  const gap = { start: trimmed(source.bytes, { start: first.start, end: span.start }).end, end: span.end };
  const fixes = [replaceWith(gap, newline + leader + keyword, false, 'Put it on a line of its own')];
  return {
    code: 'joined-lines',
    span,
    message: `${quote(keyword)} is ${role}, and does nothing of its own.`,
    fixes,
    quiet: isDoubtful,
  };
}

/** For a line just below one that lit or FileCheck acts on. */
function wrappedLine(line: number, model: TestModel): Finding | undefined {
  const { source, script, checkSets } = model;
  const { bytes } = source;
  const [above, own] = [source.lineSpan(line - 1), source.lineSpan(line)];
  const marker = /^[ \t]*(?:\/\/+|[;#!*]+)[ \t]+(?=\S)/.exec(bytes.slice(own.start, own.end))?.[0];
  if (!marker || !bytes.slice(above.start, above.end).trimStart().startsWith(`${marker.trim()} `)) return undefined;
  const span = trimmed(bytes, { start: own.start + marker.length, end: own.end });
  const rest = bytes.slice(span.start, Math.min(span.end, span.start + 400));
  if (
    /^[A-Za-z][\w-]*(?:\{\w+\})? ?:(?!:)|^[A-Z][A-Z\d_-]{2,}\b|^checklight-/.test(rest) ||
    hasExpectedDiagnostic(rest)
  )
    return undefined;
  const end = trimmed(bytes, above).end;
  const isContinued = bytes[end - 1] === '\\';
  const join = replaceWith(
    { start: end - Number(isContinued), end: span.start },
    isContinued ? '' : ' ',
    false,
    'Join it to the line above',
  );
  const code = 'wrapped-line';
  const keywordLine = script.keywordLines.find(
    ({ keywordSpan }) => keywordSpan.start >= above.start && keywordSpan.start < above.end,
  );
  if (keywordLine) {
    const isRest =
      keywordLine.keyword === 'RUN' &&
      (REST_OF_COMMAND.test(rest) || /\| *FileCheck +(?:%s|-)/.test(rest)) &&
      !isWordy(rest);
    // A whole command is more likely a RUN line that was switched off.
    const isWhole = /^[\w%].* %s .*\| *FileCheck/.test(rest) && !isContinued;
    const message = 'lit skips this line, which seems to be the rest of the RUN line above.';
    return isRest && !isWhole ? { code, span, message, fixes: [join] } : undefined;
  }
  const directive = checkSets.map((checkSet) => directiveAt(checkSet, end)).find(Boolean);
  if (!directive) return undefined;
  const pattern = bytes.slice(directive.pattern.start, directive.pattern.end);
  // A backslash continues a RUN line, and no directive.
  const closes = (depthOf(pattern) > 0 && depthOf(rest) < 0) || (pattern.endsWith(' \\') && !isWordy(rest));
  const width = end - above.start;
  const isAtLimit = COLUMN_LIMITS.some((limit) => width <= limit && width + 1 + rest.split(' ')[0]!.length > limit);
  const hasSyntax = hasPatternSyntax(rest) && !/^[A-Z][a-z]+ /.test(rest);
  const mayGoOn =
    (isAtLimit || /[,(]$/.test(pattern)) &&
    (!isWordy(rest) || isToolMessage(pattern)) &&
    /\S $/.test(marker) &&
    !/^[A-Z][a-z]+ |^[-=*/#]{3}/.test(rest);
  if (!closes && !hasSyntax && !mayGoOn) return undefined;
  const message = 'FileCheck skips this line, which seems to be the rest of the pattern above.';
  return { code, span, message, fixes: [join], quiet: !closes && !(hasSyntax && mayGoOn) };
}

/** How many more brackets a text opens than it closes. */
function depthOf(text: Bytes): number {
  const plain = text.replace(/\{\{.*?\}\}|\[\[.*?\]\]|->|=>/g, '');
  return (plain.match(/[([{<]/g)?.length ?? 0) - (plain.match(/[)\]}>]/g)?.length ?? 0);
}
