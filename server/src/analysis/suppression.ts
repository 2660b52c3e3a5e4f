import type { SourceText } from '../text/source-text';
import { type Finding, type Fix, insertAt } from './rules/finding';

const MARKER = 'checklight-disable-next-line';
const COMMENT = new RegExp(String.raw`${MARKER}((?:[ \t,]+[a-z][a-z-]*)*)`);

/** Whether the line above a finding switches off its rule, or all rules. */
export function isSuppressed({ code, span }: Finding, source: SourceText): boolean {
  const line = source.lineAt(span.start);
  const codes = line > 0 ? COMMENT.exec(source.textOf(source.lineSpan(line - 1)))?.[1] : undefined;
  return codes !== undefined && (codes === '' || codes.split(/[ \t,]+/).includes(code));
}

/** Adds the comment, in the style of the finding's own line. */
export function suppressionFor({ code, span }: Finding, source: SourceText): Fix {
  const title = `Switch off ${code} for this line`;
  const line = source.lineAt(span.start);
  const above = source.lineSpan(Math.max(line - 1, 0));
  const existing = line > 0 ? COMMENT.exec(source.bytes.slice(above.start, above.end)) : null;
  if (existing) {
    return { title, edits: [insertAt(above.start + existing.index + existing[0].length, `, ${code}`)], safe: false };
  }
  const { start } = source.lineSpan(line);
  const before = source.bytes.slice(start, span.start);
  const indent = /^[ \t]*/.exec(before)![0];
  const leader = /^(?:\/[/*]+|[;#@!*]+|--|dnl\b)|\/[/*]|[;#](?= )/.exec(before.trimStart())?.[0];
  const comment = [leader, MARKER, code, leader?.startsWith('/*') && '*/'].filter(Boolean).join(' ');
  const ending = source.bytes.includes('\r\n') ? '\r\n' : '\n';
  return { title, edits: [insertAt(start, indent + comment + ending)], safe: false };
}
