// The comments that `clang -cc1 -verify` reads.
import { firstIndexWhere } from '../base/sorted';
import type { Bytes } from '../text/bytes';
import { lineStartsOf } from '../text/lines';
import type { Span } from '../text/span';
import { lexemesOf } from './c-comments';
import {
  type Directive,
  type Expectation,
  type ExpectationError,
  type Location,
  type Marker,
  type ParsedExpectations,
  regexesIn,
  type Severity,
} from './expectation';

/** A word counts after a space or the start of a comment. Digits at its end are a count. */
const KEYWORD =
  /(?<=\s|\/[/*])([A-Za-z][\w-]*?)-(?:(error|warning|remark|note)(-re)?|no-diagnostics)(?=[\d-]*(?![\w-]))/g;
const MARKER = /(?<=\s|\/[/*])#([\w-]+)/g;
const LOCATION = /@(?:([+-]\d+)|(\d+)|#([\w-]+)|(\*(?::\*)?)|([^\s:{+-][^:{\n]*):(\d+|\*))/y;
const COUNT = /(\d+)(?:(\+)|-(\d*))?|\+/y;
const SPACE = /\s*/y;
/** Finding that a message is not closed takes a pass over the rest of its comment. */
const MAX_ERRORS_IN_COMMENT = 20;

/** A comment as Clang sees it, with the lines that end in a backslash joined. */
class Comment {
  readonly text: Bytes;
  /** Where lines were joined, and how many bytes have been left out up to there. */
  private readonly joints: { at: number; skipped: number }[] = [];

  constructor(
    source: Bytes,
    readonly span: Span,
    readonly line: number,
  ) {
    let skipped = 0;
    this.text = source.slice(span.start, span.end).replace(/\\\r?\n/g, (joint, offset: number) => {
      this.joints.push({ at: offset - skipped, skipped: (skipped += joint.length) });
      return '';
    });
  }

  spanOf(start: number, end: number): Span {
    return { start: this.offsetOf(start), end: end > start ? this.offsetOf(end - 1) + 1 : this.offsetOf(start) };
  }

  matchAt(pattern: RegExp, at: number): RegExpExecArray | null {
    pattern.lastIndex = at;
    return pattern.exec(this.text);
  }

  skipSpace(at: number): number {
    return at + this.matchAt(SPACE, at)![0].length;
  }

  private offsetOf(at: number): number {
    const passed = firstIndexWhere(this.joints.length, (index) => this.joints[index]!.at > at);
    return this.span.start + at + (this.joints[passed - 1]?.skipped ?? 0);
  }
}

export function parseClang(text: Bytes, prefixes: string[] | undefined): ParsedExpectations {
  const parsed: ParsedExpectations = { expectations: [], noDiagnostics: [], markers: [], errors: [] };
  const starts = lineStartsOf(text);
  const lineCount = starts.length - (text.endsWith('\n') ? 1 : 0);
  for (const { kind, start, end } of lexemesOf(text)) {
    if (kind !== 'comment') continue;
    const line = firstIndexWhere(starts.length, (index) => starts[index]! > start);
    readComment(new Comment(text, { start, end }, line), prefixes, parsed);
  }
  for (const each of parsed.expectations) {
    // Clang takes a line past the end for the last one.
    if (each.target !== undefined) each.target = Math.min(each.target, lineCount);
  }
  resolveMarkers(parsed);
  const errors = parsed.errors.filter(({ prefix }) => prefixes ?? prefix === 'expected');
  return { ...parsed, errors: errors.sort((one, other) => one.span.start - other.span.start) };
}

function readComment(comment: Comment, prefixes: string[] | undefined, parsed: ParsedExpectations): void {
  for (const { 0: whole, 1: name, index } of comment.text.matchAll(MARKER)) {
    parsed.markers.push({ span: comment.spanOf(index, index + whole.length), name: name!, line: comment.line });
  }
  const limit = parsed.errors.length + MAX_ERRORS_IN_COMMENT;
  for (let at = 0, match; parsed.errors.length < limit && (match = comment.matchAt(KEYWORD, at));) {
    const [whole, prefix = '', severity, regex] = match;
    at = match.index + whole.length;
    if (prefixes && !prefixes.includes(prefix)) continue;
    const keyword = comment.spanOf(match.index, at);
    const directive: Directive = { span: keyword, keyword, prefix, comment: comment.span };
    if (!severity) {
      parsed.noDiagnostics.push(directive);
      continue;
    }
    const read = readExpectation(comment, at, { ...directive, severity: severity as Severity, isRegex: !!regex });
    if ('kind' in read.result) parsed.errors.push(read.result);
    else parsed.expectations.push(read.result);
    at = read.end;
  }
}

/** Reads what follows a keyword: `@location count {{message}}`. */
function readExpectation(
  comment: Comment,
  from: number,
  head: Directive & Pick<Expectation, 'severity' | 'isRegex'>,
): { result: Expectation | ExpectationError; end: number } {
  const { text, line } = comment;
  let at = from;
  const fail = (message: string): { result: ExpectationError; end: number } => {
    const span = { start: head.span.start, end: comment.spanOf(0, text.slice(0, at).trimEnd().length).end };
    return { result: { kind: 'syntax', span, prefix: head.prefix, message }, end: at };
  };

  let place: Pick<Expectation, 'location' | 'target'> = { target: line };
  if (text[at] === '@') {
    const match = comment.matchAt(LOCATION, at);
    const span = comment.spanOf(at, (at += match?.[0].length ?? 1));
    if (!match) return fail('`@` needs a line, such as `@+1`, `@12`, `@#marker`, `@file.h:3` or `@*`');
    place = placeOf(match, span, line);
    if ((place.target ?? 1) < 1) return fail(`\`${match[0]}\` is before the first line`);
  }

  at = comment.skipSpace(at);
  let times: Pick<Expectation, 'count' | 'min' | 'max'> = { min: 1, max: 1 };
  const count = comment.matchAt(COUNT, at);
  if (count) {
    const [whole, least = '1', more, most] = count;
    const max = more || whole === '+' ? Infinity : Number(most ?? least);
    times = { count: comment.spanOf(at, (at += whole.length)), min: Number(least), max };
    if (most === '' || max < times.min)
      return fail(`\`${whole}\` is no range: write the smaller number first, as in \`1-3\``);
  }

  at = comment.skipSpace(at);
  if (text[at] === '@') return fail('Clang allows no space or count before `@`');
  if (!text.startsWith('{{', at)) return fail('the message must follow, between `{{` and `}}`');
  const width = head.isRegex ? 2 : comment.matchAt(/\{+/y, at)![0].length;
  const start = (at += width);
  const end = closingBraces(text, start, width);
  if (end === undefined) return fail(`the message has no closing \`${'}'.repeat(width)}\``);
  at = end + width;

  const message = text.slice(start, end);
  const regexes = head.isRegex ? (regexesIn(message) ?? []) : [];
  if (head.isRegex && regexes.length === 0) return fail('`-re` needs a `{{regex}}` inside the message');
  const result: Expectation = {
    ...head,
    ...place,
    ...times,
    span: { start: head.span.start, end: comment.spanOf(end, at).end },
    line,
    message: comment.spanOf(start, end),
    text: message,
    regexes: regexes.map((regex) => comment.spanOf(start + regex.start, start + regex.end)),
  };
  return { result, end: at };
}

function placeOf(match: RegExpExecArray, span: Span, line: number): { location: Location; target?: number } {
  const [, offset, absolute, name, anywhere, file = '', lineInFile] = match;
  if (offset) return { location: { kind: 'relative', span }, target: line + Number(offset) };
  if (absolute) return { location: { kind: 'absolute', span }, target: Number(absolute) };
  if (name) return { location: { kind: 'marker', span, name } };
  if (anywhere) return { location: { kind: 'anywhere', span } };
  return { location: { kind: 'file', span, file, line: lineInFile === '*' ? undefined : Number(lineInFile) } };
}

/** Braces of the same width nest. */
function closingBraces(text: Bytes, from: number, width: number): number | undefined {
  const [opening, closing] = ['{'.repeat(width), '}'.repeat(width)];
  for (let at = from, depth = 1; at < text.length;) {
    const step = text.startsWith(opening, at) ? 1 : text.startsWith(closing, at) ? -1 : 0;
    if ((depth += step) === 0) return at;
    at += step === 0 ? 1 : width;
  }
  return undefined;
}

/** A marker may also be in an included file, or once in each branch of an `#if`: errors of this kind are not certain. */
function resolveMarkers({ expectations, markers, errors }: ParsedExpectations): void {
  const byName = new Map<string, Marker[]>();
  for (const marker of markers) byName.set(marker.name, [...(byName.get(marker.name) ?? []).slice(0, 1), marker]);
  for (const each of expectations) {
    if (each.location?.kind !== 'marker') continue;
    const { name, span } = each.location;
    const [marker, second] = byName.get(name) ?? [];
    if (marker && !second) each.target = marker.line;
    else {
      const message = marker ? `\`#${name}\` marks more than one line` : `no comment has the marker \`#${name}\``;
      errors.push({ kind: 'marker', span, prefix: each.prefix, message });
    }
  }
}
