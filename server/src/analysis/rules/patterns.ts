// Patterns that FileCheck accepts, but that do not mean what they seem to.
import type { Directive, PatternPart } from '../../filecheck/syntax/tree';
import type { Bytes } from '../../text/bytes';
import type { Span } from '../../text/span';
import { argumentsFor } from '../../tools/table';
import { resolveIn, spanIn, traceInput } from '../model/commands';
import { directiveAt, hasExclusions, mustAcceptPatterns } from '../model/lookup';
import type { FileCheckCall, TestModel } from '../model/model';
import { capturedAttributes } from './attributes';
import { type Finding, insertAt, quote, replaceWith } from './finding';

const CLASSES: Record<string, Bytes> = { d: '0-9', w: '[:alnum:]_', s: '[:space:]' };
const BRACKET_OR_ESCAPE = /\[\^?\]?(?:\[:\w+:\]|[^\]]){0,1000}\]|\\./g;
/** A repeated wildcard or class, which tools seldom print. */
const REPEAT = String.raw`\.[*+]|\[\^?[^\]\s]{0,40}(?:\w-\w|:\w+:\])[^\]\s]{0,40}\][*+]?|\[\^[^\]]{1,9}\][*+]|\\[dws][*+]`;
const IN_SINGLE_BRACES = new RegExp(
  String.raw`\{(?:[^{}\s]{0,40}(?:${REPEAT})[^{}\s]{0,40}|[$^]| [*+]|\(?\w+(?:\|\w+)+\)?)\}(\}?)`,
  'y',
);
const IN_A_NOT = new RegExp(
  String.raw`(?<!\[)\[[A-Z]\w*:[^\s[\]]{0,9}(?:${REPEAT})\](?!\])|(?<![.{]|\{\S{1,40})(?:\.\*(?![\w*/])|(?<=\w)\.\*(?=\w)|\[0-9\][*+])`,
  'g',
);
const MAX_OWN_LINES = 100;

export function misleadingPatterns(model: TestModel): Finding[] {
  return [...escapesAndAttributes(model), ...singleBraces(model), ...regexesAsText(model), ...matchesOfOwnLine(model)];
}

function escapesAndAttributes(model: TestModel): Finding[] {
  const { bytes } = model.source;
  if (!bytes.includes('\\') && !bytes.includes('::')) return [];
  return model.readings
    .filter(({ calls }) => calls.some(mustAcceptPatterns))
    .flatMap(({ checks }) => checks.directives.filter(({ parts }) => parts.some(isSuspect)))
    .flatMap((directive) => inDirective(directive, model));
}

function singleBraces({ source: { bytes }, readings, calls }: TestModel): Finding[] {
  const isText = (at: number, end: number): boolean =>
    readings.some((reading) => {
      const directive = directiveAt(reading, at);
      return (
        !directive?.literal &&
        directive?.parts.some(({ kind, span }) => kind === 'text' && span.start <= at && end <= span.end)
      );
    }) ||
    calls.some(({ parsed, words, command, test }) =>
      parsed.uses.some(({ name, index }) => {
        const span = !test && name === 'implicit-check-not' && words[index] && spanIn(command, words[index]);
        return span && span.start <= at && at < span.end;
      }),
    );
  const findings: Finding[] = [];
  for (let at = bytes.indexOf('{'); at >= 0; at = bytes.indexOf('{', at + 1)) {
    if (bytes[at + 1] === '{' || bytes[at - 1] === '{') continue;
    IN_SINGLE_BRACES.lastIndex = at;
    const match = IN_SINGLE_BRACES.exec(bytes);
    if (!match || match[0].includes('[[') !== match[0].includes('[[:') || !isText(at, at + match[0].length)) continue;
    const span = { start: at, end: at + match[0].length };
    const message = `FileCheck takes ${quote(match[0])} for plain text: a regex needs double braces.`;
    findings.push({
      code: 'regex-as-text',
      span,
      message,
      fixes: [replaceWith(span, `{${match[0]}${match[1] ? '' : '}'}`, false)],
    });
  }
  return findings;
}

