// The comments that MLIR's -verify-diagnostics reads. It takes one to a line, which must end with the closing braces.
import type { Bytes } from '../text/bytes';
import { lineEndAt, lineStartsOf, trimmed } from '../text/lines';
import type { Span } from '../text/span';
import { type Expectation, type ParsedExpectations, regexesIn, type Severity } from './expectation';

const HEAD = /(expected-(error|warning|remark|note)(-re)?) *(@(?:[+-]\d+|above|below|unknown))? *\{\{/d;
/** A keyword that starts a comment or has braces after it was meant as a directive. */
const ATTEMPT =
  /(?<=\/\/\s{0,80})expected-(?:error|warning|remark|note)\b|expected-(?:error|warning|remark|note)\b(?=.{0,40}\{\{)/;

export function parseMlir(text: Bytes): ParsedExpectations {
  const parsed: ParsedExpectations = { expectations: [], noDiagnostics: [], markers: [], errors: [] };
  // `@above` and `@below` pass over every line that has an expectation, even one that has code too.
  let above = 1;
  let waiting: Expectation[] = [];
  lineStartsOf(text).forEach((start, index) => {
    const span = trimmed(text, { start, end: lineEndAt(text, start) });
    const content = text.slice(span.start, span.end);
    const found = content.includes('expected-') ? readLine(content, span, index + 1, parsed) : undefined;
    if (!found) {
      above = index + 1;
      for (const each of waiting) each.target = above;
      waiting = [];
    } else if (found.location?.kind === 'above') found.target = above;
    else if (found.location?.kind === 'below') waiting.push(found);
  });
  return parsed;
}

function readLine(content: Bytes, whole: Span, line: number, parsed: ParsedExpectations): Expectation | undefined {
  const spanOf = (start: number, end: number): Span => ({ start: whole.start + start, end: whole.start + end });
  const prefix = 'expected';
  const head = HEAD.exec(content);
  if (!head || !content.endsWith('}}')) {
    const attempt = head ?? ATTEMPT.exec(content);
    if (attempt) {
      const message = `MLIR ignores this comment: ${whyIgnored(content.slice(attempt.index), head !== null)}`;
      parsed.errors.push({ kind: 'ignored', span: spanOf(attempt.index, content.length), prefix, message });
    }
    return undefined;
  }

  const [, , severity, regex, place] = head;
  const [from, to] = [head.index + head[0].length, content.length - 2];
  const span = spanOf(head.index, content.length);
  const text = content.slice(from, to);
  const regexes = regex ? regexesIn(text) : [];
  if (!regexes) {
    parsed.errors.push({ kind: 'syntax', span, prefix, message: 'a `{{regex}}` in the message has no closing `}}`' });
    return undefined;
  }
  const expectation: Expectation = {
    span,
    keyword: spanOf(...head.indices![1]!),
    prefix,
    comment: spanOf(commentStart(content, head.index), content.length),
    severity: severity as Severity,
    isRegex: regex !== undefined,
    line,
    min: 1,
    max: Infinity,
    message: spanOf(from, to),
    text,
    regexes: regexes.map(({ start, end }) => spanOf(from + start, from + end)),
  };
  const word = (['above', 'below', 'unknown'] as const).find((each) => place === `@${each}`);
  if (place) expectation.location = { kind: word ?? 'relative', span: spanOf(...head.indices![4]!) };
  if (!word) expectation.target = line + Number(place?.slice(1) ?? 0);
  parsed.expectations.push(expectation);
  return expectation;
}

function commentStart(content: Bytes, keyword: number): number {
  const pieces = [...content.slice(0, keyword).matchAll(/"(?:[^"\\]|\\.)*"|\/\//g)];
  return pieces.find(([piece]) => piece === '//')?.index ?? keyword;
}

function whyIgnored(directive: Bytes, hasHead: boolean): string {
  if (hasHead) return directive.includes('}}') ? 'nothing may follow the closing `}}`' : 'the line must end with `}}`';
  if (!directive.includes('{{')) return 'the message must follow, between `{{` and `}}`';
  return 'only `@+1`, `@-1`, `@above`, `@below` or `@unknown` may stand before `{{`';
}
