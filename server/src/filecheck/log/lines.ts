import type { Bytes } from '../../text/bytes';
import { escapeRegex } from '../../text/plain-text';

/** Colour codes, and the hidden timestamps of Buildkite. */
const ESCAPE_SEQUENCE = /\x1b\[[\d;]{0,40}[mK]|\x1b_bk;t=\d+\x07/g;

const TIME = String.raw`(?:\d{4}-\d\d-\d\d[T ])?\d\d:\d\d:\d\d(?:[.,]\d+)?(?:Z|[+-]\d\d:?\d\d)?`;

/** What CI services, `gh run view --log`, Docker and CTest put before each line. */
const KNOWN_MARGIN = new RegExp(
  String.raw`^(?:(?:[^\t]*\t[^\t]*\t)?(?:\xef\xbb\xbf)?(?:${TIME}|\[${TIME}\])(?: |$)|#\d+ \d+\.\d+ |\d+: )?`,
);

/** The lines of a log, as lit wrote them. */
export function serviceLines(log: Bytes): Bytes[] {
  const lines = log.replace(ESCAPE_SEQUENCE, '').split('\n');
  return lines.map((line) => line.replace(/\r$/, '').replace(KNOWN_MARGIN, ''));
}

/** The same as the tools wrote them. */
export function plainLines(log: Bytes): Bytes[] {
  return serviceLines(log).map((line) => line.replace(/^ *# \|(?: |$)/, ''));
}

/** Returns a function that removes a margin of some other form, given one sample. Its numbers may vary. */
export function marginRemover(sample: Bytes): (line: Bytes) => Bytes {
  if (sample === '') return (line) => line;
  const pieces = sample.match(/ *\d+|[^]/g)!.map((piece) => (/\d/.test(piece) ? ' *\\d+(?!\\d)' : escapeRegex(piece)));
  const margin = new RegExp(`^${pieces.join('')}`);
  return (line) => line.replace(margin, '');
}
