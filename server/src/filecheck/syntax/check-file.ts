import type { Bytes } from '../../text/bytes';
import type { Span } from '../../text/span';
import { canonicalize, isBlank, OffsetMap } from '../canonical';
import { activePrefixes, type CheckOptions } from '../options';
import { fileCheckHas } from '../releases';
import { Cursor } from './cursor';
import type { CheckErrorKind } from './errors';
import { optionErrors, readDefines, readImplicitNot } from './from-options';
import { isWordByte, readSuffix, type Suffix } from './keywords';
import { PatternParser } from './pattern';
import { Scope } from './scope';
import { ForwardSearch, type Search, WordFinder } from './search';
import type { CheckFile, Directive, PatternPart } from './tree';

/**
 * Finds the directives from offset `from` on that are live under these options, and every error. It never throws.
 * `search` may be that of a longer text which starts with this one.
 */
export function parseCheckFile(
  text: Bytes,
  options: CheckOptions,
  from = 0,
  search: Search = new ForwardSearch(text),
): CheckFile {
  return new CheckFileParser(text, options, search).parse(from);
}

class CheckFileParser {
  private readonly file: CheckFile;
  private readonly scope: Scope;
  private readonly lineEnds: WordFinder;
  private readonly unused: Set<Bytes>;
  /** Whether there has been a directive for -NEXT, -SAME or -EMPTY to follow. */
  private anchored = false;

  constructor(
    private readonly text: Bytes,
    private readonly options: CheckOptions,
    private readonly search: Search,
  ) {
    this.scope = new Scope(options.release);
    const defined = { strings: new Map(), numbers: new Map() };
    this.file = {
      directives: [],
      comments: [],
      implicitNots: [],
      defined,
      errors: optionErrors(options),
      end: 0,
      endLine: 1,
    };
    this.lineEnds = new WordFinder(this.search, text.length, ['\n', '\r']);
    this.unused = new Set(activePrefixes(options).check.filter(Boolean));
  }

  parse(from: number): CheckFile {
    const { text, options, scope, file } = this;
    readDefines(options.defines, scope, file);
    for (const value of options.implicitCheckNot) readImplicitNot(value, options, scope, file);
    const { check, comment } = activePrefixes(options);
    const prefixes = new WordFinder(this.search, text.length, [...check, ...comment].filter(Boolean));
    file.end = from;
    for (let at = prefixes.find(from); at < text.length; at = prefixes.find(file.end)) {
      const prefix = prefixes.word;
      const startsWord = at === file.end || !isWordByte(text, at - 1);
      const end = startsWord && (comment.includes(prefix) ? this.comment(at, prefix) : this.directive(at, prefix));
      file.end = end || this.wordEnd(at + prefix.length);
    }
    file.endLine = this.search.lineAt(file.end);
    this.reportUnusedPrefixes(new Set(check).size);
    return file;
  }

  private wordEnd(from: number): number {
    let at = from;
    while (isWordByte(this.text, at)) at++;
    return at;
  }

  /** Returns where to read on, if this is a comment. */
  private comment(start: number, prefix: Bytes): number | undefined {
    if (this.text[start + prefix.length] !== ':') return undefined;
    const end = this.lineEnds.find(start);
    this.file.comments.push({ start, end });
    return end;
  }

  /** Returns where to read on, if this is a directive, even a malformed one. */
  private directive(start: number, prefix: Bytes): number | undefined {
    const suffix = readSuffix(this.text, start + prefix.length);
    if (!suffix) return undefined;
    this.unused.delete(prefix);
    const lineEnd = this.lineEnds.find(suffix.end);
    if (!('count' in suffix) || this.text[start + prefix.length] === '_') {
      this.reportMalformed(start, prefix, suffix);
      this.anchored = true;
      return lineEnd;
    }
    const { kind, count, literal } = suffix;
    const line = this.search.lineAt(start);
    const pattern = this.trim(this.takesSuffixForPattern(suffix) ? start + prefix.length : suffix.end, lineEnd);
    const parts = this.parts(pattern, line, literal || kind === 'empty');
    const directive = { prefix, kind, count, literal, line, keyword: { start, end: suffix.end }, pattern, parts };
    this.validate(directive);
    this.file.directives.push(directive);
    return lineEnd;
  }

