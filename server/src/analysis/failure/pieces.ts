// A pattern taken apart, so that it can be tried again with one thing changed.
import { tryDirective } from '../../filecheck/check';
import type { Binding } from '../../filecheck/events';
import { Input } from '../../filecheck/input';
import type { Match } from '../../filecheck/match/matcher';
import { checkOptions, type CheckOptions } from '../../filecheck/options';
import { parseCheckFile } from '../../filecheck/syntax/check-file';
import type { Directive, PatternPart } from '../../filecheck/syntax/tree';
import type { Bytes } from '../../text/bytes';
import type { Span } from '../../text/span';

export interface Piece {
  role: 'text' | 'regex' | 'definition' | 'use';
  /** As it stands in the check file. */
  written: Bytes;
  /** The one text that it matches, if there is only one. */
  value?: Bytes;
  /** Of a use: the variable or expression. */
  name?: Bytes;
}

export function piecesOf(checks: Bytes, { parts }: Directive, substitutions: Binding[]): Piece[] {
  return parts.map((part): Piece => {
    const written = checks.slice(part.span.start, part.span.end);
    if (part.kind === 'text') return { role: 'text', written, value: part.text };
    const name = usedName(part);
    const value = substitutions.find((binding) => binding.name === name)?.value;
    const defines = part.kind === 'string-definition' || (part.kind === 'numeric' && part.name !== undefined);
    return { role: defines ? 'definition' : name === undefined ? 'regex' : 'use', written, value, name };
  });
}

function usedName(part: PatternPart): Bytes | undefined {
  if (part.kind === 'string-use') return part.name.text;
  return part.kind === 'numeric' && part.expression ? part.text : undefined;
}

export const literal = (text: Bytes): Piece => ({ role: 'text', written: text, value: text });

export const regex = (source: Bytes): Piece => ({ role: 'regex', written: `{{${source}}}` });

/** Nothing if it is not a valid pattern. Known texts go in as variables, so that they need no escaping. */
export function compile(pieces: Piece[]): { directive: Directive; strings: Map<Bytes, Bytes> } | undefined {
  const strings = new Map<Bytes, Bytes>();
  const pattern = pieces.map(({ written, value }, index) => {
    if (value === undefined) return written;
    strings.set(`_piece${index}`, value);
    return `[[_piece${index}]]`;
  });
  const { directives, errors } = parseCheckFile(`CHECK:${pattern.join('')}\n`, checkOptions());
  return directives[0] && errors.length === 0 ? { directive: directives[0], strings } : undefined;
}

/** Looks for a pattern in parts of an input. Only that part is prepared, since the input may be huge. */
export class Finder {
  private readonly compiled: ReturnType<typeof compile>;

  constructor(
    pieces: Piece[],
    private readonly options: CheckOptions,
  ) {
    this.compiled = compile(pieces);
  }

  first(input: Bytes, range: Span): Match | undefined {
    return this.all(input, range, 1)[0];
  }

  /** Matches that do not overlap, up to a limit. */
  all(input: Bytes, range: Span, limit: number): Match[] {
    if (!this.compiled || range.end < range.start) return [];
    const { directive, strings } = this.compiled;
    const part = new Input(input.slice(range.start, range.end));
    const moved = ({ start, end }: Span): Span => ({ start: range.start + start, end: range.start + end });
    const found: Match[] = [];
    for (let start = 0; found.length < limit;) {
      const rest = { start, end: part.bytes.length };
      const match = tryDirective(directive, part, rest, { strings, numbers: new Map() }, this.options);
      if (!match || match.end === match.start) break;
      found.push({ ...moved(match), captures: match.captures.map((each) => ({ ...each, input: moved(each.input!) })) });
      start = match.end;
    }
    return found;
  }
}
