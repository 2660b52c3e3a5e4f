import { messageOf, UserError } from '../base/errors';
import { isAscii } from '../text/bytes';
import { CONTROL_ESCAPES } from './python-text';

/** A regex in Python's syntax, as configs and feature expressions have them. Throws a UserError if it is malformed. */
export class PythonRegex {
  /** Text that every match holds: where it is absent, the regex need not even be compiled. */
  readonly required: string;
  /** Whether the regex matches `required` and nothing else. */
  readonly isLiteral: boolean;
  private readonly compiled = new Map<boolean, RegExp>();

  constructor(readonly source: string) {
    ({ required: this.required, isLiteral: this.isLiteral } = translateRegex(source, false));
  }

  /** The global RegExp to use on this text. Unicode classes are slow to compile, so ASCII text does without. */
  for(text: string): RegExp {
    const unicode = !isAscii(text);
    let regex = this.compiled.get(unicode);
    if (!regex) {
      const { source, flags } = translateRegex(this.source, unicode);
      try {
        regex = new RegExp(source, `g${flags}`);
      } catch (error) {
        throw new UserError(messageOf(error).replace(/^.*: /s, '').toLowerCase());
      }
      this.compiled.set(unicode, regex);
    }
    regex.lastIndex = 0;
    return regex;
  }

  matchesAtStart(text: string): boolean {
    return this.for(text).exec(text)?.index === 0;
  }
}

const TEMPLATE_ESCAPE = /\\(?:g<([^>]*)>|(0[0-7]{0,2}|[0-7]{3})|(\d\d?)|([^]|$))/g;

/** Fills in a replacement template as Python's `re.sub` does. */
export function fillTemplate(template: string, match: readonly string[] & { groups?: Record<string, string> }): string {
  if (!template.includes('\\')) return template;
  return template.replace(TEMPLATE_ESCAPE, (escape, name?: string, octal?: string, number?: string, other = '') => {
    if (octal) return String.fromCharCode(parseInt(octal, 8));
    const group = name ?? number;
    if (group === undefined) {
      if (!(other in CONTROL_ESCAPES) && /^[a-z]?$/i.test(other)) throw new UserError(`bad escape ${escape}`);
      return CONTROL_ESCAPES[other] ?? escape;
    }
    if (match.groups && group in match.groups) return match.groups[group] ?? '';
    if (!(Number(group) < match.length)) throw new UserError(`invalid group reference ${group}`);
    return match[Number(group)] ?? '';
  });
}

// Rewrites a Python regex as JavaScript source for the `u` flag.

/** The regex may be valid, but JavaScript has no counterpart to a part of it. */
export class PythonOnlyRegex extends UserError {}

interface Translation {
  source: string;
  flags: string;
  required: string;
  isLiteral: boolean;
}

