// Holds one row against its line: as FileCheck would while that works, and token by token where it does not.
import type { Match } from '../../filecheck/match/matcher';
import type { Directive, DirectiveKind } from '../../filecheck/syntax/tree';
import { atomsOf, definedBy, isUse, type Piece } from './atoms';
import type { Bindings } from './bindings';
import { fit } from './fit';
import type { Slot } from './layout';
import { type Row, spansLines } from './rows';
import type { Step, Subject } from './steps';
import { classOf } from './tokens';

export function goneStep(directive: Directive, line: number, start: number, isUnpinned?: boolean): Step {
  return {
    kind: 'gone',
    directive,
    line,
    span: { start, end: start },
    keyword: directive.kind,
    values: [],
    isUnpinned,
  };
}

export class RowMatcher {
  /** Once the row has been fitted, the pieces of each directive that was left. */
  private fitted: Map<Directive, Piece[]> | undefined;
  private line: number;

  /** `from` is where on the slot's line to start, and `limit` where the block ends. */
  constructor(
    private readonly subject: Subject,
    private readonly bindings: Bindings,
    private readonly row: Row,
    private readonly slot: Slot,
    private from: number,
    private readonly limit: number,
  ) {
    this.line = slot.line;
  }

  /** Call it for each of the row's directives in turn. */
  step(index: number): Step {
    const { pair, keyword } = this.slot;
    const directive = this.row.directives[index]!;
    const step = this.match(index, directive, index === 0 ? keyword : 'same');
    step.isMoved = pair?.isMoved;
    step.likeness = pair?.likeness;
    return step;
  }

  private match(index: number, directive: Directive, keyword: DirectiveKind): Step {
    const { bindings, row, from, line } = this;
    const { output } = this.subject;
    const end = spansLines(directive) ? this.limit : output.end(line);
    const found =
      directive.kind === 'empty' ? { start: from, end: from, captures: [] } : bindings.find(directive, from, end);
    if (found && !bindings.swallows(directive, found) && !this.overruns(index, found)) {
      this.from = found.end;
      if (found.end > output.end(line)) this.line = output.lineAt(found.end);
      return { kind: 'holds', directive, line, keyword, span: found, values: bindings.accept(directive, found) };
    }
    const fitted = this.piecesOf(index);
    if (index > 0 && !found && fitted.length > 0 && !keepsWords(fitted)) {
      const below = row.directives[index + 1]
        ? undefined
        : bindings.find(directive, output.start(line + 1), output.end(line + 1));
      if (below)
        return {
          kind: 'holds',
          directive,
          line: line + 1,
          keyword: 'next',
          span: below,
          values: bindings.accept(directive, below),
        };
      for (const part of directive.parts) bindings.drop(part);
      return goneStep(directive, line, from, true);
    }
    const { values, pieces } = bindings.settle(directive, fitted);
    const span = { start: pieces[0]?.start ?? from, end: pieces.at(-1)?.end ?? from };
    this.from = Math.max(from, span.end);
    if (pieces.some((piece) => !piece.isSame))
      return { kind: 'changed', directive, line, keyword, span, values, pieces };
    if (values.some((value) => value.isAdopted))
      return { kind: 'holds', directive, line, keyword, span, values, pieces };
    return {
      kind: 'changed',
      directive,
      line,
      keyword,
      span,
      values,
      pieces,
      trouble: found && pieces.length > 0 ? 'greedy' : 'unmatched',
    };
  }

  /** Whether a match has run past the place of the next -SAME. */
  private overruns(index: number, found: Match): boolean {
    const [directive, next] = [this.row.directives[index]!, this.row.directives[index + 1]];
    if (!next || spansLines(directive) || spansLines(next)) return false;
    const isNextSafe =
      next.parts.some(isUse) || this.bindings.find(next, found.end, this.subject.output.end(this.line));
    if (!this.fitted && isNextSafe) return false;
    this.piecesOf(index);
    const pieces = this.piecesOf(index + 1);
    return (
      keepsWords(pieces) &&
      pieces.some(({ isSame, start, atoms }) => isSame && start < found.end && atoms[0]!.source.trim() !== '')
    );
  }

  /** With offsets in the output. */
  private piecesOf(index: number): Piece[] {
    this.fitted ??= this.fit(this.row.directives.slice(index));
    return this.fitted.get(this.row.directives[index]!)!;
  }

  private fit(directives: Directive[]): Map<Directive, Piece[]> {
    const { bindings, from } = this;
    const { checks, options, output, isGenerated } = this.subject;
    const lineOf = new Map(directives.flatMap(({ parts, line }) => parts.map((part) => [part, line] as const)));
    const own = new Set([...lineOf.keys()].flatMap((part) => definedBy(part) ?? []));
    const text = output.text.slice(from, output.end(this.line));
    const fitted = fit(
      directives.map((directive) => atomsOf(directive, checks)),
      text,
      {
        ignoreCase: options.ignoreCase,
        coverage: options.matchFullLines ? 'whole' : isGenerated && this.row.isTied ? 'most' : undefined,
        expectedOf: (hole) =>
          hole.kind === 'string-use' && own.has(hole.name.text)
            ? undefined
            : bindings.expectedOf(hole, lineOf.get(hole)!),
        favouriteOf: (hole) => bindings.favouriteOf(hole, text),
      },
    );
    for (const span of fitted.flat().flatMap((piece) => [piece, ...(piece.holes ?? [])])) {
      span.start += from;
      span.end += from;
    }
    return new Map(directives.map((directive, index) => [directive, fitted[index]!]));
  }
}

/** Whether enough of a -SAME is on the line to say that it has changed, and is not gone. */
function keepsWords(pieces: Piece[]): boolean {
  const count = (some: Piece[], test: (source: string) => boolean): number =>
    some.flatMap((piece) => piece.atoms).filter(({ source }) => test(source)).length;
  const same = pieces.filter((piece) => piece.isSame);
  const isWord = (source: string): boolean => /[A-Za-z]/.test(source) && classOf(source) !== 'number';
  if (count(pieces, isWord) > 0) return count(same, isWord) > 0;
  return count(same, (source) => source.trim() !== '') > 0;
}
