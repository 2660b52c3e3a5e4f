// Makes output safe to stand in a pattern.
import { isUtf8 } from 'node:buffer';
import { type Bytes, toBuffer } from '../../text/bytes';
import { escapeRegex } from '../../text/plain-text';

/** A piece of a pattern: text that stands for itself, or FileCheck's own syntax. */
export type Segment = Bytes | { syntax: Bytes };

/** lit and other FileCheck calls obey their keywords wherever they stand in a line. */
const KEYWORD = /(?<=RUN|DEFINE|REQUIRES|UNSUPPORTED|XFAIL|ALLOW_RETRIES|CHECK(?:-[A-Z\d-]+)?):/g;

/** What differs from run to run or from machine to machine, and what is written for it. */
const VOLATILE: [RegExp, Bytes][] = [
  [
    /(?<![\w.:/<*}-])(?:\/(?:tmp|home|Users|usr|var|opt|private|mnt|build|work)|[A-Z]:\\+(?:Users|Windows|Program Files))(?:[/\\]+[\w.+@~-]+)*[/\\]+(?=[\w.+-])/g,
    '{{.*}}',
  ],
  [/\b0x(?:0000)?(?:[5-7][\da-f]{11}|[af]{4}[\da-f]{8})\b/g, '0x{{[0-9a-f]+}}'],
  [/\b\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?Z?)?\b/g, '{{.*}}'],
  [
    /\b(?:(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun) )?(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec) +\d\d? (?:\d\d:\d\d(?::\d\d)? )?\d{4}\b/g,
    '{{.*}}',
  ],
  [/(?:\b[A-Z]\w+ )?(?:LLVM|clang) version \d[^"\n]*/g, '{{.*}}'],
];

/** Finds what must not be written as it is. */
export class Censor {
  private readonly rules: [RegExp, Bytes, isAlways: boolean][];

  /** What `source`, the test, has itself is not volatile. */
  constructor(
    paths: Bytes[],
    prefixes: Bytes[],
    private readonly source: Bytes,
  ) {
    const spellings = paths
      .filter((path) => path.length > 1)
      .flatMap((path) => [path, path.replaceAll('\\', '/'), path.replaceAll('\\', '\\\\')])
      .sort((one, other) => other.length - one.length);
    const keywords = ['CHECK', ...prefixes].map(escapeRegex).join('|');
    this.rules = [
      ...VOLATILE.map(([regex, syntax]): [RegExp, Bytes, boolean] => [regex, syntax, false]),
      [new RegExp(`(?<=(?:${keywords})(?:-[A-Z\\d-]+)?):`, 'g'), '{{:}}', true],
    ];
    if (spellings.length > 0)
      this.rules.unshift([new RegExp(`(?:${spellings.map(escapeRegex).join('|')})[/\\\\]*`, 'g'), '{{.*}}', true]);
  }

  apply(text: Bytes): Segment[] {
    let segments: Segment[] = [text];
    for (const [regex, syntax, isAlways] of this.rules) {
      segments = segments.flatMap((segment) => {
        if (typeof segment !== 'string') return [segment];
        const pieces: Segment[] = [];
        let done = 0;
        for (const { 0: found, index } of segment.matchAll(regex)) {
          if (!isAlways && this.source.includes(found)) continue;
          pieces.push(segment.slice(done, index), { syntax });
          done = index + found.length;
        }
        return [...pieces, segment.slice(done)];
      });
    }
    return segments;
  }
}

export function patternOfSegments(segments: Segment[]): Bytes {
  let pattern = '';
  let text = '';
  for (const segment of segments) {
    if (typeof segment === 'string') text += segment;
    else if (text !== '' || segment.syntax !== '{{.*}}' || !pattern.endsWith('{{.*}}')) {
      // A third `{` would be read as the start of the regex.
      pattern +=
        (segment.syntax.startsWith('{{') ? escaped(text).replace(/\{$/, '{{[{]}}') : escaped(text)) + segment.syntax;
      text = '';
    }
  }
  // In C, a last backslash would join the next line to this comment.
  return (
    pattern +
    escaped(text)
      .replace(/\\$/, '{{\\\\}}')
      .replace(/(?<=END)\.\s*$/, '{{\\.}}')
  );
}

function escaped(text: Bytes): Bytes {
  return text
    .replace(/\{\{+|\[\[+/g, (brackets) => `{{${brackets.replace(/./g, '\\$&')}}}`)
    .replace(/[\x00-\x08\x0a-\x1f\x7f]/g, '{{.}}')
    .replace(/[\x80-\xff]+/g, (bytes) => (isUtf8(toBuffer(bytes)) ? bytes : `{{${'.'.repeat(bytes.length)}}}`))
    .replace(KEYWORD, '{{:}}')
    .replaceAll('{{{.', '{{[{]}}{{.');
}

/** For a {LITERAL} check, which can escape nothing. */
export function literalOf(segments: Segment[]): Bytes | undefined {
  const text = segments.every((segment) => typeof segment === 'string') ? segments.join('').trim() : undefined;
  return text?.search(KEYWORD) === -1 && !/[\x00-\x08\x0a-\x1f]/.test(text) ? text : undefined;
}
