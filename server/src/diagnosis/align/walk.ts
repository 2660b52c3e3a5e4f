// Goes through a layout as FileCheck would, with the variables' real values, and finds what holds and what does not.
import { evaluate } from '../../filecheck/evaluate';
import { type Match, Matcher } from '../../filecheck/match/matcher';
import { formatNumber, parseNumber } from '../../filecheck/number-format';
import type { CheckOptions } from '../../filecheck/options';
import type { CheckFile, Directive, DirectiveKind, PatternPart } from '../../filecheck/syntax/tree';
import type { Bytes } from '../../text/bytes';
import { overlaps } from '../../text/lines';
import type { Span } from '../../text/span';
import { atomsOf, definedBy, type Hole, isUse } from './atoms';
import { fit, type Piece } from './fit';
import type { Slot } from './layout';
import type { Output } from './output';
import type { Region } from './regions';
import { type Row, spansLines, type Variable } from './rows';
import type { Step, Value } from './steps';
import { isOneOperand, isValueName, tokenAround } from './tokens';

export interface Subject {
  checks: Bytes;
  file: CheckFile;
  output: Output;
  options: CheckOptions;
}

const MAX_DECOYS = 100;

/** Serves one region once. `matcher` has the variables that are set before it, and is left with those after it. */
export class Walk {
  readonly steps: Step[] = [];
  /** The operands that each variable's mentions stand on. */
  readonly votes = new Map<Variable, Bytes[]>();
  /** Whether a variable's value was in question, so that another pairing may be better. */
  isContested = false;
  private readonly output: Output;
  private readonly nots: Directive[];
  private readonly defined = new Set<Bytes>();
  private cursor: number;
  /** The matches of the run of -DAGs that is being read. */
  private set: Span[] = [];
  private followsSet = false;

  constructor(
    private readonly subject: Subject,
    private readonly region: Region,
    private readonly matcher: Matcher,
    private readonly variables: Map<PatternPart, Variable>,
  ) {
    this.output = subject.output;
    this.cursor = region.start;
    this.nots = region.directives.filter(({ kind }) => kind === 'not').reverse();
    for (const [part, { name }] of variables) {
      // A value from an earlier block must not pass for that of a definition which has moved or gone.
      if (part.kind === 'string-definition' && !this.defined.has(name)) matcher.variables.strings.delete(name);
      this.defined.add(name);
    }
  }

  run(slots: Slot[]): this {
    const { output, steps } = this;
    let limit = this.region.end;
    const limits: number[] = [];
    for (let index = slots.length - 1; index >= 0; index--) {
      const { pair, row } = slots[index]!;
      limits[index] = limit;
      if (
        pair &&
        row!.head.kind !== 'dag' &&
        !(row!.head.kind === 'count' && slots[index - 1]?.row?.head === row!.head)
      )
        limit = Math.min(limit, output.end(pair.line));
    }
    for (const [index, slot] of slots.entries()) {
      const { row, line, keyword } = slot;
      if (this.set.length > 0 && (row?.head.kind !== 'dag' || (this.nots.at(-1)?.line ?? Infinity) < row.head.line))
        this.closeSet();
      if (!row) {
        if (output.start(line) >= this.cursor)
          steps.push({ kind: 'new', line, span: output.span(line), keyword, values: [] });
      } else if (row.head.count > 1) {
        if (slots[index - 1]?.row?.head !== row.head)
          this.count(
            slots.filter((each) => each.row?.head === row.head),
            limits[index]!,
          );
      } else this.place(slot, row, limits[index]!, slots[index + 1]);
    }
    if (this.set.length > 0) this.closeSet();
    this.exclude(undefined, this.region.end);
    return this;
  }

  private find(directive: Directive, start: number, end: number): Match | undefined {
    const found = start <= end ? this.matcher.find(directive, start, end) : [];
    return Array.isArray(found) ? undefined : found;
  }

