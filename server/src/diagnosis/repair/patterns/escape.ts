// Makes output safe to stand in a pattern: FileCheck, lit and the tool that reads the test must all take it for text.
import { isUtf8 } from 'node:buffer';
import { type Bytes, toBuffer } from '../../../text/bytes';
import { escapeRegex } from '../../../text/plain-text';
import { type VolatileText, volatileFinder } from '../../output/volatile';

/** A piece of a pattern: text that stands for itself, or FileCheck's own syntax. */
export type Segment = Bytes | { syntax: Bytes };

const ANYTHING = '{{.*}}';
const REGEX_FOR: Record<VolatileText['kind'], Bytes> = {
  'own-path': ANYTHING,
  folder: ANYTHING,
  time: ANYTHING,
  version: ANYTHING,
  duration: '{{[0-9.]+}}',
  pointer: '0x{{[0-9a-f]+}}',
};

/** What other readers obey wherever it stands in a line. Each matches the one character that is then written as a regex. */
const MARKERS = [
  /(?<=RUN|DEFINE|REQUIRES|UNSUPPORTED|XFAIL|ALLOW_RETRIES):/,
  /(?<=END)\.(?=\s*$)/,
  // The separator of -split-input-file, and the comments of -verify.
  /(?<=\/\/ ----)-/,
  /(?<=\w)-(?=(?:error|warning|remark|note)(?:-re)?\b\s*(?:@|\d|\{)|no-diagnostics)/,
  /(?<=\bexpected)-(?=error|warning|remark|note)/,
  // In C, a last backslash would join the next line to this comment.
  /\\$/,
];
/** These matter only to a check that stands in a C comment of several lines. */
const COMMENT_MARKERS = [/(?<=\*)\/|\/(?=\*)/];
const CONTROL = /[\x00-\x08\x0a-\x1f\x7f]/;
const BRACKETS_AND_HIGH_BYTES = /\{\{+|\[\[+|[\x80-\xff]+/;

export class Escaper {
  private readonly volatileIn: (line: Bytes) => VolatileText[];
  private readonly markers: RegExp;
  private readonly needsEscape: RegExp;

  /** `source` is the test less its `checkLines`, and `prefixes` are those of all its FileCheck calls. */
  constructor(
    ownPaths: Bytes[],
    prefixes: Bytes[],
    source: Bytes,
    private readonly checkLines: Bytes[] = [],
  ) {
    const lacksLineComment = (line: Bytes): boolean => !/\/\/|^\s*[;#]/.test(line);
    const isInBlockComment =
      checkLines.some(lacksLineComment) && [source, ...checkLines].some((text) => text.includes('/*'));
    this.volatileIn = volatileFinder(ownPaths, source);
    const keyword = `(?<=(?:${['CHECK', ...prefixes].map(escapeRegex).join('|')})(?:-[A-Z\\d-]+)?):`;
    const others = [...MARKERS, ...(isInBlockComment ? COMMENT_MARKERS : [])].map(({ source }) => source);
    this.markers = new RegExp([keyword, ...others].join('|'), 'g');
    this.needsEscape = new RegExp(
      [this.markers, CONTROL, BRACKETS_AND_HIGH_BYTES].map(({ source }) => source).join('|'),
      'g',
    );
  }

  /** A text with a regex for each part that differs from run to run. */
  withoutVolatile(text: Bytes): Segment[] {
    const segments: Segment[] = [];
    let done = 0;
    for (const { kind, start, end } of this.volatileIn(text)) {
      segments.push(text.slice(done, start), { syntax: REGEX_FOR[kind] });
      done = end;
    }
    return [...segments, text.slice(done)];
  }

  patternOf(segments: Segment[]): Bytes {
    let [pattern, text] = ['', ''];
    for (const segment of segments) {
      if (typeof segment === 'string') text += segment;
      else if (text !== '' || segment.syntax !== ANYTHING || !pattern.endsWith(ANYTHING)) {
        pattern += this.escaped(text, segment.syntax) + segment.syntax;
        text = '';
      }
    }
    return pattern + this.escaped(text, '');
  }

  /** For a {LITERAL} check, which can escape nothing. Nothing if it would need to. */
  literalOf(segments: Segment[]): Bytes | undefined {
    const text = segments.every((segment) => typeof segment === 'string') ? segments.join('').trim() : undefined;
    return text?.search(this.markers) === -1 && text.search(CONTROL) === -1 ? text : undefined;
  }

  /** `next` is the syntax that follows the text, if any does. */
  private escaped(text: Bytes, next: Bytes): Bytes {
    const pattern = text.replace(this.needsEscape, (found) => {
      // Any byte will do for one that a test should not hold, unless its author has written that byte.
      if (found.search(CONTROL) === 0) return this.checkLines.some((line) => line.includes(found)) ? found : '{{.}}';
      if (/^[\x80-\xff]/.test(found)) return isUtf8(toBuffer(found)) ? found : `{{${'.'.repeat(found.length)}}}`;
      return `{{${escapeRegex(found)}}}`;
    });
    // A third `{` would be read as the start of the regex.
    return pattern.replace(next.startsWith('{{') ? /\{(?=\{\{|$)/g : /\{(?=\{\{)/g, '{{[{]}}');
  }
}
