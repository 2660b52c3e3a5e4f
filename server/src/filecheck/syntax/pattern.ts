import type { Bytes } from '../../text/bytes';
import type { Span } from '../../text/span';
import type { Regex } from '../regex/parse';
import { lastReferableGroup } from '../releases';
import type { Cursor } from './cursor';
import { type CheckError, type CheckErrorKind, Rejection, rejectionOf } from './errors';
import { parseLineBlock, parseNumericBlock } from './numeric-block';
import type { Scope } from './scope';
import type { Name, PatternPart } from './tree';

/** A third `[` makes the first one plain text. */
const OPENER = /\{\{|\[\[(?!\[)/g;

/** Splits a pattern into its parts. After an error it carries on with the next part. */
export class PatternParser {
  readonly parts: PatternPart[] = [];
  readonly errors: CheckError[] = [];
  private groupCount = 0;
  private lastBar: number | undefined;
  private groups: Map<Bytes, number> | undefined;

  constructor(
    private readonly cursor: Cursor,
    private readonly scope: Scope,
    private readonly line: number,
  ) {}

  parse(errorLimit = Infinity): this {
    while (!this.cursor.done && this.errors.length < errorLimit) {
      this.plainText();
      if (this.cursor.done) break;
      const error = rejectionOf(() => (this.cursor.sees('{{') ? this.regex() : this.block()));
      if (error) this.errors.push(error);
    }
    return this;
  }

  /** Takes what comes before the next `{{` or `[[`, if anything does. */
  private plainText(): void {
    const { cursor } = this;
    OPENER.lastIndex = cursor.at;
    const opener = OPENER.test(cursor.text) ? OPENER.lastIndex - 2 : cursor.end;
    if (opener <= cursor.at) return;
    this.parts.push({ kind: 'text', span: cursor.span(cursor.at, opener), text: cursor.text.slice(cursor.at, opener) });
    cursor.at = opener;
  }

  /** Steps over a part that closes at `close`, or over all the rest if it never closes. */
  private takePart(close: number): { inside: Cursor; span: Span } {
    const { cursor } = this;
    const start = cursor.at;
    cursor.at = close < 0 ? cursor.end : close + 2;
    return { inside: cursor.over(start + 2, close), span: cursor.span(start, cursor.at) };
  }

  private regex(): void {
    const close = this.cursor.find('}}');
    const { inside, span } = this.takePart(close);
    if (close < 0) reject('unclosed-regex', "found start of regex string with no end '}}'", span);
    const regex = this.scope.regex(inside.rest);
    const regexSpan = inside.span();
    const grouped = (this.lastBar ??= inside.text.lastIndexOf('|')) >= inside.at;
    if (grouped) this.groupCount++;
    this.parts.push({ kind: 'regex', span, regex, regexSpan, grouped });
    this.count(regex, regexSpan);
  }

  private count(regex: Regex, span: Span): void {
    const { error } = regex;
    if (error) reject(error.isLimit ? 'limit' : 'invalid-regex', `invalid regex: ${error.message}`, span);
    this.groupCount += regex.groupCount;
  }

  private block(): void {
    const close = this.findBlockEnd();
    const { inside, span } = this.takePart(close);
    if (close < 0) reject('unclosed-block', 'Invalid substitution block, no ]] found', span);
    if (!inside.take('#')) return this.namedBlock(inside, span);
    const block = parseNumericBlock(inside, span, this.scope, this.line);
    if (block.name) block.group = ++this.groupCount;
    this.groupCount += block.regex?.groupCount ?? 0;
    this.parts.push(block);
  }

  /** Brackets nest, as in `[[V:[a-z]]]`, and a backslash hides the next character. */
  private findBlockEnd(): number {
    const { cursor } = this;
    const { text } = cursor;
    let depth = 0;
    for (let at = cursor.at + 2; at < cursor.end; at++) {
      const character = text[at];
      if (character === '\\') at++;
      else if (character === '[') depth++;
      else if (character === ']' && depth-- === 0) {
        if (text[at + 1] === ']') return at;
        cursor.at = at + 1;
        reject('unbalanced-bracket', 'missing closing "]" for regex variable', cursor.span(at, at + 1));
      }
    }
    return -1;
  }

  private namedBlock(inside: Cursor, span: Span): void {
    const start = inside.at;
    const colon = inside.find(':');
    const blank = inside.text.slice(start, colon < 0 ? inside.end : colon).search(/[ \t]/);
    if (blank >= 0) reject('invalid-variable', 'unexpected whitespace', inside.span(start + blank));
    const name = inside.expectName();
    if (colon >= 0) this.definition(name, inside, span);
    else if (!name.text.startsWith('@')) this.use(name, inside, span);
    else this.parts.push(parseLineBlock(inside.over(start, inside.end), span, this.scope, this.line));
  }

  private definition(name: Name, inside: Cursor, span: Span): void {
    if (name.text.startsWith('@') || !inside.take(':')) {
      reject('invalid-variable', 'invalid name in string variable definition', name.span);
    }
    if (this.scope.numbers.has(name.text)) {
      reject('variable-clash', `numeric variable with name '${name.text}' already exists`, name.span);
    }
    this.scope.strings.add(name.text);
    const group = ++this.groupCount;
    (this.groups ??= new Map()).set(name.text, group);
    const regex = inside.done ? undefined : this.scope.regex(inside.rest);
    const regexSpan = inside.span();
    this.parts.push({ kind: 'string-definition', span, name, group, regex, regexSpan });
    if (regex) this.count(regex, regexSpan);
  }

  private use(name: Name, inside: Cursor, span: Span): void {
    if (!inside.done) reject('invalid-variable', 'invalid name in string variable use', name.span);
    const group = this.groups?.get(name.text);
    const last = lastReferableGroup(this.scope.release);
    if (group !== undefined && group > last) {
      reject('too-many-back-references', `Can't back-reference more than ${last} variables`, name.span);
    }
    this.parts.push({ kind: 'string-use', span, name, group });
  }
}

function reject(kind: CheckErrorKind, message: Bytes, span: Span): never {
  throw new Rejection({ kind, message, span });
}
