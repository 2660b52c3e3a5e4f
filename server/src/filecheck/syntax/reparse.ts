// Follows a keystroke in a large check file by parsing the edited lines alone, where nothing else can depend on them.
import { firstIndexWhere } from '../../base/sorted';
import { type Bytes, commonEnds } from '../../text/bytes';
import { countNewlines, lineStartAt, nextLineStart } from '../../text/lines';
import type { Span } from '../../text/span';
import { activePrefixes, type CheckOptions } from '../options';
import { parseCheckFile } from './check-file';
import type { CheckError } from './errors';
import { ForwardSearch } from './search';
import type { CheckFile, Directive } from './tree';

/** The whole lines in which a text differs from an earlier one. */
export interface EditedLines {
  /** The new text. */
  text: Bytes;
  /** The same in both texts. */
  start: number;
  /** One-based, at `start`. */
  line: number;
  oldEnd: number;
  newEnd: number;
  addedLines: number;
}

/** Past this, an edit is no keystroke. */
const MAX_EDITED_BYTES = 2 ** 16;

const MODIFIER_GOES_ON = /[ \t-\r]*(?:LITERAL|[,}])/y;

const replacements = new WeakMap<CheckFile, number[]>();

/** The index of each directive that `reparse` has replaced in a file so far, in the order of the edits. */
export function replacedIn(file: CheckFile): number[] {
  if (!replacements.has(file)) replacements.set(file, []);
  return replacements.get(file)!;
}

/** Nothing if the edit is one that `reparse` cannot follow. */
export function editedLines(before: Bytes, text: Bytes): EditedLines | undefined {
  const { head, tail } = commonEnds(before, text);
  const start = lineStartAt(before, head);
  const oldEnd = nextLineStart(before, before.length - tail);
  const newEnd = oldEnd + text.length - before.length;
  if (Math.max(oldEnd, newEnd) - start > MAX_EDITED_BYTES) return undefined;
  if (splitsModifier(before, start) || splitsModifier(before, oldEnd)) return undefined;
  if (splitsModifier(text, start) || splitsModifier(text, newEnd)) return undefined;
  const addedLines = countNewlines(text, start, newEnd) - countNewlines(before, start, oldEnd);
  return { text, start, line: countNewlines(text, 0, start) + 1, oldEnd, newEnd, addedLines };
}

/** `{LITERAL}` is the one part of a directive that may go on in the next line. */
function splitsModifier(text: Bytes, lineStart: number): boolean {
  MODIFIER_GOES_ON.lastIndex = lineStart;
  return MODIFIER_GOES_ON.test(text) && /(?:[{,]|LITERAL)$/.test(text.slice(0, lineStart).trimEnd().slice(-7));
}

/**
 * Changes a file, in place, into what `parseCheckFile` would give for the edited text. If the edit could matter to
 * other lines, it changes nothing and returns false.
 */
export function reparse(file: CheckFile, edit: EditedLines, options: CheckOptions): boolean {
  const { start, oldEnd, newEnd } = edit;
  const { check, comment } = activePrefixes(options);
  if ([...check, ...comment].some((prefix) => /[\r\n]/.test(prefix))) return false;
  if (file.errors.some((error) => isInFile(error) && error.span!.start >= start)) return false;

  const text = edit.text.slice(0, newEnd);
  const fresh = parseCheckFile(text, options, start, new ForwardSearch(text, start, edit.line));
  // Out of its context, a -NEXT has nothing to follow.
  if (fresh.errors.some((error) => isInFile(error) && error.kind !== 'no-previous-match')) return false;
  const indexAt = (offset: number): number =>
    firstIndexWhere(file.directives.length, (index) => file.directives[index]!.keyword.start >= offset);
  const [first, last] = [indexAt(start), indexAt(oldEnd)];
  const effect = effectOf(fresh.directives);
  if (effect === undefined || effect !== effectOf(file.directives.slice(first, last))) return false;

  const bytes = newEnd - oldEnd;
  if (file.end > oldEnd) [file.end, file.endLine] = [file.end + bytes, file.endLine + edit.addedLines];
  else if (fresh.end > start) [file.end, file.endLine] = [fresh.end, fresh.endLine];
  // The last prefix has gone, and the one before it is not known.
  else if (file.end > start) return false;

  for (let index = last; index < file.directives.length; index++) move(file.directives[index]!, bytes, edit.addedLines);
  fresh.directives.forEach((directive, index) => {
    file.directives[first + index] = directive;
    replacedIn(file).push(first + index);
  });
  const earlier = file.comments.filter((span) => span.start < start);
  const later = file.comments.filter((span) => span.start >= oldEnd);
  for (const span of later) shift(span, bytes);
  file.comments = earlier.concat(fresh.comments, later);
  return true;
}

function isInFile({ span, origin }: CheckError): boolean {
  return span !== undefined && !origin;
}

/** All that parsing other lines can learn from these. Nothing for numeric blocks, which learn from other lines too. */
function effectOf(directives: Directive[]): string | undefined {
  if (directives.some(({ parts }) => parts.some(({ kind }) => kind === 'numeric'))) return undefined;
  const definedBy = ({ parts }: Directive): Bytes[] =>
    parts.flatMap((part) => (part.kind === 'string-definition' ? part.name.text : []));
  return JSON.stringify(directives.map((directive) => [directive.prefix, directive.kind, definedBy(directive)]));
}

function move(directive: Directive, bytes: number, lines: number): void {
  directive.line += lines;
  shift(directive.keyword, bytes);
  shift(directive.pattern, bytes);
  for (const part of directive.parts) {
    if (part.span !== directive.pattern) shift(part.span, bytes);
    if (part.kind === 'text') continue;
    if (part.kind === 'regex' || part.kind === 'string-definition') shift(part.regexSpan, bytes);
    if (part.kind !== 'regex' && part.name) shift(part.name.span, bytes);
    if (part.kind !== 'numeric') continue;
    shift(part.textSpan, bytes);
    // The expression holds these very names.
    for (const { span } of part.uses) shift(span, bytes);
  }
}

function shift(span: Span, bytes: number): void {
  span.start += bytes;
  span.end += bytes;
}
