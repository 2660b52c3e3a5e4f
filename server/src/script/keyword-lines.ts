import type { Bytes } from '../text/bytes';
import { litHas } from './dialect';
import { MappedText } from './mapped-text';
import { trimmedEnd } from './python-text';
import type { Keyword, KeywordLine } from './script';

const KEYWORD = /(?:RUN|XFAIL|REQUIRES|UNSUPPORTED|ALLOW_RETRIES|DEFINE|REDEFINE):|END\./g;
const KEYWORD_BEFORE_DEFINES = /(?:RUN|XFAIL|REQUIRES|UNSUPPORTED|ALLOW_RETRIES):|END\./g;

/** A keyword counts anywhere on a line, even inside a word, and takes the rest of that line. */
export function findKeywordLines(file: Bytes, litVersion: number): KeywordLine[] {
  const pattern = litHas(litVersion, 'defines') ? KEYWORD : KEYWORD_BEFORE_DEFINES;
  const endOfLine = (from: number): number => (file.indexOf('\n', from) + 1 || file.length + 1) - 1;
  const found: KeywordLine[] = [];
  let line = 1;
  let lineEnd = -1;
  pattern.lastIndex = 0;
  for (let match; (match = pattern.exec(file)); pattern.lastIndex = lineEnd) {
    for (lineEnd = endOfLine(lineEnd + 1); lineEnd < match.index; line++) lineEnd = endOfLine(lineEnd + 1);
    const body = { start: pattern.lastIndex, end: lineEnd };
    while (file[body.end - 1] === '\r') body.end--;
    const keyword = match[0].slice(0, -1) as Keyword;
    const entry = { keyword, line: line++, keywordSpan: { start: match.index, end: body.start }, body };
    if (keyword === 'END' && trimmedEnd(file.slice(body.start, body.end)) > 0) continue;
    found.push(entry);
    if (keyword === 'END') break;
  }
  return found;
}

/** A line's body, with `%(line)`, `%(line+N)` and `%(line-N)` filled in. */
export function numberedBody(file: Bytes, { body, line }: KeywordLine): MappedText {
  const text = MappedText.copy(file, body);
  if (!text.bytes.includes('%(line')) return text;
  return text.edit(
    [...text.bytes.matchAll(/%\(line(?: *([-+]) *(\d+))?\)/g)].map(({ 0: whole, 1: sign, 2: amount = 0, index }) => ({
      start: index,
      end: index + whole.length,
      text: String(BigInt(line) + (sign === '-' ? -BigInt(amount) : BigInt(amount))),
    })),
  );
}

/** Where a directive is, as lit's messages put it. */
export function describeLines(lines: KeywordLine[]): string {
  const [first, last] = [lines[0]!.line, lines.at(-1)!.line];
  return first === last ? `at line ${first}` : `from line ${first} to ${last}`;
}