/** Any other directive would fail, and so show the mistake. */
function regexesAsText({ source, readings }: TestModel): Finding[] {
  const excluded = hasExclusions(source)
    ? readings.flatMap(({ checks }) => checks.directives.filter(({ kind }) => kind === 'not'))
    : [];
  const texts = excluded.flatMap(({ parts, literal }) => (literal ? [] : parts.filter(({ kind }) => kind === 'text')));
  return texts.flatMap((part) =>
    [...source.bytes.slice(part.span.start, part.span.end).matchAll(IN_A_NOT)].map(({ 0: text, index }): Finding => {
      const span = { start: part.span.start + index, end: part.span.start + index + text.length };
      const meant = /^\[[A-Z]/.test(text) ? `[${text}]` : `{{${text}}}`;
      const message = `FileCheck takes ${quote(text)} for plain text, so this can hardly fail. Write ${quote(meant)}.`;
      return { code: 'regex-as-text', span, message, fixes: [replaceWith(span, meant, false)] };
    }),
  );
}

function matchesOfOwnLine(model: TestModel): Finding[] {
  const matchesItself = (part: PatternPart): boolean =>
    part.kind === 'text' || ('regexSpan' in part && /^\.[*+]$/.test(part.regex?.source ?? ''));
  return model.readings.flatMap(({ options, checks, calls, region }) => {
    if (options.matchFullLines || region.end - region.start < model.source.bytes.length) return [];
    const routes = calls.flatMap((call) => (call.test || call.mayFail ? [] : (routeOfComments(call, model) ?? [])));
    if (routes.length === 0) return [];
    const idle = checks.directives.filter(
      ({ kind, parts }) => !/^(?:not|empty|count)$/.test(kind) && parts.length > 0 && parts.every(matchesItself),
    );
    return idle.slice(0, MAX_OWN_LINES).map(({ pattern, literal }, index): Finding => ({
      code: 'matches-own-line',
      span: pattern,
      message: "FileCheck's input has this test's comments, so the pattern matches this very line.",
      // With no tool in between, it is a test of FileCheck itself.
      quiet: index > 0 || !routes.includes('through a tool'),
      fixes: literal
        ? []
        : [{ title: 'Match only at the start of a line', edits: [insertAt(pattern.start, '{{^ *}}')], certain: false }],
    }));
  });
}

/** How the test's own comments get into a call's input, if they do. */
function routeOfComments(
  { command, parsed }: FileCheckCall,
  { commands, plainPaths }: TestModel,
): 'directly' | 'through a tool' | undefined {
  const { feeders, file } = traceInput(command, parsed.inputFile === '-' ? undefined : parsed.inputFile, commands);
  if (file !== resolveIn(command, plainPaths.source)) return undefined;
  if (feeders.length === 0) return 'directly';
  const keepsComments = feeders.every(({ command: { tool, texts } }) =>
    tool?.keepsComments?.(argumentsFor(tool, texts)),
  );
  return keepsComments ? 'through a tool' : undefined;
}

function isSuspect(part: PatternPart): boolean {
  if (part.kind !== 'regex' && part.kind !== 'string-definition') return false;
  return !!part.regex && (part.regex.source.includes('\\') || part.regex.source.startsWith(':'));
}

function inDirective(directive: Directive, model: TestModel): Finding[] {
  const escapes = directive.parts.flatMap((part) => ('regexSpan' in part ? perlEscapes(part.regexSpan, model) : []));
  return [...escapes, ...capturedAttributes(directive, model)];
}

function perlEscapes(regex: Span, { source }: TestModel): Finding[] {
  const tokens = [...source.bytes.slice(regex.start, regex.end).matchAll(BRACKET_OR_ESCAPE)];
  return tokens.flatMap(({ 0: token, index }) => {
    const inBracket = token.startsWith('[');
    return [...token.matchAll(/\\(.)/g)].flatMap(({ 0: escape, 1: letter = '', index: inToken }) => {
      const members = CLASSES[letter.toLowerCase()];
      if (!members) return [];
      const start = regex.start + index + inToken;
      const span = { start, end: start + 2 };
      const isNegated = !(letter in CLASSES);
      const meant = inBracket ? members : `[${isNegated ? '^' : ''}${members}]`;
      const hasFix = !(inBracket && isNegated);
      const reading = inBracket ? `a backslash or the letter ${letter}` : `the letter ${letter}`;
      const message = `In FileCheck's regexes, ${quote(escape)} is ${reading}.${hasFix ? ` Write ${quote(meant)}.` : ''}`;
      return { code: 'regex-escape', span, message, fixes: hasFix ? [replaceWith(span, meant, true)] : [] };
    });
  });
}