  /** Like `find`, but it sets no variable. */
  private peek(directive: Directive, start: number, end: number): Match | undefined {
    const { strings, numbers } = this.matcher.variables;
    const names = directive.parts.flatMap((part) => definedBy(part) ?? []);
    const saved = names.map((name) => [name, strings.get(name), numbers.get(name)] as const);
    const found = this.find(directive, start, end);
    for (const [name, text, number] of saved) {
      if (text === undefined) strings.delete(name);
      else strings.set(name, text);
      if (number !== undefined) numbers.set(name, number);
    }
    return found;
  }

  /** Where FileCheck would match a directive that may be on any later line. */
  private firstMatch(directive: Directive, from: number, limit: number): Match | undefined {
    for (let start = from; ;) {
      const found = this.peek(directive, start, limit);
      const rival = found && !this.subject.options.allowDagOverlap && this.set.find((taken) => overlaps(taken, found));
      if (!rival) return found;
      start = rival.end;
    }
  }

  private place(slot: Slot, row: Row, limit: number, following: Slot | undefined): void {
    const { output } = this;
    const { head } = row;
    let line = slot.pair?.line;
    const isLoose = slot.keyword !== 'next' && slot.keyword !== 'empty' && slot.keyword !== 'same';
    const isSet = head.kind === 'dag' && !slot.pair?.isMoved;
    const first =
      isLoose && (line !== undefined || isSet)
        ? this.firstMatch(head, this.cursor, isSet ? limit : output.end(line!))
        : undefined;
    const firstLine = first && output.lineAt(first.start);
    if (first && firstLine !== line) {
      const isFollowed = row.directives.length > 1 || following?.keyword === 'next' || following?.keyword === 'empty';
      const defines = row.mentions.some(
        ({ part, variable }) =>
          part.kind === 'string-definition' &&
          variable.belief !== undefined &&
          variable.useCount > 0 &&
          !output.line(firstLine!).includes(variable.belief),
      );
      if (line === undefined || firstLine! > line || !(isFollowed || defines || head.kind === 'label'))
        line = firstLine;
      else if (this.peek(head, output.start(line), output.end(line))) this.decoy(head, first, line);
    }
    if (line === undefined) return this.lose(row.directives, slot);
    const from = line === firstLine && isSet ? first!.start : output.start(line);
    this.match(row, { ...slot, line }, this.cursor > from && this.cursor <= output.end(line) ? this.cursor : from);
  }

  private decoy(directive: Directive, first: Match, line: number): void {
    const { output } = this;
    const lines: number[] = [];
    for (let found: Match | undefined = first; found && lines.length < MAX_DECOYS;) {
      lines.push(output.lineAt(found.start));
      found = this.firstMatch(directive, output.start(lines.at(-1)! + 1), output.start(line) - 1);
    }
    this.steps.push({
      kind: 'decoy',
      directive,
      line: lines[0]!,
      span: first,
      keyword: directive.kind,
      values: [],
      decoys: lines,
    });
  }

  private lose(directives: Directive[], { line, isUnpinned }: Pick<Slot, 'line' | 'isUnpinned'>): void {
    const start = this.output.start(line);
    for (const directive of directives) {
      for (const part of directive.parts)
        if (part.kind === 'string-definition') this.matcher.variables.strings.delete(part.name.text);
      this.isContested ||= directive.parts.some(definedBy);
      this.steps.push({
        kind: 'gone',
        directive,
        line,
        span: { start, end: start },
        keyword: directive.kind,
        values: [],
        isUnpinned,
      });
    }
  }

