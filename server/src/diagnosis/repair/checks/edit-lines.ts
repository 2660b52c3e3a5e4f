// The edits to check lines that make one call's alignment hold.
import { firstIndexWhere } from '../../../base/sorted';
import type { Directive } from '../../../filecheck/syntax/tree';
import type { Bytes } from '../../../text/bytes';
import type { Span } from '../../../text/span';
import type { Block } from '../../align/blocks';
import type { Change } from '../../align/changes';
import type { BlockDiff } from '../../align/diff-blocks';
import { definedBy } from '../../align/diff-tokens/pattern-tokens';
import { type DiffEntry, hasLine, isNextLine, isUnchanged, operandOf } from '../../align/entries';
import type { Evidence } from '../../align/evidence';
import { type CheckLine, lineOfDirective, splitLeader, suffixOf, withKeyword } from '../patterns/check-lines';
import { Rewriter } from '../patterns/rewrite';
import { showsValues, styleOf } from '../patterns/style';
import { PatternWriter, type WriterOptions } from '../patterns/writer';
import { withDefinitions } from './definitions';
import { distinctiveExtent, newCheckLine } from './new-lines';

/** A directive, or the room before or after it. */
export interface Anchor {
  directive: Directive;
  side: 'before' | 'self' | 'after';
}

/** `self` without a line deletes the directive. */
export interface LineEdit extends Anchor {
  line?: CheckLine;
  /** The directive that the line was, if it has moved. */
  from?: Directive;
  change: Change;
}

/** How many directives on each side show the style of a place. */
const NEIGHBOURS = 60;

const isInPlace = (entry: DiffEntry): boolean => hasLine(entry) && !entry.isMoved;

/** It must be given every block in order, since it carries their variables along. */
export class LineEditor {
  readonly edits: LineEdit[] = [];
  private readonly writer: PatternWriter;
  private readonly rewriter: Rewriter;
  /** Names that are used outside the block that defines them, and numeric ones: a new capture takes none of them. */
  private readonly globalNames = new Set<Bytes>();

  /** `lineNumberOf` gives what @LINE is for a directive. */
  constructor(
    private readonly evidence: Evidence,
    writing: Pick<WriterOptions, 'escaper' | 'source'>,
    private readonly lineNumberOf: (directive: Directive) => number,
  ) {
    this.writer = new PatternWriter({ ...evidence, ...writing });
    this.rewriter = new Rewriter(evidence, this.writer, writing.escaper);
    let local = new Set<Bytes | undefined>();
    for (const { kind, parts } of evidence.file.directives) {
      if (kind === 'label') local = new Set();
      for (const part of parts) {
        local.add(definedBy(part));
        if (part.kind === 'numeric' && part.name) this.globalNames.add(part.name.text);
        if (part.kind === 'string-use' && !local.has(part.name.text)) this.globalNames.add(part.name.text);
      }
    }
  }

  /** Writes a block's checks before those of the first block that now follows it. */
  moveBlock({ directives, movedTo }: Block, blocks: Block[], change: Change): void {
    const staying = blocks.filter((other) => !other.movedTo && other.directives.length > 0);
    const next = staying.find(({ label }) => label && label.start > movedTo!.start);
    const directive = next?.directives[0] ?? staying.at(-1)?.directives.at(-1);
    if (!directive) return;
    for (const from of directives)
      this.move(
        from,
        lineOfDirective(from, this.evidence.checks),
        { directive, side: next ? 'before' : 'after' },
        change,
      );
  }

  editBlock(diff: BlockDiff, changes: Change[]): void {
    const { writer, evidence } = this;
    const { output, options, isGenerated } = evidence;
    const { block, captures } = diff;
    let reached = output.lineAt(block.start);
    if (block.label && options.enableVarScope) writer.scope.leaveLabel();
    if (block.label && output.startsFunction(reached)) writer.scope.leaveFunction();
    for (const capture of captures) writer.learn(capture);
    if (changes.length === 0) return;

    this.prepareWriter(diff);
    const { entries, neededBy } = isGenerated
      ? { ...diff, neededBy: undefined }
      : withDefinitions(diff, writer, output);
    const changeOf = new Map(changes.flatMap((change) => change.entries.map((entry) => [entry, change] as const)));
    // A check that holds is still edited if a variable's definition moves to it or from it, for the change before it.
    let change = changes[0]!;
    let anchors: Anchor[] = [];
    let widened: Span | undefined;
    for (const [index, entry] of entries.entries()) {
      const { directive, kind } = entry;
      change = changeOf.get(neededBy?.get(entry) ?? entry) ?? change;
      if (kind === 'gone' || kind === 'excluded') {
        if (!directive!.origin) this.edits.push({ directive: directive!, side: 'self', change });
        continue;
      }
      while (reached < entry.line) if (output.startsFunction(++reached)) writer.scope.leaveFunction();
      if (kind === 'shadowed') widened = this.unshadow(entries, index, change);
      else if (kind === 'new') {
        if (entries[index - 1]?.kind !== 'new') anchors = anchorsOfNewLines(entries, index);
        const anchor = anchors.length > 1 ? anchors.shift() : anchors[0];
        if (anchor) this.insert(entry, anchor, entries, index, change);
      } else {
        this.keep(entries, index, widened ?? this.scriptExtentOf(entries, index), change);
        widened = undefined;
      }
    }
  }

