// Turns output into the text of checks.
import { isUtf8 } from 'node:buffer';
import path from 'node:path';
import { canonicalize } from '../../filecheck/canonical';
import type { Directive } from '../../filecheck/syntax/tree';
import { type Bytes, encodeUtf8, toBuffer } from '../../text/bytes';
import { lineStartAt, trimmed } from '../../text/lines';
import type { Span } from '../../text/span';
import type { CallReview } from './call-review';

/** Values like these name one thing, so their variable can stand for them. A `0` or an `i32` might be anything. */
const NAME_LIKE = /^(?:[%@!#$][\w.$]+|[rvwxsdq]\d+)$/;

const ESCAPES: [RegExp, (text: Bytes) => Bytes][] = [
  [/\{\{+|\[\[+/g, (brackets) => `{{${brackets.replace(/./g, '\\$&')}}}`],
  // In C, it would join the next line to this comment.
  [/\\$/g, () => '{{\\\\}}'],
  [/[\x00-\x08\x0a-\x1f\x7f]/g, () => '{{.}}'],
  [/[\x80-\xff]+/g, (bytes) => (isUtf8(toBuffer(bytes)) ? bytes : `{{${'.'.repeat(bytes.length)}}}`)],
];

/** Writes checks in the style of a `model` directive, with the variables that are set at one place of the output. */
export class CheckWriter {
  readonly newline: Bytes;
  private readonly variablesByValue = new Map<Bytes, Bytes>();

  constructor(
    private readonly review: CallReview,
    private readonly model: Directive,
    offset: number,
  ) {
    const { matching } = review;
    this.newline = matching.checks.includes('\r\n') ? '\r\n' : '\n';
    const blockStart = matching.blockOf(model).start;
    const values = new Map<Bytes, Bytes>();
    for (const { kind, input, captures } of matching.events) {
      if (kind !== 'match' || input.start < blockStart || input.end > offset) continue;
      for (const { name, value } of captures) values.set(name, value);
    }
    for (const [name, value] of values) if (NAME_LIKE.test(value)) this.variablesByValue.set(value, name);
  }

  /** A pattern that matches this text. */
  patternFor(text: Bytes): Bytes {
    const folder = encodeUtf8(path.dirname(this.review.test) + path.sep);
    const pieces = folder.length > 1 ? text.split(folder) : [text];
    return pieces.map((piece) => this.withVariables(escape(piece))).join('{{.*}}');
  }

  /** A whole line of the check file, without its line ending. */
  checkFor(line: Span, suffix: '' | '-NEXT'): Bytes {
    const { model } = this;
    const { checks, input, options } = this.review.matching;
    const isExact = options.strictWhitespace && options.matchFullLines;
    const { start, end } = isExact ? line : trimmed(input, line);
    const keyword = this.leader() + model.prefix;
    if (line.start === line.end) return `${keyword}-EMPTY:`;
    const text = canonicalize(input.slice(start, end), options.strictWhitespace);
    const column = model.kind === 'empty' ? 0 : model.pattern.start - model.keyword.start;
    const isPadded = /^ {2,}$/.test(checks.slice(model.keyword.end, model.pattern.start));
    const gap = isExact ? '' : ' '.repeat(isPadded ? Math.max(1, column - `${model.prefix}${suffix}:`.length) : 1);
    return `${keyword}${suffix}:${gap}${text === '' ? '{{^[[:blank:]]+$}}' : withoutKeywords(this.patternFor(text))}`;
  }

  /** The comment marker before the model, without any code that shares its line. */
  private leader(): Bytes {
    const { checks } = this.review.matching;
    const before = checks.slice(lineStartAt(checks, this.model.keyword.start), this.model.keyword.start);
    const [, code = '', marker = ''] =
      /^(.*?)((?:\/\/+|[;#!@]+|--)?\s*)$/.exec(before.replace(/^\xef\xbb\xbf/, '')) ?? [];
    return /\w/.test(code) ? marker : code + marker;
  }

  private withVariables(pattern: Bytes): Bytes {
    return pattern.replace(/[%@!#$]?[\w.$]+/g, (word) => {
      const name = this.variablesByValue.get(word);
      return name ? `[[${name}]]` : word;
    });
  }
}

function escape(text: Bytes): Bytes {
  return ESCAPES.reduce((escaped, [special, replace]) => escaped.replace(special, replace), text);
}

/** lit and other FileCheck calls obey their keywords wherever they stand in a line, so output must not bring any in. */
export function withoutKeywords(pattern: Bytes): Bytes {
  return pattern
    .replace(/(?<=RUN|DEFINE|REQUIRES|UNSUPPORTED|XFAIL|ALLOW_RETRIES|CHECK(?:-[A-Z\d-]+)?):/g, '{{:}}')
    .replace(/(?<=END)\.\s*$/, '{{\\.}}');
}
