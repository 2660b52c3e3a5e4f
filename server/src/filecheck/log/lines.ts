import type { Bytes } from '../../text/bytes';
import { escapeRegex } from '../../text/plain-text';

/** Colour codes, and the hidden timestamps of Buildkite. */
const ESCAPE_SEQUENCE = /\x1b\[[\d;]{0,40}[mK]|\x1b_bk;t=\d+\x07/g;

const TIME = String.raw`(?:\d{4}-\d\d-\d\d[T ])?\d\d:\d\d:\d\d(?:[.,]\d+)?(?:Z|[+-]\d\d:?\d\d)?`;

/** What CI services, `gh run view --log`, Docker and CTest put before each line. */
const KNOWN_MARGIN = new RegExp(
  String.raw`^(?:(?:[^\t]*\t[^\t]*\t)?(?:\xef\xbb\xbf)?(?:${TIME}|\[${TIME}\])(?: |$)|#\d+ \d+\.\d+ |\d+: )?`,
);

/** A line of a report whose start is known. The group is what stands before that, or before lit's own `# | `. */
const REPORT_LINE =
  /^(.{0,300}?)(?:# \| )?(?:<stdin>:\d+:\d+: note: (?:scanning from|found) here|Input file: \S+|<<<<<<) *$/;
const MAX_SAMPLE_BYTES = 4096;

/** A text is double-spaced if it has this many lines, and this share of them has an empty one after it. */
const MIN_SPACED_LINES = 4;
const SPACED_SHARE = 0.9;

/** The lines of a log, without the colours and the margins of well-known services. */
export function serviceLines(log: Bytes): Bytes[] {
  const lines = log.replace(ESCAPE_SEQUENCE, '').split(log.includes('\n') ? '\n' : '\r');
  return lines.map((line) => line.replace(/\r{1,3}$/, '').replace(KNOWN_MARGIN, ''));
}

/** The same as the tools wrote them. */
export function plainLines(log: Bytes): Bytes[] {
  return serviceLines(log).map((line) => line.replace(/^ *# \|(?: |$)/, ''));
}

/** Returns a function that removes a margin of any form, given one sample. Its words, numbers and alignment may vary. */
export function marginRemover(sample: Bytes): (line: Bytes) => Bytes {
  if (sample === '') return (line) => line;
  const marks = sample.trimEnd();
  const pieces = marks.match(/\w+|\S/g) ?? [];
  const form = pieces.map((piece) => `[ \\t]*${/\w/.test(piece) ? '\\w+\\b' : escapeRegex(piece)}`).join('');
  // Spaces beyond the sample's are the line's own, and an empty line may have lost them all.
  const margin = new RegExp(`^${form}[ \\t]{0,${sample.length - marks.length}}`);
  return (line) => line.replace(margin, '');
}

/** What was added to each line of a log: text before it, and spaces after it. */
export interface Layout {
  /** A sample. */
  margin: Bytes;
  isPadded: boolean;
}

export function withoutLayout({ margin, isPadded }: Layout): (line: Bytes) => Bytes {
  const removeMargin = marginRemover(margin);
  return isPadded ? (line) => removeMargin(line).trimEnd() : removeMargin;
}

/** Takes away the empty line that some services and mail programs put after each line. */
export function singleSpaced(lines: Bytes[]): Bytes[] {
  const isEmpty = (index: number): boolean => !lines[index]?.trim();
  const filled = lines.flatMap((_, index) => (isEmpty(index) ? [] : index));
  const spaced = filled.filter((index) => isEmpty(index + 1));
  if (filled.length < MIN_SPACED_LINES || spaced.length < SPACED_SHARE * filled.length) return lines;
  const kept: Bytes[] = [];
  for (let index = filled[0]!; index < lines.length; index += isEmpty(index + 1) ? 2 : 1) kept.push(lines[index]!);
  return kept;
}

/** For FileCheck's reports with nothing of lit around them, where only their own lines can show the layout. */
export function reportLines(lines: Bytes[]): Bytes[] {
  const sample = lines.find((line) => line.length < MAX_SAMPLE_BYTES && REPORT_LINE.test(line));
  if (sample === undefined) return lines;
  const layout = { margin: REPORT_LINE.exec(sample)![1]!, isPadded: sample.endsWith(' ') };
  return singleSpaced(lines.map(withoutLayout(layout)));
}
