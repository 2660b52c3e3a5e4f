// Text in double brackets that was meant to be matched as it stands.
import type { Directive } from '../../filecheck/syntax/tree';
import type { TestModel } from '../model/model';
import { type Finding, type Fix, insertAt, quote, replaceWith } from './finding';

const STANDARD = `nodiscard noreturn deprecated fallthrough maybe_unused likely unlikely no_unique_address assume
  carries_dependency indeterminate unsequenced reproducible _Noreturn attribute`.split(/\s+/);
const MAX_LENGTH = 200;
const ATTRIBUTE = new RegExp(
  String.raw`\[\[ ?(?:(?:${STANDARD.join('|')})(?=[\](, ])|(?:using )?[a-z_]\w*::\w|using \w+ ?:)[^\]]{0,${MAX_LENGTH}}\]\]`,
  'g',
);

/** Reports the C or C++ attribute at an offset, if there is one. One in a CHECK-LABEL is blamed on the keyword. */
export function attributeAt(offset: number, directive: Directive, model: TestModel): Finding | undefined {
  const { pattern } = directive;
  const near = {
    start: Math.max(pattern.start, offset - MAX_LENGTH),
    end: Math.min(pattern.end, offset + 2 * MAX_LENGTH),
  };
  for (const { 0: text, index } of model.source.bytes.slice(near.start, near.end).matchAll(ATTRIBUTE)) {
    const span = { start: near.start + index, end: near.start + index + text.length };
    if (offset >= pattern.start && (offset < span.start || offset > span.end)) continue;
    const whole = literalFixes(directive, true).filter(() => hasOnlyAttributes(directive, model));
    const opening = { start: span.start, end: span.start + 2 };
    return {
      code: 'needs-literal',
      span,
      message: `FileCheck reads ${quote(text)} as a variable. Use {LITERAL}, or escape the brackets.`,
      fixes: [...whole, replaceWith(opening, String.raw`{{\[\[}}`, whole.length === 0, 'Escape the brackets')],
    };
  }
  return undefined;
}

/** `[[V::x]]` parses: it defines V. So an attribute with a namespace causes no error of its own. */
export function capturedAttributes(directive: Directive, model: TestModel): Finding[] {
  return directive.parts.flatMap((part) => {
    const isSuspect = part.kind === 'string-definition' && part.regex?.source.startsWith(':');
    return (isSuspect && attributeAt(part.span.start, directive, model)) || [];
  });
}

export function literalFixes({ keyword, literal }: Directive, certain: boolean): Fix[] {
  const edits = [insertAt(keyword.end - 1, '{LITERAL}')];
  return literal ? [] : [{ title: 'Match the whole pattern as plain text with {LITERAL}', edits, certain }];
}

function hasOnlyAttributes({ pattern }: Directive, { source }: TestModel): boolean {
  return (
    pattern.end - pattern.start < 10 * MAX_LENGTH &&
    !/\[\[|\{\{/.test(source.bytes.slice(pattern.start, pattern.end).replace(ATTRIBUTE, ''))
  );
}
