// What can be done about a finding: fix it, or switch it off.
import { findKeywordLines } from '../script/keyword-lines';
import type { Bytes } from '../text/bytes';
import { lineAround } from '../text/lines';
import type { SourceText } from '../text/source-text';
import { type Edit, type Finding, type Fix, insertAt } from './rules/finding';

/**
 * The edits that may be made unasked, in order: those that are certain, and have no bearing on what lit runs.
 * A fix that overlaps an earlier one is left for another round.
 */
export function safeEdits(findings: Finding[], bytes: Bytes): { edits: Edit[]; count: number } {
  const isSafe = ({ certain, edits }: Fix): boolean => certain && !edits.some((edit) => changesScript(edit, bytes));
  const fixes = findings.flatMap(({ fixes = [], quiet }) => (!quiet && fixes.find(isSafe)) || []);
  const edits: Edit[] = [];
  let count = 0;
  for (const fix of fixes.toSorted((one, other) => one.edits[0]!.start - other.edits[0]!.start)) {
    const last = edits.at(-1);
    if (last && (fix.edits[0]!.start < last.end || fix.edits[0]!.start === last.start)) continue;
    edits.push(...fix.edits);
    count++;
  }
  return { edits, count };
}

/** Whether lit acts on the edited line, before the edit or after it. */
function changesScript({ start, end, text }: Edit, bytes: Bytes): boolean {
  const [before, after] = [
    bytes.slice(lineAround(bytes, start).start, start),
    bytes.slice(end, lineAround(bytes, end).end),
  ];
  return [bytes.slice(start, end), text].some(
    (middle) => findKeywordLines(before + middle + after, Infinity).length > 0,
  );
}

/** Applies edits that are in order and do not overlap. */
export function applyEdits(bytes: Bytes, edits: Edit[]): Bytes {
  const pieces = edits.map(({ start, text }, index) => bytes.slice(edits[index - 1]?.end ?? 0, start) + text);
  return pieces.join('') + bytes.slice(edits.at(-1)?.end ?? 0);
}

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
