// The new pattern of a directive that stays: its own text wherever that holds, and the output's elsewhere.
import type { Directive, PatternPart } from '../../filecheck/syntax/tree';
import type { Bytes } from '../../text/bytes';
import type { Span } from '../../text/span';
import { type Atom, atomsOf, hasSigil } from '../align/atoms';
import type { Step, StepPiece, Subject } from '../align/steps';
import { isOneOperand, tokensOf } from '../align/tokens';
import { literalOf, patternOfSegments, type Segment } from './literal';
import { generalRegex, type PatternWriter, signed } from './writer';

export class Rewriter {
  /** The regex that each variable was last defined with. */
  readonly regexes = new Map<Bytes, Bytes>();

  constructor(
    private readonly subject: Subject,
    private readonly writer: PatternWriter,
  ) {}

  /**
   * The pattern for a step that holds or has changed, widened to `extent`, or nothing if it stays as it is.
   * `lineNumber` is what @LINE is for it.
   */
  patternOf(step: Step, lineNumber: number, extent?: Span): Bytes | undefined {
    const { writer } = this;
    const directive = step.directive!;
    if (step.trouble === 'unmatched') return undefined;
    if (step.values.length > 0) writer.enter(step.line);
    const isRebound = step.values.some(
      (value) => value.isAdopted || writer.holds(value.name, this.subject.output.slice(value.token)),
    );
    if (step.kind === 'holds' && !isRebound && !extent) {
      for (const value of step.values) writer.learn(writer.inheritedOf(value), value.hole.kind === 'numeric');
      return undefined;
    }
    const pieces = step.pieces ?? [{ ...step.span, atoms: atomsOf(directive, this.subject.checks), isSame: true }];
    const { start, end } = extent ?? step.span;
    const segments = [
      ...(start < step.span.start ? writer.write({ start, end: step.span.start }, lineNumber) : []),
      ...pieces.flatMap((piece, index) =>
        piece.isSame
          ? this.pinned(
              piece.atoms.flatMap((atom) => this.kept(atom, piece, step)),
              pieces,
              index,
            )
          : this.replaced(piece, lineNumber),
      ),
      ...(end > step.span.end ? writer.write({ start: step.span.end, end }, lineNumber) : []),
    ];
    if (directive.literal) return literalOf(segments);
    return tidy(patternOfSegments(segments), this.subject, directive);
  }

  /** A word that is gone from beside a wildcard could come back unseen, so the word that is there now is written out. */
  private pinned(segments: Segment[], pieces: StepPiece[], index: number): Segment[] {
    const piece = pieces[index]!;
    if (piece.atoms.length !== 1 || piece.atoms[0]!.kind !== 'wildcard') return segments;
    const hasLost = (step: number): boolean => {
      const [near, far] = [pieces[index + step], pieces[index + 2 * step]];
      const other = near?.isSame && near.atoms[0]!.source.trim() === '' ? far : near;
      return (
        other?.isSame === false && other.start === other.end && other.atoms.some(({ source }) => /^[a-z]/i.test(source))
      );
    };
    const text = this.subject.output.slice(piece);
    const lead = hasLost(-1) ? /^[a-z_]+ (?=\S)/.exec(text)?.[0] : undefined;
    const trail = !lead && hasLost(1) ? /(?<=\S) [a-z_]+$/.exec(text)?.[0] : undefined;
    return [lead ?? '', ...segments, trail ?? ''];
  }

  private sourceOf({ span }: PatternPart): Bytes {
    return this.subject.checks.slice(span.start, span.end);
  }

  /** The first mention of a variable defines it, and the others use it. */
  private kept(atom: Atom, piece: StepPiece, step: Step): Segment[] {
    const { writer } = this;
    if (atom.kind === 'text') return [atom.isEscaped ? { syntax: atom.source } : atom.source];
    return atom.items.map((item): Segment => {
      if (typeof item === 'string') return item;
      const value = step.values.find(({ hole }) => hole === item);
      const hole = piece.holes?.find((each) => each.hole === item);
      const taken = hole && this.subject.output.slice(hole);
      const source = this.sourceOf(item);
      const isGreedy = step.trouble === 'greedy' && taken !== undefined && /\.[*+](?:\]\]|\}\})$/.test(source);
      const narrow =
        hasSigil(atom) && isOneOperand(taken ?? ' ')
          ? /^%?\w+$/.test(taken!) && writer.isMlir
            ? '[a-zA-Z0-9_]+'
            : '[^ ,]+'
          : taken?.includes(',')
            ? '.*'
            : '[^,]*';
      const syntax = isGreedy ? source.replace(/\.[*+](?=..$)/, narrow) : source;
      if (!value) return { syntax };
      const inherited = writer.inheritedOf(value);
      if (writer.holds(value.name, this.subject.output.slice(value.token))) return { syntax: `[[${value.name}]]` };
      const isDefined =
        !value.isAdopted ||
        (writer.knows(inherited.around.join(inherited.value)) &&
          !writer.awaited.has(inherited.around.join(inherited.value)));
      writer.learn(inherited, item.kind === 'numeric', value.isAdopted);
      return {
        syntax: isDefined
          ? syntax
          : `[[${value.name}:${this.regexes.get(value.name) ?? generalRegex(inherited.value)}]]`,
      };
    });
  }

  private replaced(piece: StepPiece, lineNumber: number): Segment[] {
    const { mismatch, atoms } = piece;
    const old = atoms.map((atom) => atom.source).join('');
    const text = this.subject.output.slice(piece);
    if (/^(?:\/|\\+)$/.test(old) && /^(?:\/|\\+)$/.test(text))
      return [{ syntax: old.length + text.length > 2 ? '{{[/\\\\]+}}' : '{{[/\\\\]}}' }];
    const sum = mismatch && /^(\[\[#?@?\w+) ?(?:([+-]) ?(\d+))?\]\]$/.exec(this.sourceOf(mismatch.hole));
    const difference = Number(mismatch?.actual) - Number(mismatch?.expected);
    // An offset from a line or a number stays one.
    if (
      sum &&
      mismatch.hole.kind === 'numeric' &&
      Number.isSafeInteger(difference) &&
      (sum[2] || sum[1]!.includes('@'))
    ) {
      const syntax = `${sum[1]}${signed(Number(`${sum[2] ?? ''}${sum[3] ?? 0}`) + difference)}]]`;
      return atoms[0]!.items.map((item) =>
        item === mismatch.hole ? { syntax } : typeof item === 'string' ? item : { syntax: this.sourceOf(item) },
      );
    }
    return this.writer.write(piece, lineNumber, old);
  }
}

/** Drops the blanks at the ends, and a wildcard that only stands for a path at the start. */
export function tidy(pattern: Bytes, { options, checks }: Pick<Subject, 'options' | 'checks'>, old?: Directive): Bytes {
  if (options.strictWhitespace && options.matchFullLines) return pattern;
  const trimmed = pattern.replace(/^[ \t]+|[ \t]+$/g, '');
  const isOwn = options.matchFullLines || (old !== undefined && checks.startsWith('{{.*}}', old.pattern.start));
  return isOwn || tokensOf(trimmed).length <= 6 ? trimmed : trimmed.replace(/^\{\{\.\*\}\}(?=\S)/, '');
}
