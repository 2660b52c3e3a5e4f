// Text that differs from run to run, or from machine to machine, and so must never be written into a test.
import type { Bytes } from '../../text/bytes';
import { escapeRegex } from '../../text/plain-text';
import type { Span } from '../../text/span';

export interface VolatileText extends Span {
  kind: 'own-path' | 'folder' | 'pointer' | 'time' | 'duration' | 'version';
}

const WEEKDAY = '(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)';
const MONTH = '(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)';
const CLOCK = String.raw`[0-2]\d:[0-5]\d(?::[0-5]\d(?:\.\d+)?)?`;

/** Where two overlap, the first wins. */
const PATTERNS: [VolatileText['kind'], RegExp][] = [
  // The folders of an absolute path. The file's own name is worth checking.
  ['folder', /(?<![\w.:/<>*})\]-])(?:\/(?!dev\/)|[A-Z]:\\+)(?:[\w.+@~-]+(?: Files)?[/\\]+)+(?=[\w.+-])/g],
  // Addresses of the heap and the stack are aligned, and unlike constants they have no long run of one digit.
  ['pointer', /\b0x(?:0000)?(?:(?![\da-f]*([0f])\1{4})[1-9a-f][\da-f]{7,10}[048c]|[5-7][\da-f]{11}|[af]{4}[\da-f]{8})\b/g],
  ['time', new RegExp(String.raw`\b\d{4}-\d\d-\d\d(?:[T ]${CLOCK}Z?)?\b`, 'g')],
  ['time', new RegExp(String.raw`\b(?:${WEEKDAY} )?${MONTH} +\d\d? (?:${CLOCK} )?(?:[A-Z]{3,4} )?\d{4}\b`, 'g')],
  // `a.c:10:11:12` is a place, and no time of day.
  ['time', /(?<![\w:.-])[0-2]\d:[0-5]\d:[0-5]\d(?:\.\d+)?(?![\w:])/g],
  // A duration may be the same in two runs by chance, so no second run can be relied on to show it.
  ['duration', /(?<![\w.])\d+\.\d+(?= ?(?:[mun]s|secs?|seconds|wall clock)\b| s\b| \( *\d+\.\d%\))/g],
  ['version', /(?:\b[A-Z]\w+ )?(?:LLVM|clang) version \d[^"\n]*/g],
];

/**
 * Makes a function that finds the volatile parts of a line, in order. `ownPaths` are the test's own file and folders.
 * Any other text that `test` has itself is its input, and so is stable.
 */
export function volatileFinder(ownPaths: Bytes[], test: Bytes): (line: Bytes) => VolatileText[] {
  const spellings = ownPaths
    .filter((path) => path.length > 1)
    .flatMap((path) => [path, path.replaceAll('\\', '/'), path.replaceAll('\\', '\\\\')])
    .sort((one, other) => other.length - one.length);
  const own = new RegExp(`(?:${spellings.map(escapeRegex).join('|')})[/\\\\]*`, 'g');
  const patterns = spellings.length > 0 ? [['own-path', own] as const, ...PATTERNS] : PATTERNS;
  return (line) => {
    const found: VolatileText[] = [];
    for (const [kind, regex] of patterns) {
      for (const { 0: text, index: start } of line.matchAll(regex)) {
        const end = start + text.length;
        const isTaken = found.some((other) => other.start < end && start < other.end);
        if (!isTaken && (kind === 'own-path' || !test.includes(text))) found.push({ kind, start, end });
      }
    }
    return found.sort((one, other) => one.start - other.start);
  };
}
