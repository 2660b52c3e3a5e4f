// What the tools of a test read of it: all but its checks, its expected-* comments and its other comments.
import type { Bytes } from '../../text/bytes';
import type { TestLine, TestText } from '../record/test-text';

/** `#include`, `!0` and `@global` are code. */
const COMMENT_LINE = /^\s*(?:;|\/\/|[#!@]+(?:\s|$))/;
/** The comments at which a test is split into several inputs. */
const SEPARATOR = /^(?:(?:;|\/\/)--- |\/\/ -----\s*$)/;
/** Each also matches a string, so that no comment is found inside one. */
const IR_COMMENT = /"[^"\n]*"|;.*/g;
const C_COMMENT = /"(?:[^"\\\n]|\\.)*"|\/\/(?:.*\\\n)*.*|\/\*[^]*?(?:\*\/|$)/g;
const LEADER_AT_END = /(?:\/[/*]+|[;#!@*]+|--)?\s*$/;
const EXPECTATION = /\w-(?:error|warning|remark|note)(?:-re)?\b[^{]*\{\{|\w-no-diagnostics\b/;

/** The lines of input, with the line that each is on. */
export function inputOf({ text, lines, script }: TestText): { code: Bytes; line: number }[] {
  const forLit = new Map(script.keywordLines.map(({ line, keywordSpan }) => [line, keywordSpan.start]));
  const first = script.keywordLines[0];
  const leader = first ? text.slice(lines[first.line - 1]!.start, first.keywordSpan.start).trim() : '//';
  const comments = leader === ';' ? IR_COMMENT : leader.startsWith('/') ? C_COMMENT : undefined;
  const blank = (found: Bytes): Bytes => (found[0] === '"' || SEPARATOR.test(found) ? found : found.replace(/.+/g, ''));
  const uncommented = comments && text.replace(comments, blank).split('\n');
  const input = [];
  for (let index = 0; index < lines.length; index++) {
    const { content, check, start } = lines[index]!;
    let code = uncommented?.[index] ?? content;
    if (code === '' || (COMMENT_LINE.test(code) && !SEPARATOR.test(code))) continue;
    const cut = check?.column ?? (forLit.get(index + 1) ?? Infinity) - start;
    if (cut < code.length) code = code.slice(0, cut).replace(LEADER_AT_END, '');
    if ((code = code.trim()) !== '') input.push({ code, line: index + 1 });
  }
  return input;
}

/** Whether a line says what a tool must print. */
export function isAssertion({ check, content }: TestLine): boolean {
  return check !== undefined || EXPECTATION.test(content);
}