  /** Matches a row on its line, and fits what is left of it from the first directive that misses. */
  private match(row: Row, slot: Slot, start: number): void {
    const { output } = this;
    let { line } = slot;
    let from = start;
    let fitted: Piece[][] | undefined;
    for (const [index, directive] of row.directives.entries()) {
      const keyword: DirectiveKind = index === 0 ? slot.keyword : 'same';
      const common = { directive, keyword, isMoved: slot.pair?.isMoved, likeness: slot.pair?.likeness };
      const end =
        directive.parts.length > 1 || directive.parts[0]?.kind !== 'text'
          ? spansLines(directive)
            ? this.region.end
            : output.end(line)
          : output.end(line);
      let found =
        directive.kind === 'empty'
          ? { start: from, end: from, captures: [] }
          : directive.parts.some(definedBy)
            ? this.peek(directive, from, end)
            : this.find(directive, from, end);
      const next = row.directives[index + 1];
      const isGreedy = found !== undefined && this.swallows(directive, found);
      // A regex may have run past the place of the next -SAME, or the match may be another -SAME's.
      if (
        found &&
        next &&
        !fitted &&
        !spansLines(directive) &&
        !next.parts.some(isUse) &&
        !this.peek(next, found.end, end)
      )
        fitted = this.fit(row, index, line, from);
      if (
        found &&
        fitted?.[index + 1]?.some(
          (piece) => piece.isSame && piece.start < found!.end && piece.atoms[0]!.source.trim() !== '',
        )
      )
        found = undefined;
      if (found && !isGreedy) {
        const values = found.captures.map(({ name, input }) =>
          this.bind(directive.parts.findLast((part) => definedBy(part) === name) as Hole, input!),
        );
        for (const part of directive.parts)
          if (part.kind === 'string-use') this.vote(part, this.operands.get(part.name.text));
        this.add({ kind: 'holds', line, span: found, values, ...common });
        from = found.end;
        if (from > output.end(line)) line = output.lineAt(from);
        continue;
      }
      const below =
        index > 0 && !next && !isGreedy
          ? this.peek(directive, output.start(line + 1), output.end(line + 1))
          : undefined;
      const pieces = (fitted ??= this.fit(row, index, line, from))[index]!;
      const isLost =
        index > 0 &&
        pieces.every((piece) => (piece.isSame ? !/\w/.test(piece.atoms[0]!.source) : piece.start === piece.end));
      if (below && !this.isMostlySame(pieces)) {
        const values = below.captures.map(({ name, input }) =>
          this.bind(directive.parts.findLast((part) => definedBy(part) === name) as Hole, input!),
        );
        this.add({ kind: 'holds', line: line + 1, span: below, values, ...common, keyword: 'next' });
      } else if (isLost) this.lose([directive], { line, isUnpinned: true });
      else {
        const { values, settled } = this.settle(directive, pieces);
        const span = { start: pieces[0]?.start ?? from, end: pieces.at(-1)?.end ?? from };
        const isSame = settled.every((piece) => piece.isSame);
        const isOverrun =
          isSame &&
          (isGreedy || this.peek(directive, from, end) !== undefined) &&
          !values.some((value) => value.isAdopted);
        const trouble = isOverrun
          ? 'greedy'
          : isSame && !values.some((value) => value.isAdopted)
            ? 'unmatched'
            : undefined;
        this.add({
          kind: isSame && !trouble ? 'holds' : 'changed',
          line,
          span,
          values,
          pieces: settled,
          trouble,
          ...common,
        });
        from = Math.max(from, span.end);
      }
    }
  }

  private isMostlySame(pieces: Piece[]): boolean {
    const atoms = pieces.flatMap((piece) => piece.atoms).length;
    return pieces.filter((piece) => piece.isSame).length > 0.6 * atoms;
  }

