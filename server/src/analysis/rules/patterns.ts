// Patterns that FileCheck accepts, but that do not mean what they seem to.
import type { Directive, PatternPart } from '../../filecheck/syntax/tree';
import type { Bytes } from '../../text/bytes';
import type { Span } from '../../text/span';
import { argumentsFor } from '../../tools/table';
import { type Feeder, resolveIn, traceInput } from '../model/commands';
import { directiveFilter, exclusionsIn, implicitNotsOf, mustAcceptPatterns } from '../model/lookup';
import type { FileCheckCall, TestModel } from '../model/model';
import { capturedAttributes } from './attributes';
import { type Finding, insertAt, quote, replaceWith } from './finding';
import { isToolMessage } from './prose';

/** A repeated wildcard or class, which tools seldom print. */
const REPEAT = String.raw`\.[*+]|\[\^?[^\]\s]{0,40}(?:\w-\w|:\w+:\])[^\]\s]{0,40}\][*+]?|\[[^\]\s]{2,9}\][*+]|\\[dws][*+]`;
const IN_SINGLE_BRACES = new RegExp(
  String.raw`(?<!\{)\{(?:[^{}\s]{0,40}(?:${REPEAT})[^{}\s]{0,40}|[$^]| [*+]|\(?\w+(?:\|\w+)+\)?)\}\}?`,
  'g',
);
const IN_A_NOT = new RegExp(
  String.raw`(?<!\[)\[[A-Z]\w*:[^\s[\]]{0,9}(?:${REPEAT})\](?!\])|(?<![.{]|\{\S{1,40})(?:\.\*(?![\w*/])|(?<=\w)\.\*(?=\w)|\[0-9\][*+])`,
  'g',
);
const MAX_OWN_LINES = 100;

export function misleadingPatterns(model: TestModel): Finding[] {
  return [
    ...attributesAsVariables(model),
    ...regexesAsText(model),
    ...matchesOfOwnLine(model),
    ...matchesOfQuotedLine(model),
  ];
}

/** Most directives have nothing that these rules look for. */
const suspectsIn = directiveFilter(({ parts }) =>
  parts.some((part) =>
    part.kind === 'text' ? part.text.includes('{') && part.text.search(IN_SINGLE_BRACES) >= 0 : mayBeAttribute(part),
  ),
);

function attributesAsVariables(model: TestModel): Finding[] {
  return model.checkSets
    .filter(({ calls }) => calls.some(mustAcceptPatterns))
    .flatMap(({ checks }) => suspectsIn(checks))
    .flatMap((directive) => capturedAttributes(directive, model));
}

function textsOf({ parts, literal }: Directive): Span[] {
  return literal ? [] : parts.flatMap(({ kind, span }) => (kind === 'text' ? span : []));
}

