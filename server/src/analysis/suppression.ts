import type { SourceText } from '../text/source-text';
import { type Finding, type Fix, insertAt } from './rules/finding';

const MARKER = 'checklight-disable-next-line';
const COMMENT = new RegExp(String.raw`${MARKER}((?:[ \t,:]{1,9}[a-z][a-z-]*){0,40})`);

/** Gives a test of whether the line above a finding switches off its rule, or all rules. */
export function suppressionsIn(source: SourceText): (finding: Finding) => boolean {
  const byLine = new Map<number, string[]>();
  for (const { 1: codes = '', index } of source.bytes.matchAll(new RegExp(COMMENT, 'g'))) {
    byLine.set(source.lineAt(index) + 1, codes.match(/[a-z-]+/g) ?? []);
  }
  return ({ code, span }) => {
    const codes = byLine.get(source.lineAt(span.start));
    return codes !== undefined && (codes.length === 0 || codes.includes(code));
  };
}

/** Adds the comment, in the style of the finding's own line. */
export function suppressionFor({ code, span }: Finding, source: SourceText): Fix {
  const title = `Switch off ${code} for this line`;
  const line = source.lineAt(span.start);
  const above = source.lineSpan(Math.max(line - 1, 0));
  const existing = line > 0 ? COMMENT.exec(source.bytes.slice(above.start, above.end)) : null;
  if (existing) {
    return { title, edits: [insertAt(above.start + existing.index + existing[0].length, `, ${code}`)], certain: false };
  }
  const { start } = source.lineSpan(line);
  const before = source.bytes.slice(start, span.start);
  const indent = /^[ \t]*/.exec(before)![0];
  const leader = /^(?:\/[/*]+|[;#@!*]+|--|dnl\b)|\/[/*]|[;#](?= )/.exec(before.trimStart())?.[0];
  const comment = [leader, MARKER, code, leader?.startsWith('/*') && '*/'].filter(Boolean).join(' ');
  const ending = source.bytes.includes('\r\n') ? '\r\n' : '\n';
  return { title, edits: [insertAt(start, indent + comment + ending)], certain: false };
}
