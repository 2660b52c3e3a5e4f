// Finds the -NOTs of a block that match, also in text that a repair of their neighbours would take in.
import { firstIndexWhere } from '../../../base/sorted';
import type { Directive } from '../../../filecheck/syntax/tree';
import { overlaps } from '../../../text/lines';
import type { Span } from '../../../text/span';
import type { Block } from '../blocks';
import type { DiffEntry } from '../entries';
import type { Evidence } from '../evidence';
import type { Variables } from './variables';

export class Exclusions {
  /** Those that have not been looked for yet, the first last. */
  private readonly pending: Directive[];

  constructor(
    private readonly block: Block,
    private readonly evidence: Evidence,
    private readonly variables: Variables,
  ) {
    this.pending = block.directives.filter(({ kind }) => kind === 'not').reverse();
  }

  /** Whether a -NOT that has not been looked for stands before a directive. */
  isDueBefore(directive: Directive | undefined): boolean {
    return this.pending.length > 0 && this.pending.at(-1)!.line < (directive?.line ?? Infinity);
  }

  /**
   * The -NOTs that match in the `gap` before an entry, or before the block's end.
   * FileCheck tries no --implicit-check-not after a run of -DAGs.
   */
  violations(entry: DiffEntry | undefined, gap: Span, followsDags: boolean): DiffEntry[] {
    const { file, output } = this.evidence;
    if (file.implicitNots.length + this.pending.length === 0) return [];
    const due = followsDags ? [] : [...file.implicitNots];
    while (!entry?.isMoved && this.isDueBefore(entry?.directive)) due.push(this.pending.pop()!);
    const inserted = (entry?.runs ?? []).filter(({ isSame, tokens }) => !isSame && tokens.length === 0);
    const findIn = (not: Directive, spans: Span[]): Span | undefined =>
      spans.map(({ start, end }) => this.variables.find(not, start, end)).find(Boolean);

    return [...due, ...this.notsAfter(entry)].flatMap((directive, index): DiffEntry[] => {
      const span = findIn(directive, index < due.length ? [gap, ...inserted] : []) ?? this.inPlaceOf(entry, directive);
      if (!span) return [];
      return [{ kind: 'excluded', directive, line: output.lineAt(span.start), span, keyword: 'not', captures: [] }];
    });
  }

  /** The -NOTs that directly follow a changed check. */
  private notsAfter(entry: DiffEntry | undefined): Directive[] {
    if (entry?.kind !== 'changed') return [];
    const { directives } = this.block;
    const start = firstIndexWhere(directives.length, (index) => directives[index]!.line > entry.directive!.line);
    let end = start;
    while (directives[end]?.kind === 'not') end++;
    return directives.slice(start, end);
  }

  /**
   * Forbidden words that have come in place of a check's own, as with `CHECK: vadd` and `CHECK-NOT: call`. FileCheck
   * would not see them once the check matched them.
   */
  private inPlaceOf(entry: DiffEntry | undefined, not: Directive): Span | undefined {
    if (entry?.kind !== 'changed') return undefined;
    const textsOf = ({ parts }: Directive): string[] =>
      parts.flatMap((part) => (part.kind === 'text' ? part.text : []));
    const own = textsOf(entry.directive!).join('\n');
    const forbidsMoreOfTheSame = textsOf(not).every((text) => !/\w/.test(text) || own.includes(text));
    const found = forbidsMoreOfTheSame ? undefined : this.variables.find(not, entry.span.start, entry.span.end);
    return found && entry.runs?.some((run) => !run.isSame && overlaps(run, found)) ? found : undefined;
  }
}
