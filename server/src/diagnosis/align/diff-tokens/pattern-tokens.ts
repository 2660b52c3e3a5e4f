// A pattern cut into the tokens that a repair keeps or replaces whole.
import { regexOfFormat } from '../../../filecheck/number-format';
import { parseRegex, type Regex } from '../../../filecheck/regex/parse';
import { someStep, type Step, stepsOf, takesNewline } from '../../../filecheck/regex/steps';
import type { Directive, PatternPart } from '../../../filecheck/syntax/tree';
import type { Bytes } from '../../../text/bytes';
import type { Span } from '../../../text/span';
import { SIGILS, tokensOf } from '../../output/tokens';

/** A regex, a definition or a use. */
export type Placeholder = Exclude<PatternPart, { kind: 'text' }>;

/** A token of plain text, a regex that may span tokens, or one operand with placeholders in it, as `%[[X]]` is. */
export interface PatternToken {
  kind: 'text' | 'wildcard' | 'operand';
  /** In the check file. */
  span: Span;
  /** As it is written there. */
  source: Bytes;
  items: (Bytes | Placeholder)[];
  /** Text that is written as a regex, as `{{\[}}` is. */
  isEscaped?: boolean;
}

/** A stretch of a line: one token and the text that it matches, or some tokens and the text that stands in their place. */
export interface TokenRun extends Span {
  tokens: PatternToken[];
  isSame: boolean;
  /** What each placeholder of a matching token stands on. */
  taken?: (Span & { placeholder: Placeholder })[];
  /** Set where all that differs is that a use stands on another value than its own. */
  mismatch?: { placeholder: Placeholder; expected?: Bytes; actual: Bytes };
}

/** The name that a part defines. */
export function definedBy(part: PatternPart): Bytes | undefined {
  return part.kind === 'string-definition' || part.kind === 'numeric' ? part.name?.text : undefined;
}

export function isUse(part: PatternPart): boolean {
  return part.kind === 'string-use' || (part.kind === 'numeric' && part.expression !== undefined);
}

export function usesLine(part: PatternPart): boolean {
  return part.kind === 'numeric' && part.uses.length > 0 && part.uses.every((use) => use.text === '@LINE');
}

/** What a placeholder can match. A use of a string has no regex of its own. */
export function regexOf(placeholder: Placeholder): Regex | undefined {
  if (placeholder.kind === 'string-use') return undefined;
  if (placeholder.kind !== 'numeric') return placeholder.regex;
  return placeholder.regex ?? parseRegex(regexOfFormat(placeholder.format));
}

const compiled = new WeakMap<object, Step[]>();

export function stepsOfPlaceholder(placeholder: Exclude<Placeholder, { kind: 'string-use' }>): Step[] {
  const key = placeholder.regex ?? placeholder;
  if (!compiled.has(key)) {
    const regex = regexOf(placeholder);
    compiled.set(key, regex ? stepsOf(regex.root, false) : []);
  }
  return compiled.get(key)!;
}

/** Whether a pattern can match a line feed, as `{{[[:space:]]}}` can. */
export function spansLines({ parts }: Directive): boolean {
  return parts.some(
    (part) =>
      part.kind !== 'text' &&
      part.kind !== 'string-use' &&
      part.regex !== undefined &&
      /\[:|\\[nx]/.test(part.regex.source) &&
      someStep(stepsOfPlaceholder(part), takesNewline),
  );
}

export function startsWithSigil(regex: Regex | undefined): boolean {
  return /^\(?(?:\\?[%@!#]|\\[$^])/.test(regex?.source ?? '');
}

/** Whether a token starts as a name does, as `%[[X:.*]]` and `[[X:%.*]]` do. */
export function isName({ items: [first] }: PatternToken): boolean {
  if (typeof first === 'string') return `${SIGILS}$`.includes(first[0]!);
  return first!.kind !== 'string-use' && startsWithSigil(first!.regex);
}

/** The text of some tokens, in which each with a placeholder is an `x`, and so has no brackets. */
export function plainTextOf(tokens: PatternToken[]): Bytes {
  return tokens.map((token) => (token.kind === 'text' ? token.items[0] : 'x')).join('');
}

/** `checks` is the text that the directive's spans are in. */
export function patternTokensOf({ parts }: Pick<Directive, 'parts'>, checks: Bytes): PatternToken[] {
  const tokens: PatternToken[] = [];
  const add = (kind: PatternToken['kind'], item: Bytes | Placeholder, span: Span, isEscaped?: boolean): void => {
    const last = tokens.at(-1);
    if (last && !isEscaped && continuesOperand(last, kind, item)) {
      last.kind = 'operand';
      last.items.push(item);
      last.span = { start: last.span.start, end: span.end };
      last.source = checks.slice(last.span.start, span.end);
    } else tokens.push({ kind, span, source: checks.slice(span.start, span.end), items: [item], isEscaped });
  };
  for (const part of parts) {
    if (part.kind === 'text') {
      let { start } = part.span;
      for (const token of tokensOf(part.text)) {
        let end = start + token.length;
        // The part's text has one blank where the file may have several.
        if (/^[ \t]/.test(token)) while (end < part.span.end && /[ \t]/.test(checks[end]!)) end++;
        add('text', token, { start, end });
        start = end;
      }
    } else if (part.kind !== 'regex') add('operand', part, part.span);
    else if (/^(?:\\\W|\[[^\w^]\])+$/.test(part.regex.source))
      add('text', part.regex.source.replace(/\\(.)|\[(.)\]/g, '$1$2'), part.span, true);
    else {
      const isWildcard = !/^[%@!]/.test(part.regex.source) && someStep(stepsOfPlaceholder(part), takesBlank);
      add(isWildcard ? 'wildcard' : 'operand', part, part.span);
    }
  }
  return tokens;
}

function continuesOperand(last: PatternToken, kind: PatternToken['kind'], item: Bytes | Placeholder): boolean {
  const before = last.items.at(-1)!;
  if (typeof item === 'string') return last.kind === 'operand' && typeof before !== 'string' && /^[\w.$]/.test(item);
  // In `%{{.*}}`, the regex is meant for one name.
  if (kind === 'wildcard') return last.kind === 'text' && last.source.length === 1 && SIGILS.includes(last.source);
  if (last.kind === 'wildcard' || last.isEscaped) return false;
  return typeof before !== 'string' || /[\w.$%@!#^]$/.test(before);
}

function takesBlank(step: Step): boolean {
  if (step.kind === 'text') return step.text.includes(' ');
  return step.kind === 'anchor' || (step.kind === 'run' && step.set[' '.charCodeAt(0)] === 1);
}