  /** The pieces of each of a row's directives from one on, with offsets in the output. */
  private fit(row: Row, first: number, line: number, from: number): Piece[][] {
    const { checks, options } = this.subject;
    const directives = row.directives.slice(first);
    const lineOf = new Map(directives.flatMap(({ parts, line }) => parts.map((part) => [part, line] as const)));
    const own = new Set(directives.flatMap(({ parts }) => parts.flatMap((part) => definedBy(part) ?? [])));
    const fitted = fit(
      directives.map((directive) => atomsOf(directive, checks)),
      this.output.text.slice(from, this.output.end(line)),
      {
        ignoreCase: options.ignoreCase,
        isWhole: options.matchFullLines,
        expectedOf: (hole) =>
          hole.kind === 'string-use' && own.has(hole.name.text) ? undefined : this.expectedOf(hole, lineOf.get(hole)!),
      },
    );
    for (const piece of fitted.flat())
      for (const span of [piece, ...(piece.holes ?? [])]) [span.start, span.end] = [span.start + from, span.end + from];
    return [...Array<Piece[]>(first), ...fitted];
  }

  private expectedOf(hole: Hole, line: number): Bytes | undefined {
    const { strings, numbers } = this.matcher.variables;
    if (hole.kind === 'string-use') return strings.get(hole.name.text);
    if (hole.kind !== 'numeric' || !hole.expression) return undefined;
    const value = evaluate(hole.expression, numbers.set('@LINE', BigInt(line)));
    return typeof value === 'bigint' ? formatNumber(value, hole.format) : undefined;
  }

  /** Sets the variables that the pieces define. A use that stands on another value becomes a difference. */
  private settle(directive: Directive, pieces: Piece[]): { values: Value[]; settled: Step['pieces'] & object } {
    const { strings } = this.matcher.variables;
    const values: Value[] = [];
    const settled = pieces.map((piece) => {
      for (const item of piece.isSame ? [] : piece.atoms.flatMap((atom) => atom.items)) {
        if (typeof item === 'string') continue;
        if (item.kind === 'string-definition') strings.delete(item.name.text);
        this.isContested ||= item.kind !== 'regex';
      }
      for (const { hole, ...span } of piece.holes ?? []) {
        const text = this.output.slice(span);
        const expected = isUse(hole) ? this.expectedOf(hole, directive.line) : text;
        const operand = this.output.slice(tokenAround(this.output.text, span));
        if (hole.kind === 'string-use') this.vote(hole, operand);
        if (text !== expected) {
          this.isContested ||= hole.kind === 'string-use';
          const isOrphan =
            hole.kind === 'string-use' && expected === undefined && this.isDefinedBefore(hole.name.text, directive);
          if (!isOrphan || !isValueName(operand) || this.isHeld(operand))
            return { ...piece, isSame: false, mismatch: { hole, expected, actual: text } };
          values.push({ ...this.bind(hole, span), isAdopted: true });
        } else if (definedBy(hole)) values.push(this.bind(hole, span));
      }
      return piece;
    });
    return { values, settled };
  }

  private isDefinedBefore(name: Bytes, { line }: Directive): boolean {
    const directives =
      this.subject.options.enableVarScope && name[0] !== '$' ? this.region.directives : this.subject.file.directives;
    const defines = (directive: Directive): boolean =>
      directive.line <= line && directive.parts.some((part) => definedBy(part) === name);
    return this.region.directives.some(defines) || directives.some(defines);
  }

  /** The whole operand around the value of each variable that this region has set. */
  private readonly operands = new Map<Bytes, Bytes>();

  private isHeld(operand: Bytes): boolean {
    for (const [name, held] of this.operands)
      if (held === operand && this.matcher.variables.strings.has(name)) return true;
    return false;
  }

  private bind(hole: Hole, span: Span): Value {
    const name = hole.kind === 'string-use' ? hole.name.text : definedBy(hole)!;
    const text = this.output.slice(span);
    const token = tokenAround(this.output.text, span);
    if (hole.kind === 'numeric') this.matcher.variables.numbers.set(name, parseNumber(text, hole.format));
    else this.matcher.variables.strings.set(name, text);
    this.operands.set(name, this.output.slice(token));
    if (hole.kind === 'string-definition') this.vote(hole, this.output.slice(token));
    return { name, hole, span, token };
  }