  /** A slip of older releases, at the very end of a file. */
  private takesSuffixForPattern({ end }: Suffix): boolean {
    return end === this.text.length && !fileCheckHas(this.options.release, 'emptyLastPattern');
  }

  private trim(start: number, end: number): Span {
    const span = { start, end };
    if (this.options.strictWhitespace && this.options.matchFullLines) return span;
    while (span.start < end && isBlank(this.text.charCodeAt(span.start))) span.start++;
    while (span.end > span.start && isBlank(this.text.charCodeAt(span.end - 1))) span.end--;
    return span;
  }

  private parts(span: Span, line: number, literal: boolean): PatternPart[] {
    const { strictWhitespace } = this.options;
    const written = this.text.slice(span.start, span.end);
    const text = canonicalize(written, strictWhitespace);
    if (text === '') return [];
    if (literal || !(text.includes('{{') || text.includes('[['))) return [{ kind: 'text', span, text }];
    const offsets = text.length === written.length ? undefined : new OffsetMap(written, strictWhitespace);
    const cursor = new Cursor(text, (offset) => span.start + (offsets ? offsets.toOriginal(offset) : offset));
    const { parts, errors } = new PatternParser(cursor, this.scope, line).parse();
    for (const error of errors) this.file.errors.push(error);
    return parts;
  }

  private validate({ prefix, kind, keyword, pattern, parts }: Directive): void {
    const isEmpty = pattern.start === pattern.end;
    if (isEmpty && kind !== 'empty') {
      this.report('empty-pattern', `found empty check string with prefix '${prefix}:'`, keyword, pattern.start);
    } else if (!isEmpty && kind === 'empty') {
      this.report(
        'unexpected-pattern',
        `found non-empty check string for empty check with prefix '${prefix}:'`,
        pattern,
      );
    }
    if (kind === 'label' && parts.some(dependsOnVariables)) {
      this.report('variable-in-label', `found '${prefix}-LABEL:' with variable definition or use`, keyword);
    }
    if (!this.anchored && (kind === 'next' || kind === 'same' || kind === 'empty')) {
      const message = `found '${prefix}-${kind.toUpperCase()}' without previous '${prefix}: line`;
      this.report('no-previous-match', message, keyword);
    }
    this.anchored ||= kind !== 'dag' && kind !== 'not';
  }

  private reportMalformed(start: number, prefix: Bytes, suffix: Suffix): void {
    const { text } = this;
    const wordEnd = this.wordEnd(suffix.end);
    const span = { start, end: 'count' in suffix ? suffix.end : wordEnd + Number(text[wordEnd] === ':') };
    if (text[start + prefix.length] === '_') {
      const written = canonicalize(text.slice(start, suffix.end), this.options.strictWhitespace);
      this.report('misspelled-directive', `misspelled directive '${written}'`, span);
    } else if (suffix.kind === 'unsupported-not') {
      this.report(suffix.kind, `unsupported -NOT combo on prefix '${prefix}'`, span, suffix.end);
    } else {
      const caret = this.takesSuffixForPattern(suffix) ? start + prefix.length : suffix.end;
      this.report('invalid-count', `invalid count in -COUNT specification on prefix '${prefix}'`, span, caret);
    }
  }

  private reportUnusedPrefixes(prefixCount: number): void {
    const { options, unused } = this;
    if (unused.size === 0 || (options.allowUnusedPrefixes && unused.size < prefixCount)) return;
    if (options.implicitCheckNot.length > 0 && options.checkPrefixes.length === 0) return;
    const prefixes = [...unused].sort();
    const list = prefixes.map((prefix) => `'${prefix}:'`).join(', ');
    const message = `no check strings found with prefix${prefixes.length > 1 ? 'es' : ''} ${list}`;
    this.file.errors.push({ kind: 'unused-prefix', message, prefixes });
  }

  private report(kind: CheckErrorKind, message: Bytes, span: Span, caret?: number): void {
    this.file.errors.push({ kind, message, span, caret });
  }
}

/** FileCheck lets a label define a numeric variable, as long as no expression is involved. */
function dependsOnVariables(part: PatternPart): boolean {
  return part.kind === 'numeric' ? part.expression !== undefined : part.kind !== 'text' && part.kind !== 'regex';
}
