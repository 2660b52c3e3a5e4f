// Holds one expected line against its line: as FileCheck would while that works, and token by token where it does not.
import type { Match } from '../../../filecheck/match/matcher';
import type { Directive, DirectiveKind } from '../../../filecheck/syntax/tree';
import { classOf } from '../../output/tokens';
import { diffTokens } from '../diff-tokens/diff-tokens';
import { definedBy, isUse, patternTokensOf, spansLines, type TokenRun } from '../diff-tokens/pattern-tokens';
import { type DiffEntry, goneEntry } from '../entries';
import type { Evidence } from '../evidence';
import type { ExpectedLine } from '../pair-lines/expected-lines';
import type { Placement } from '../pair-lines/layout';
import type { Variables } from './variables';

export class LineMatcher {
  /** Once the tokens have been diffed, the runs of each directive that was left. */
  private diffed: Map<Directive, TokenRun[]> | undefined;
  private line: number;

  /** `from` is where on the line to start, and `blockEnd` how far a pattern that spans lines may go. */
  constructor(
    private readonly evidence: Evidence,
    private readonly variables: Variables,
    private readonly check: ExpectedLine,
    private readonly placement: Placement,
    private from: number,
    private readonly blockEnd: number,
  ) {
    this.line = placement.line;
  }

  /** Call it for each of the expected line's directives in turn. */
  entryOf(index: number): DiffEntry {
    const { pair, keyword } = this.placement;
    const entry = this.match(index, index === 0 ? keyword : 'same');
    entry.isMoved = pair?.isMoved;
    entry.likeness = pair?.likeness;
    return entry;
  }

  private match(index: number, keyword: DirectiveKind): DiffEntry {
    const { variables, from, line } = this;
    const { output } = this.evidence;
    const directive = this.check.directives[index]!;
    const end = spansLines(directive) ? this.blockEnd : output.end(line);
    const found =
      directive.kind === 'empty' ? { start: from, end: from, captures: [] } : variables.find(directive, from, end);
    if (found && !variables.takesTooMuch(directive, found) && !this.overrunsNext(index, found)) {
      this.from = found.end;
      if (found.end > output.end(line)) this.line = output.lineAt(found.end);
      return this.holding(directive, found, line, keyword);
    }
    let diffed = this.runsOf(index);
    // The diff sees one line, so it would cut a pattern off at its line feed.
    const losesRegex = diffed.some(({ isSame, tokens }) => !isSame && tokens.some(({ kind }) => kind !== 'text'));
    if (losesRegex && spansLines(directive)) diffed = [];
    if (index > 0 && !found && diffed.length > 0 && !keepsWords(diffed)) return this.lostSame(index);

    const { captures, runs } = variables.acceptRuns(directive, diffed);
    const span = { start: runs[0]?.start ?? from, end: runs.at(-1)?.end ?? from };
    this.from = Math.max(from, span.end);
    const entry: DiffEntry = { kind: 'changed', directive, line, keyword, span, captures, runs };
    if (runs.some(({ isSame }) => !isSame)) return entry;
    if (captures.some(({ isFromUse }) => isFromUse)) return { ...entry, kind: 'holds' };
    return { ...entry, trouble: found && runs.length > 0 ? 'greedy' : 'unmatched' };
  }

  private holding(directive: Directive, found: Match, line: number, keyword: DirectiveKind): DiffEntry {
    const captures = this.variables.acceptMatch(directive, found);
    return { kind: 'holds', directive, line, keyword, span: found, captures };
  }

  /** A -SAME that is not on its line is gone, unless it is the last and has slipped to the line below. */
  private lostSame(index: number): DiffEntry {
    const { variables, line } = this;
    const { directives } = this.check;
    const { start, end } = this.evidence.output.span(line + 1);
    const directive = directives[index]!;
    const below = index === directives.length - 1 ? variables.find(directive, start, end) : undefined;
    if (below) return this.holding(directive, below, line + 1, 'next');
    variables.lose(directive.parts);
    return goneEntry(directive, line, this.from, true);
  }

  /** Whether a match has run past the place of the next -SAME. */
  private overrunsNext(index: number, found: Match): boolean {
    const [directive, next] = [this.check.directives[index]!, this.check.directives[index + 1]];
    if (!next || spansLines(directive) || spansLines(next)) return false;
    const lineEnd = this.evidence.output.end(this.line);
    if (!this.diffed && (next.parts.some(isUse) || this.variables.find(next, found.end, lineEnd))) return false;
    this.runsOf(index);
    const runs = this.runsOf(index + 1);
    const isPassed = ({ isSame, start, tokens }: TokenRun): boolean =>
      isSame && start < found.end && tokens[0]!.source.trim() !== '';
    return keepsWords(runs) && runs.some(isPassed);
  }

  /** The first call diffs this directive and all that follow it. */
  private runsOf(index: number): TokenRun[] {
    this.diffed ??= this.diff(this.check.directives.slice(index));
    return this.diffed.get(this.check.directives[index]!)!;
  }

  private diff(directives: Directive[]): Map<Directive, TokenRun[]> {
    const { variables, from } = this;
    const { checks, options, output, isGenerated } = this.evidence;
    const lineOf = new Map(directives.flatMap(({ parts, line }) => parts.map((part) => [part, line] as const)));
    const definedHere = new Set([...lineOf.keys()].flatMap((part) => definedBy(part) ?? []));
    const text = output.text.slice(from, output.end(this.line));
    const patterns = directives.map((directive) => patternTokensOf(directive, checks));
    const diffed = diffTokens(patterns, text, {
      ignoreCase: options.ignoreCase,
      coverage: options.matchFullLines ? 'whole' : isGenerated && this.check.isNext ? 'most' : undefined,
      textOfUse: (use) =>
        use.kind === 'string-use' && definedHere.has(use.name.text)
          ? undefined
          : variables.textOfUse(use, lineOf.get(use)!),
      guessOf: (definition) => variables.guessOf(definition, text),
    });
    for (const span of diffed.flat().flatMap((run) => [run, ...(run.taken ?? [])])) {
      span.start += from;
      span.end += from;
    }
    return new Map(directives.map((directive, index) => [directive, diffed[index]!]));
  }
}

/** Whether enough of a -SAME is on the line to say that it has changed, and is not gone. */
function keepsWords(runs: TokenRun[]): boolean {
  const sourcesOf = (some: TokenRun[]): string[] => some.flatMap(({ tokens }) => tokens.map(({ source }) => source));
  const isWord = (source: string): boolean => /[A-Za-z]/.test(source) && classOf(source) !== 'number';
  const kept = sourcesOf(runs.filter(({ isSame }) => isSame));
  return kept.some(sourcesOf(runs).some(isWord) ? isWord : (source) => source.trim() !== '');
}