  private vote(part: PatternPart, operand: Bytes | undefined): void {
    const variable = this.variables.get(part);
    if (!variable || operand === undefined) return;
    if (this.votes.has(variable)) this.votes.get(variable)!.push(operand);
    else this.votes.set(variable, [operand]);
  }

  /** Whether a capture of a name took more than one operand, which its uses will not find. */
  private swallows({ parts }: Directive, { captures, end }: Match): boolean {
    return captures.some(({ name, value, input }) => {
      if (
        isOneOperand(value) ||
        !/^[%@!#^]/.test(this.output.text.slice(tokenAround(this.output.text, input!).start, input!.end))
      )
        return false;
      const variable = this.variables.get(parts.findLast((part) => definedBy(part) === name)!);
      return (
        variable !== undefined &&
        (variable.useCount > 0 || name[0] === '$') &&
        !this.output.text.slice(end, name[0] === '$' ? undefined : this.region.end).includes(value)
      );
    });
  }

  private count(slots: Slot[], limit: number): void {
    const { head } = slots[0]!.row!;
    const placed = slots.filter((slot) => slot.pair);
    const matches: Match[] = [];
    for (
      let found = this.find(head, this.cursor, limit);
      found && matches.length < head.count + MAX_DECOYS;
      found = this.find(head, found.end, limit)
    )
      matches.push(found);
    const last = slots.at(-1)!.row!;
    if (matches.length === 0 && placed.length > 0)
      return this.match(last, placed[0]!, this.output.start(placed[0]!.line));
    if (matches.length === 0) return this.lose(last.directives, slots[0]!);
    // More matches matter only to a -NEXT that follows the last one.
    const lastLine = placed.at(-1)?.line ?? -1;
    const count =
      matches.length < head.count
        ? matches.length
        : Math.max(head.count, matches.filter(({ start }) => start <= this.output.end(lastLine)).length);
    const { start, end, captures } = matches[count - 1]!;
    const values = captures.map(({ name, input }) =>
      this.bind(head.parts.findLast((part) => definedBy(part) === name) as Hole, input!),
    );
    this.add({
      kind: 'holds',
      directive: head,
      line: this.output.lineAt(start),
      span: { start: matches[0]!.start, end },
      keyword: 'count',
      values,
      count,
    });
  }

  private add(step: Step): void {
    const { directive, span } = step;
    if (directive!.kind === 'dag' && !step.isMoved) this.set.push(span);
    else {
      this.exclude(step, span.start);
      this.cursor = Math.max(this.cursor, span.end);
    }
    this.steps.push(step);
  }

  private closeSet(): void {
    const last = this.steps.findLast((step) => step.span === this.set.at(-1))!;
    this.exclude(
      last,
      this.set.reduce((least, { start }) => Math.min(least, start), Infinity),
    );
    this.cursor = this.set.reduce((most, { end }) => Math.max(most, end), this.cursor);
    this.set = [];
    this.followsSet = true;
  }

  /** Looks for the -NOTs that stand before a step, or at the end, between the last match and an offset. */
  private exclude(step: Step | undefined, end: number): void {
    const { implicitNots } = this.subject.file;
    if (implicitNots.length + this.nots.length === 0) return;
    const due = this.followsSet ? [] : [...implicitNots];
    this.followsSet = false;
    while (!step?.isMoved && (this.nots.at(-1)?.line ?? Infinity) < (step?.directive!.line ?? Number.MAX_VALUE))
      due.push(this.nots.pop()!);
    for (const directive of due) {
      // A repair must not take in what is forbidden, either.
      const added = (step?.pieces ?? []).filter((piece) => !piece.isSame && piece.atoms.length === 0);
      const found = [{ start: this.cursor, end }, ...added]
        .map((span) => this.peek(directive, span.start, span.end))
        .find(Boolean);
      if (found)
        this.steps.push({
          kind: 'excluded',
          directive,
          line: this.output.lineAt(found.start),
          span: found,
          keyword: 'not',
          values: [],
        });
    }
  }
}
