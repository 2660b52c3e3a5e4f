// What the tools of a test read of it: all but its checks, its expected-* comments and its other comments.
import type { Bytes } from '../../text/bytes';
import type { TestLine, TestText } from '../record/test-text';

/** `#include`, `!0` and `@global` are code. So are the lines at which a test is split, though they are comments. */
const COMMENT_LINE = /^\s*(?:;|\/\/|[#!@]+(?:\s|$))(?!--- | -----\s*$)/;
const LEADER_AT_END = /(?:\/[/*]+|[;#!@*]+|--)?\s*$/;
const BLOCK_COMMENT = /\/\*.*?\*\//g;
const EXPECTATION = /\w-(?:error|warning|remark|note)(?:-re)?\b[^{]*\{\{|\w-no-diagnostics\b/;

/** The lines of input, with the line that each is on. */
export function inputOf({ text, lines, script }: TestText): { code: Bytes; line: number }[] {
  const forLit = new Map(script.keywordLines.map(({ line, keywordSpan }) => [line, keywordSpan.start]));
  const first = script.keywordLines[0];
  const leader = first && /(\/\/|;)\s*$/.exec(text.slice(lines[first.line - 1]!.start, first.keywordSpan.start))?.[1];
  const input = [];
  for (let index = 0; index < lines.length; index++) {
    const { content, check, start } = lines[index]!;
    if (COMMENT_LINE.test(content)) continue;
    const cut = check?.column ?? (forLit.get(index + 1) ?? Infinity) - start;
    const kept = cut < content.length ? content.slice(0, cut).replace(LEADER_AT_END, '') : content;
    const code = withoutComments(kept, leader).trim();
    if (code !== '') input.push({ code, line: index + 1 });
  }
  return input;
}

function withoutComments(line: Bytes, leader: string | undefined): Bytes {
  if (!leader) return line;
  const code = leader === '//' ? line.replace(BLOCK_COMMENT, '') : line;
  for (let at = code.indexOf(leader); at >= 0; at = code.indexOf(leader, at + 1)) {
    const isInString = code.slice(0, at).split('"').length % 2 === 0;
    if (at > 0 && !isInString) return code.slice(0, at);
  }
  return code;
}

/** Whether a line says what a tool must print. */
export function isAssertion({ check, content }: TestLine): boolean {
  return check !== undefined || EXPECTATION.test(content);
}
