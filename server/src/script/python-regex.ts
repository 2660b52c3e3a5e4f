import { messageOf, UserError } from '../base/errors';
import { isAscii } from '../text/bytes';
import { translateRegex } from './python-regex-syntax';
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
