// Patterns that FileCheck accepts, but that do not mean what they seem to.
import type { Directive, PatternPart } from '../../filecheck/syntax/tree';
import type { Bytes } from '../../text/bytes';
import type { Span } from '../../text/span';
import type { TestModel } from '../model/model';
import { capturedAttributes } from './attributes';
import { type Finding, quote, replaceWith } from './finding';

const CLASSES: Record<string, Bytes> = { d: '0-9', w: '[:alnum:]_', s: '[:space:]' };
const BRACKET_OR_ESCAPE = /\[\^?\]?(?:\[:\w+:\]|[^\]]){0,1000}\]|\\./g;

export function misleadingPatterns(model: TestModel): Finding[] {
  const { bytes } = model.source;
  if (!bytes.includes('\\') && !bytes.includes('::')) return [];
  return model.readings
    .filter(({ calls }) => !calls.every(({ mayFail }) => mayFail))
    .flatMap(({ checks }) => checks.directives.filter(({ parts }) => parts.some(isSuspect)))
    .flatMap((directive) => inDirective(directive, model));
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
