// Directives and RUN lines that a formatter has joined or wrapped, as it does with any comment.
import type { Directive } from '../../filecheck/syntax/tree';
import type { Bytes } from '../../text/bytes';
import { escapeRegex } from '../../text/escape-regex';
import { trimmed } from '../../text/lines';
import type { Span } from '../../text/span';
import { linesOf } from '../model/lines';
import { directiveAt, livePrefixesOf } from '../model/lookup';
import type { TestModel } from '../model/model';
import { isFileCheck } from '../model/programs';
import { SUFFIX } from './directive-names';
import { type Finding, quote, replaceWith, styleAt } from './finding';
import { hasExpectedDiagnostic, hasPatternSyntax, isToolMessage, isWordy } from './prose';

const LIT_KEYWORD = '(?:RUN|REQUIRES|UNSUPPORTED|XFAIL):';
const REST_OF_COMMAND = /^(?:\| *\S|--?[a-zA-Z][\w-]*(?:[= ]|$)|2>&1|[<>] *%[st]|%[sSt]\b(?! *=)|FileCheck +(?:%s|-))/;
/** Where formatters usually wrap. */
const COLUMN_LIMITS = [80, 100, 120];

export function reflowedLines(model: TestModel): Finding[] {
  const wrapped = linesOf(model)
    .linesBelowDirectives()
    .flatMap((line) => wrappedLine(line, model) ?? []);
  return [...joinedLines(model), ...wrapped];
}

function joinedLines(model: TestModel): Finding[] {
  const { source, script, readings, commands } = model;
  const { bytes } = source;
  const prefixes = livePrefixesOf(model);
  const directive = String.raw`(?:${[...prefixes, 'CHECK'].map(escapeRegex).join('|')})(?:-${SUFFIX})?:`;
  const find = (within: Span, keywords: string): Span[] =>
    [
      ...bytes
        .slice(within.start, within.end)
        .matchAll(
          new RegExp(
            String.raw`(?<=\S[ \t]+)(?<!(?:error|note|remark): )(?:(\/\/+|[;#]+)[ \t]*)?(${keywords})(?= |$)`,
            'g',
          ),
        ),
    ]
      // A short prefix such as `ERROR:` is as likely to be output.
      .filter(
        ({ 1: marker, 2: keyword = '' }) => marker || new RegExp(`CHECK|-${SUFFIX}:|^${LIT_KEYWORD}`).test(keyword),
      )
      .map(({ 0: text, index }) => ({ start: within.start + index, end: within.start + index + text.length }));
  const report = (span: Span, first: Span, effect: string): Finding => {
    const { leader, newline } = styleAt(first.start, source);
    const keyword = /\S+$/.exec(bytes.slice(span.start, span.end))![0].replace(/^\W+/, '');
    const gap = { start: trimmed(bytes, { start: first.start, end: span.start }).end, end: span.end };
    const fixes = [replaceWith(gap, newline + leader + keyword, false, 'Put it on a line of its own')];
    return {
      code: 'joined-lines',
      span,
      message: `${quote(keyword)} is ${effect}, and does nothing of its own.`,
      fixes,
    };
  };

  // Tests of FileCheck and lit have directives as data.
  const hasKeywordsAsData = commands.some(
    ({ name, downstream }) =>
      (isFileCheck(name) && downstream) || /^%?\{?(?:llvm-)?lit\}?$|^%ProtectFileCheck/.test(name),
  );
  const inScript = script.keywordLines.flatMap(({ keyword, keywordSpan, body }) => {
    const text = bytes.slice(body.start, body.end);
    if (
      keyword === 'END' ||
      /["']|\b(?:echo|printf|grep|sed)\b(?![^|]*\|)/.test(text.replace(/"[^":]*"|'[^':]*'/g, ''))
    )
      return [];
    const found = text.includes(':') ? find(body, `${directive}|${LIT_KEYWORD}`) : [];
    return found
      .filter(({ start }) => !/\becho\b[^|]*$/.test(bytes.slice(body.start, start)))
      .map((span) => report(span, keywordSpan, `a part of this ${keyword} line`));
  });
  const inPatterns = (hasKeywordsAsData ? [] : readings).flatMap(({ checks }) => {
    const isEchoed = (span: Span): boolean =>
      script.steps.some(({ text }) => text.bytes.includes(bytes.slice(span.start, span.end)));
    return checks.directives.filter(mayHoldKeyword).flatMap(({ keyword, pattern }) =>
      find(pattern, directive)
        .filter((span) => !isEchoed(span))
        .map((span) => report(span, keyword, 'a part of the pattern before it')),
    );
  });
  return [...inScript, ...inPatterns];
}

function mayHoldKeyword({ parts }: Directive): boolean {
  for (const part of parts) if (part.kind === 'text' && KEYWORD_END.test(part.text)) return true;
  return false;
}

const KEYWORD_END = /[A-Z\d]:(?: |$)/;

/** For a line just below one that lit or FileCheck acts on. */
function wrappedLine(line: number, model: TestModel): Finding | undefined {
  const { source, script, readings } = model;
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
  const directive = readings.map((reading) => directiveAt(reading, end)).find(Boolean);
  if (!directive) return undefined;
  const pattern = bytes.slice(directive.pattern.start, directive.pattern.end);
  const closes = depthOf(pattern) > 0 && depthOf(rest) < 0;
  const width = end - above.start;
  const isAtLimit = COLUMN_LIMITS.some((limit) => width <= limit && width + 1 + rest.split(' ')[0]!.length > limit);
  const hasSyntax = hasPatternSyntax(rest) && !isWordy(rest.replace(/\{\{.*?\}\}|\[\[.*?\]\]/g, ''));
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