const TOKEN =
  /\\(?:x[\da-fA-F]{2}|u[\da-fA-F]{4}|U[\da-fA-F]{8}|0[0-7]{0,2}|[0-7]{3}|\d\d?|[^]|$)|\[\^?\]?(?:\\[^]|[^\]\\])*\]|\(\?(?:#[^)]*\)|P=\w+\)|P<\w+>|<?[=!]|[a-zA-Z]*(?:-[a-z]+)?[:)]|[^]?)|(?:[*+?]|\{(?:\d+|\d*,\d*)\})[?+]?|[^]/uy;
const CLASS_MEMBER = /\\(?:x[\da-fA-F]{2}|u[\da-fA-F]{4}|U[\da-fA-F]{8}|[0-7]{1,3}|[^])|[^]/gu;
const ASCII_CLASSES: Record<string, string> = { d: '0-9', w: '\\w', s: '\\t-\\r\\x1c-\\x20' };
const UNICODE_CLASSES: Record<string, string> = {
  d: '\\p{Nd}',
  w: '\\p{L}\\p{N}_',
  s: '\\t-\\r\\x1c-\\x20\\x85\\p{Z}',
};

function translateRegex(pattern: string, unicode: boolean): Translation {
  // The flags in force in each open group, outermost first.
  const scopes = [''];
  const runs = [''];
  let source = '';
  let hasAlternatives = false;
  // JavaScript's `i` flag covers the whole regex or nothing.
  const hasScopedCase = /\(\?[-a-z]*i[-a-z]*:/.test(pattern);
  for (let at = 0; at < pattern.length;) {
    TOKEN.lastIndex = at;
    const token = TOKEN.exec(pattern)![0];
    at += token.length;
    const flags = scopes.at(-1)!;
    if (flags.includes('x') && /^[\s#]/.test(token)) {
      if (token === '#') at = pattern.indexOf('\n', at) + 1 || pattern.length;
      continue;
    }
    const literal = literalOf(token);
    const classes = unicode && !flags.includes('a') ? UNICODE_CLASSES : ASCII_CLASSES;
    const fold = flags.includes('i') && hasScopedCase ? inEitherCase : String;
    if (literal !== undefined) source += fold(matchLiteral(literal));
    else if (token.startsWith('[')) source += fold(translateClass(token, classes));
    else if (/^[()]/.test(token)) source += translateGroup(token, scopes);
    else source += translateOperator(token, flags, classes);

    hasAlternatives ||= token === '|' && scopes.length === 1;
    if (literal !== undefined && scopes.length === 1) runs.push(runs.pop()! + literal);
    // A repeat makes the character before it optional.
    else if (/^[*+?{]/.test(token)) runs.push(runs.pop()!.replace(/.$/su, ''), '');
    else runs.push('');
  }
  if (scopes.length > 1) throw new UserError('missing ), unterminated subpattern');
  const ignoreCase = scopes[0]!.includes('i');
  const longest = runs.reduce((best, run) => (run.length > best.length ? run : best));
  const required = hasAlternatives || ignoreCase ? '' : longest;
  return {
    source,
    flags: ignoreCase && !hasScopedCase ? 'iu' : 'u',
    required,
    isLiteral: runs.length === 1 && required !== '',
  };
}

/** The one character that a token outside a class stands for, if it does. */
function literalOf(token: string): string | undefined {
  if (token.startsWith('\\')) return /^\\([AbBdDsSwWZz]|[1-9]\d?)$/.test(token) ? undefined : unescape(token);
  return /^([[()|.^$*+?]|\{.)/s.test(token) ? undefined : token;
}

function unescape(token: string): string {
  const body = token.slice(1);
  if (/^[xuU]./.test(body) && parseInt(body.slice(1), 16) <= 0x10ffff) {
    return String.fromCodePoint(parseInt(body.slice(1), 16));
  }
  if (/^[0-7]/.test(body)) return String.fromCodePoint(parseInt(body, 8));
  if (body in CONTROL_ESCAPES) return CONTROL_ESCAPES[body]!;
  if (body === 'N') throw new PythonOnlyRegex('unsupported named character \\N');
  if (/^([a-z\d]|$)/i.test(body)) throw new UserError(`bad escape ${token}`);
  return body;
}

function matchLiteral(character: string): string {
  return /[a-z]/i.test(character) ? character : `\\u{${character.codePointAt(0)!.toString(16)}}`;
}

/** Makes source that matches one character ignore the case of ASCII letters. */
function inEitherCase(source: string): string {
  const letters = 'abcdefghijklmnopqrstuvwxyz'.match(new RegExp(source, 'giu'))?.join('') ?? '';
  return `(?:[${letters}${letters.toUpperCase()}]|(?![a-zA-Z])${source})`;
}

/** Translates a token that opens or closes a group, and keeps `scopes` in step. */
function translateGroup(token: string, scopes: string[]): string {
  if (token === ')') {
    if (scopes.length === 1) throw new UserError('unbalanced parenthesis');
    scopes.pop();
    return token;
  }
  if (token.startsWith('(?#')) return '';
  if (token.startsWith('(?P=')) return `\\k<${token.slice(4, -1)}>`;
  const [, added = '', removed = '', end] = /^\(\?([aimsux]*)(?:-([imsx]+))?([:)])$/.exec(token) ?? [];
  const flags = [...(scopes.at(-1)! + added)].filter((flag) => !removed.includes(flag)).join('');
  if (end === ')') {
    scopes[scopes.length - 1] = flags;
    return '';
  }
  if (token === '(?>' || token === '(?(') throw new PythonOnlyRegex(`unsupported group ${token}`);
  if (!end && !/^\((\?(P<.+|<?[=!]))?$/.test(token)) throw new UserError(`unsupported group ${token}`);
  scopes.push(flags);
  return end ? '(?:' : token.replace('?P<', '?<');
}

function translateOperator(token: string, flags: string, classes: Record<string, string>): string {
  if (/^\\[dsw]$/i.test(token)) return translateClass(`[${token}]`, classes);
  if (/^[*+?{].*\+$/.test(token)) throw new PythonOnlyRegex(`unsupported possessive repeat ${token}`);
  if (/^\\\d/.test(token)) return `(?:${token})`;
  const word = `[${classes.w}]`;
  switch (token) {
    case '.':
      return flags.includes('s') ? '[^]' : '[^\\n]';
    case '^':
      return flags.includes('m') ? '(?<![^\\n])' : '^';
    case '$':
      return flags.includes('m') ? '(?![^\\n])' : '(?=\\n?$)';
    case '\\A':
      return '^';
    case '\\Z':
    case '\\z':
      return '$';
    case '\\b':
      return classes === ASCII_CLASSES ? token : `(?:(?<=${word})(?!${word})|(?<!${word})(?=${word}))`;
    case '\\B':
      return classes === ASCII_CLASSES ? token : `(?:(?<=${word})(?=${word})|(?<!${word})(?!${word}))`;
    default:
      return token.replace('{,', '{0,');
  }
}

function translateClass(token: string, classes: Record<string, string>): string {
  const negated = token.startsWith('[^');
  const members = token.slice(negated ? 2 : 1, -1).match(CLASS_MEMBER);
  if (!members) throw new UserError('unterminated character set');
  let included = '';
  // `\W` and its like cannot be spelled out inside a JavaScript class, so each becomes an alternative.
  const complements: string[] = [];
  let rangeMayStart = false;
  members.forEach((member, index) => {
    const isRange = member === '-' && rangeMayStart && index < members.length - 1;
    rangeMayStart = !isRange && !included.endsWith('-');
    if (isRange) included += '-';
    else if (/^\\[dsw]$/.test(member)) included += classes[member[1]!];
    else if (/^\\[DSW]$/.test(member)) complements.push(`[^${classes[member[1]!.toLowerCase()]}]`);
    else included += matchLiteral(member.startsWith('\\') ? unescape(member) : member);
  });
  if (complements.length === 0) return `[${negated ? '^' : ''}${included}]`;
  const any = `(?:[${included}]|${complements.join('|')})`;
  return negated ? `(?:(?!${any})[^])` : any;
}