  /** Tells the writer the style and the names of a block. */
  private prepareWriter({ block: { directives }, entries }: BlockDiff): void {
    const { writer, rewriter } = this;
    const { file, isGenerated } = this.evidence;
    const first = firstIndexWhere(
      file.directives.length,
      (at) => file.directives[at]!.line >= (directives[0]?.line ?? 0),
    );
    writer.style = styleOf(directives);
    if (isGenerated || !showsValues(writer.style))
      writer.style = styleOf(
        file.directives.slice(Math.max(0, first - NEIGHBOURS), first + directives.length + NEIGHBOURS),
      );
    if (isGenerated) writer.style.capture ??= writer.usualCapture;

    const { scope } = writer;
    scope.takenNames = new Set(this.globalNames);
    scope.reserved = new Map();
    for (const part of directives.flatMap(({ parts }) => parts))
      if (part.kind === 'string-definition' && part.regex) rewriter.regexes.set(part.name.text, part.regex.source);
    for (const { kind, directive, captures } of entries) {
      for (const part of kind === 'gone' ? [] : (directive?.parts ?? []))
        if (part.kind === 'string-definition' || part.kind === 'string-use') scope.takenNames.add(part.name.text);
      for (const capture of captures) {
        const { name, around, isFromUse } = capture;
        const operand = operandOf(capture);
        if (!scope.reserved.has(operand) && (isFromUse ?? (isGenerated && writer.isLocal(operand))))
          scope.reserved.set(operand, { name, around, regex: rewriter.regexes.get(name) });
      }
    }
  }

  /** A script's -NEXT covers its whole line. */
  private scriptExtentOf(entries: DiffEntry[], index: number): Span | undefined {
    const { kind, directive, line, runs } = entries[index]!;
    const sharesLine = [entries[index - 1], entries[index + 1]].some((other) => hasLine(other) && other!.line === line);
    const isScripted =
      this.evidence.isGenerated && kind === 'changed' && directive!.kind === 'next' && runs!.length > 0;
    return isScripted && !sharesLine ? this.writer.extentOf(line, true) : undefined;
  }

  /** Returns how much of its own line a check must cover to miss the earlier ones. If none will do, those get checks. */
  private unshadow(entries: DiffEntry[], index: number, change: Change): Span | undefined {
    const entry = entries[index]!;
    const directive = entry.directive!;
    const hasSame = entries[index + 2]?.keyword === 'same';
    const extent = distinctiveExtent(entry, entries[index + 1]!, hasSame, this.writer, this.evidence.output);
    if (extent || directive.kind === 'label') return extent;
    const keyword = directive.kind === 'dag' ? 'dag' : 'check';
    for (const line of entry.earlierLines!)
      this.insert({ ...entry, line, keyword }, { directive, side: 'before' }, entries, index, change);
    return undefined;
  }

  private insert(entry: DiffEntry, anchor: Anchor, entries: DiffEntry[], index: number, change: Change): void {
    const near = entries.slice(Math.max(0, index - NEIGHBOURS), index + NEIGHBOURS);
    const place = { anchor: anchor.directive, lineNumber: this.lineNumberOf(anchor.directive), near };
    this.edits.push({ ...anchor, line: newCheckLine(entry, place, this.writer, this.evidence), change });
  }

  private keep(entries: DiffEntry[], index: number, extent: Span | undefined, change: Change): void {
    const entry = entries[index]!;
    const { keyword, count } = entry;
    const directive = entry.directive!;
    const pattern = this.rewriter.patternOf(entry, this.lineNumberOf(directive), extent);
    if (pattern === undefined && isUnchanged(entry)) return;
    let line = lineOfDirective(directive, this.evidence.checks);
    if (keyword !== directive.kind || (count ?? directive.count) !== directive.count)
      line = withKeyword(
        line,
        line.prefix,
        suffixOf(keyword, count, directive.literal),
        this.evidence.isGenerated || undefined,
      );
    line.pattern = pattern ?? line.pattern;
    const isBlank = line.pattern === '' && keyword !== 'empty';
    if (isBlank || !entry.isMoved)
      return void this.edits.push({ directive, side: 'self', line: isBlank ? undefined : line, change });
    // Like a new line, one that moves is read by the calls that read its new neighbour.
    const anchor = anchorOf(entries, index)!;
    this.move(directive, withKeyword(line, anchor.directive.prefix, line.suffix), anchor, change);
  }

  private move(from: Directive, line: CheckLine, to: Anchor, change: Change): void {
    this.edits.push({ directive: from, side: 'self', change });
    this.edits.push({ ...to, line: { ...line, leader: splitLeader(line.leader).comment }, from, change });
  }
}

/** For a run of new lines: each takes the place of a check that is gone, which may stand by its own line of source. */
function anchorsOfNewLines(entries: DiffEntry[], index: number): Anchor[] {
  const gone: Anchor[] = [];
  for (let at = index - 1; entries[at]?.kind === 'gone'; at--)
    if (entries[at + 1]!.directive?.kind !== 'same') gone.push({ directive: entries[at]!.directive!, side: 'after' });
  const anchor = anchorOf(entries, index);
  return gone.length > 0 ? gone.reverse() : anchor ? [anchor] : [];
}

/** A line that is new or has moved is written before the next check, unless it belongs to the run of the one before. */
function anchorOf(entries: DiffEntry[], index: number): Anchor | undefined {
  let [before, after] = [index - 1, index + 1];
  while (before >= 0 && !isInPlace(entries[before]!) && entries[before]!.kind !== 'gone') before--;
  while (after < entries.length && !isInPlace(entries[after]!)) after++;
  const [previous, next] = [entries[before], entries[after]];
  const first = entries.slice(before + 1, index + 1).find(({ kind }) => kind !== 'excluded');
  const endsRun = isNextLine(first?.keyword) && !isNextLine(next?.keyword);
  if (previous && (previous.kind === 'gone' || !next || endsRun))
    return { directive: previous.directive!, side: 'after' };
  const directive = next?.directive ?? entries[index]!.directive;
  return directive && { directive, side: 'before' };
}
