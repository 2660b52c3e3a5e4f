// A pattern cut into the pieces that a repair keeps or replaces whole.
import { regexOfFormat } from '../../filecheck/number-format';
import { parseRegex } from '../../filecheck/regex/parse';
import { someStep, type Step, stepsOf } from '../../filecheck/regex/steps';
import type { Directive, PatternPart } from '../../filecheck/syntax/tree';
import type { Bytes } from '../../text/bytes';
import type { Span } from '../../text/span';
import { tokensOf } from './tokens';

export type Hole = Exclude<PatternPart, { kind: 'text' }>;

/** A token of plain text, a regex that may span tokens, or one operand with regexes or variables, as in `%[[X]]`. */
export interface Atom {
  kind: 'text' | 'wildcard' | 'operand';
  /** In the check file. */
  span: Span;
  /** As it is written there. */
  source: Bytes;
  items: (Bytes | Hole)[];
  /** Text that is written as a regex. */
  isEscaped?: boolean;
}

/** One atom and the text that it matches, or else some atoms and the text that stands in their place. */
export interface Piece extends Span {
  atoms: Atom[];
  isSame: boolean;
  /** What each regex and variable of a matching atom stands for. */
  holes?: (Span & { hole: Hole })[];
}

export interface FitOptions {
  ignoreCase?: boolean;
  /** The patterns must cover the whole line, or are meant to cover most of it. */
  coverage?: 'whole' | 'most';
  /** The text that a use is expected to be, if that is known. */
  expectedOf?: (hole: Hole) => Bytes | undefined;
  /** The operand that a definition is likely to be for. */
  favouriteOf?: (hole: Hole) => Bytes | undefined;
}

export const SIGIL = /^\(?\\?[%@!#^$]/;

/** The name that a part defines. */
export function definedBy(part: PatternPart): Bytes | undefined {
  return part.kind === 'string-definition' || part.kind === 'numeric' ? part.name?.text : undefined;
}

export function isUse(part: PatternPart): boolean {
  return part.kind === 'string-use' || (part.kind === 'numeric' && part.expression !== undefined);
}

const compiled = new WeakMap<object, Step[]>();

/** What a hole matches. A use of a string has no regex of its own. */
export function stepsOfHole(hole: Hole): Step[] | undefined {
  if (hole.kind === 'string-use') return undefined;
  const key = hole.regex ?? hole;
  if (!compiled.has(key)) {
    const regex = hole.kind === 'numeric' ? (hole.regex ?? parseRegex(regexOfFormat(hole.format))) : hole.regex;
    compiled.set(key, regex ? stepsOf(regex.root, false) : []);
  }
  return compiled.get(key);
}

function takesBlank(step: Step): boolean {
  if (step.kind === 'text') return step.text.includes(' ');
  return step.kind === 'anchor' || (step.kind === 'run' && step.set[32] === 1);
}

export function atomsOf(directive: Directive, checks: Bytes): Atom[] {
  const atoms: Atom[] = [];
  const add = (kind: Atom['kind'], item: Bytes | Hole, span: Span): void => {
    const last = atoms.at(-1);
    const before = last?.items.at(-1) ?? '';
    const isGlued =
      typeof item === 'string'
        ? last?.kind === 'operand' && typeof before !== 'string' && /^[\w.$]/.test(item)
        : kind === 'operand' &&
          last?.kind !== 'wildcard' &&
          !last?.isEscaped &&
          (typeof before !== 'string' || /[\w.$%@!#^]$/.test(before));
    // In `%{{.*}}`, the regex is meant for one name.
    if (last && (isGlued || (kind === 'wildcard' && last.kind === 'text' && /^[%@!#^]$/.test(last.source)))) {
      last.kind = 'operand';
      last.items.push(item);
      last.span = { start: last.span.start, end: span.end };
      last.source = checks.slice(last.span.start, span.end);
    } else atoms.push({ kind, span, source: checks.slice(span.start, span.end), items: [item] });
  };
  for (const part of directive.parts) {
    if (part.kind === 'text') {
      let start = part.span.start;
      for (const token of tokensOf(part.text)) {
        let end = start + token.length;
        if (/^[ \t]/.test(token)) while (end < part.span.end && /[ \t]/.test(checks[end]!)) end++;
        add('text', token, { start, end });
        start = end;
      }
    } else if (part.kind === 'regex' && /^(?:\\\W|\[[^\w^]\])+$/.test(part.regex.source)) {
      // As in `{{\[}}`, it only escapes punctuation.
      const text = part.regex.source.replace(/\\(.)|\[(.)\]/g, '$1$2');
      atoms.push({
        kind: 'text',
        span: part.span,
        source: checks.slice(part.span.start, part.span.end),
        items: [text],
        isEscaped: true,
      });
    } else {
      const isWide =
        part.kind === 'regex' && !/^[%@!]/.test(part.regex.source) && someStep(stepsOfHole(part)!, takesBlank);
      add(isWide ? 'wildcard' : 'operand', part, part.span);
    }
  }
  return atoms;
}

/** The text of some atoms, in which regexes and variables have no brackets. */
export function plainTextOf(atoms: Atom[]): Bytes {
  return atoms.map((atom) => (atom.kind === 'text' ? atom.items[0] : 'x')).join('');
}

/** Whether an atom starts as a name does, as `%[[X:.*]]` and `[[X:%.*]]` do. */
export function hasSigil({ items: [first] }: Atom): boolean {
  if (typeof first === 'string') return SIGIL.test(first);
  return first!.kind !== 'string-use' && SIGIL.test(first!.regex?.source ?? '') && first!.regex!.source[0] !== '^';
}