function regexesAsText(model: TestModel): Finding[] {
  const { source, checkSets } = model;
  const find = (pattern: RegExp, within: Span[], mend: (text: Bytes) => Bytes): Finding[] =>
    within.flatMap(({ start, end }) =>
      [...source.bytes.slice(start, end).matchAll(pattern)].map(({ 0: text, index }): Finding => {
        const span = { start: start + index, end: start + index + text.length };
        const message = `FileCheck takes ${quote(text)} for plain text. Did you mean ${quote(mend(text))}?`;
        return { code: 'regex-as-text', span, message, fixes: [replaceWith(span, mend(text), false)] };
      }),
    );
  const inOptions = implicitNotsOf(model).filter(({ start, end }) => !/\[\[\w/.test(source.bytes.slice(start, end)));
  const anywhere = [...checkSets.flatMap(({ checks }) => suspectsIn(checks).flatMap(textsOf)), ...inOptions];
  // A regex with no braces at all is sought only in a -NOT. Any other directive would fail, and so show the mistake.
  const excluded = checkSets.flatMap(({ checks }) => exclusionsIn(checks).flatMap(textsOf));
  return [
    ...find(IN_SINGLE_BRACES, anywhere, (text) => `{${text}${text.endsWith('}}') ? '' : '}'}`),
    ...find(IN_A_NOT, excluded, (text) => (/^\[[A-Z]/.test(text) ? `[${text}]` : `{{${text}}}`)),
  ];
}

function matchesItself({ kind, parts }: Directive): boolean {
  const isLax = (part: PatternPart): boolean =>
    part.kind === 'text' || ('regexSpan' in part && /^\.[*+]$/.test(part.regex?.source ?? ''));
  return !/^(?:not|empty|count)$/.test(kind) && parts.length > 0 && parts.every(isLax);
}

function ownLine({ pattern, literal }: Directive, message: string, quiet: boolean): Finding {
  const fix = {
    title: 'Match only at the start of a line',
    edits: [insertAt(pattern.start, '{{^ *}}')],
    certain: false,
  };
  return { code: 'matches-own-line', span: pattern, message, quiet, fixes: literal ? [] : [fix] };
}

function matchesOfOwnLine(model: TestModel): Finding[] {
  return model.checkSets.flatMap(({ options, checks, calls, region }) => {
    if (options.matchFullLines || region.end - region.start < model.source.bytes.length) return [];
    const routes = calls.flatMap((call) => (call.mayFail ? [] : (routeOfComments(call, model) ?? [])));
    if (routes.length === 0) return [];
    if (routes.includes('embedded')) return matchesOfEmbeddedSource(checks.directives, model);
    // Only the first directive is sure to reach its own line. A test that gives itself straight to FileCheck means to.
    const positive = checks.directives.filter(({ kind }) => kind !== 'not').slice(0, MAX_OWN_LINES);
    const message = "FileCheck's input has this test's comments, so the pattern can match this very line.";
    return positive.flatMap((directive, index) => {
      const isPinned = /^(?:next|same)$/.test(directive.kind) && !positive.slice(0, index).every(matchesItself);
      return matchesItself(directive) && !isPinned
        ? ownLine(directive, message, index > 0 || !routes.includes('through a tool'))
        : [];
    });
  });
}

/** The source is one long string near the end of the output, with its quotes and backslashes escaped. */
function matchesOfEmbeddedSource(directives: Directive[], { source }: TestModel): Finding[] {
  const message = "The output has this test's source embedded in it, so the pattern can match this very line.";
  return directives
    .slice(0, MAX_OWN_LINES)
    .filter((directive) => !/^(?:next|same)$/.test(directive.kind) && matchesItself(directive))
    .filter(({ pattern }) => !/["\\]/.test(source.textOf(pattern)))
    .map((directive, index) => ownLine(directive, message, index > 0));
}

/** A diagnostic quotes its line of source, with a check that stands at the end of that line. */
function matchesOfQuotedLine({ checkSets, source, commands }: TestModel): Finding[] {
  const getsDiagnostics = ({ command, test }: FileCheckCall): boolean => {
    const [feeder] = test ? [] : traceInput(command, undefined, commands).feeders;
    const { tool, texts } = feeder?.command ?? {};
    return !!feeder?.withStderr && !!tool?.quotesSource?.(argumentsFor(tool, texts!));
  };
  const followsCode = ({ keyword: { start } }: Directive): boolean =>
    /\w.*\/[/*]/.test(source.bytes.slice(source.lineStart(source.lineAt(start)), start));
  const message = 'A diagnostic on this line quotes it, comment and all, and then the pattern matches itself.';
  return checkSets
    .filter(({ calls, options }) => !options.matchFullLines && calls.some(getsDiagnostics))
    .flatMap(({ checks }) => checks.directives.slice(0, MAX_OWN_LINES))
    .filter(
      (directive) =>
        directive.kind === 'check' &&
        matchesItself(directive) &&
        followsCode(directive) &&
        isToolMessage(source.textOf(directive.pattern)),
    )
    .map((directive) => ({ ...ownLine(directive, message, true), fixes: [] }));
}

/** How the test's own comments get into a call's input, if they do. */
export function routeOfComments(
  { command, parsed, test }: FileCheckCall,
  { commands, plainPaths }: TestModel,
): 'directly' | 'through a tool' | 'embedded' | undefined {
  if (test) return undefined;
  const { feeders, file } = traceInput(command, parsed.inputFile === '-' ? undefined : parsed.inputFile, commands);
  if (file !== resolveIn(command, plainPaths.source)) return undefined;
  if (feeders.length === 0) return 'directly';
  const keeps = ({ command: { tool, texts } }: Feeder): boolean => !!tool?.keepsComments?.(argumentsFor(tool, texts));
  if (feeders.every(keeps)) return 'through a tool';
  const { tool, texts } = feeders.at(-1)!.command;
  const isPassedOn = feeders.slice(0, -1).every((feeder) => keeps(feeder) || feeder.command.tool?.keepsEmbeddedSource);
  return isPassedOn && tool?.embedsSource?.(argumentsFor(tool, texts)) ? 'embedded' : undefined;
}

/** `[[gnu::cold]]` reads as the variable `gnu`, whose regex starts with a colon. */
function mayBeAttribute(part: PatternPart): boolean {
  return part.kind === 'string-definition' && !!part.regex?.source.startsWith(':');
}
