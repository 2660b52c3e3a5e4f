// The text around a pattern: the comment leader, the keyword and the padding.
import type { Directive, DirectiveKind } from '../../../filecheck/syntax/tree';
import type { Bytes } from '../../../text/bytes';
import { lineEndAt, lineStartAt } from '../../../text/lines';
import { escapeRegex } from '../../../text/plain-text';

/** A check line in pieces. */
export interface CheckLine {
  /** All before the prefix, which may include code. */
  leader: Bytes;
  prefix: Bytes;
  /** As in `-NEXT:`. */
  suffix: Bytes;
  gap: Bytes;
  pattern: Bytes;
}

export function textOfLine({ leader, prefix, suffix, gap, pattern }: CheckLine): Bytes {
  return leader + prefix + suffix + (pattern === '' ? '' : gap + pattern);
}

export function lineOfDirective({ prefix, keyword, pattern }: Directive, checks: Bytes): CheckLine {
  return {
    leader: checks.slice(lineStartAt(checks, keyword.start), keyword.start),
    prefix,
    suffix: checks.slice(keyword.start + prefix.length, keyword.end),
    gap: checks.slice(keyword.end, pattern.start),
    pattern: checks.slice(pattern.start, Math.max(pattern.end, lineEndAt(checks, pattern.start))),
  };
}

export function suffixOf(kind: DirectiveKind, count = 1, isLiteral = false): Bytes {
  const name =
    kind === 'check' || (kind === 'count' && count === 1)
      ? ''
      : kind === 'count'
        ? `-COUNT-${count}`
        : `-${kind.toUpperCase()}`;
  return `${name}${isLiteral ? '{LITERAL}' : ''}:`;
}

/** The code that shares a line with a check, and the leader of a line with only the check. */
export function splitLeader(leader: Bytes): { code: Bytes; comment: Bytes } {
  const [, code = '', marker = ''] = /^(.*?)((?:\/\/+|[;#!@]+|--)?[ \t]*)$/s.exec(leader) ?? [];
  if (/^[\s;#/*!@-]*$/.test(code) || marker.trim() === '')
    return { code: '', comment: leader.replace(/^\xef\xbb\xbf/, '') };
  return { code: code.trimEnd(), comment: /^[ \t]*/.exec(code)![0] + marker };
}

/** The same line with another keyword. Its colon or its pattern stays in its column, if padding put it there. */
export function withKeyword(
  line: CheckLine,
  prefix: Bytes,
  suffix: Bytes,
  isPadded = /^ {2,}$/.test(line.gap),
): CheckLine {
  const growth = prefix.length + suffix.length - line.prefix.length - line.suffix.length;
  const padding = /\S( {2,})$/.exec(line.leader)?.[1];
  if (padding && growth < padding.length) {
    return { ...line, prefix, suffix, leader: line.leader.trimEnd() + ' '.repeat(padding.length - growth) };
  }
  const gap = isPadded ? ' '.repeat(Math.max(1, line.gap.length - growth)) : line.gap;
  return { ...line, prefix, suffix, gap };
}

/** The pieces of a line, if it is a check under one of some prefixes. */
export function splitCheckLine(text: Bytes, prefixes: Bytes[]): CheckLine | undefined {
  const keyword = `(${prefixes.map(escapeRegex).join('|')})((?:-[A-Z]+(?:-\\d+)?)?(?:\\{LITERAL\\})?:)`;
  const found = new RegExp(`^(.*?)(?<![\\w-])${keyword}([ \\t]*)(.*)`, 's').exec(text);
  if (!found) return undefined;
  const [, leader = '', prefix = '', suffix = '', gap = '', pattern = ''] = found;
  return { leader, prefix, suffix, gap, pattern };
}
