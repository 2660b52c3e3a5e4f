// The variables' values during a walk, and the searches that use them.
import { evaluate } from '../../filecheck/evaluate';
import type { Match, Matcher } from '../../filecheck/match/matcher';
import { formatNumber, parseNumber } from '../../filecheck/number-format';
import type { Directive, PatternPart, StringUse } from '../../filecheck/syntax/tree';
import type { Bytes } from '../../text/bytes';
import type { Span } from '../../text/span';
import { definedBy, type Hole, isUse, type Piece } from './atoms';
import type { Output } from './output';
import type { Region } from './regions';
import type { Variable } from './rows';
import type { StepPiece, Subject, Value } from './steps';
import { isOneOperand, isValueName, nameAfter, tokenAround } from './tokens';

/** The first line on which each name is defined. */
function firstDefinitions(directives: Directive[]): Map<Bytes, number> {
  const all = directives.flatMap(({ parts, line }) =>
    parts.flatMap((part) => (definedBy(part) ? [[definedBy(part)!, line] as const] : [])),
  );
  return new Map(all.reverse());
}

/** Serves one walk. `matcher` has the variables that are set before its region, and is left with those after it. */
export class Bindings {
  /** The operands that each variable's mentions stand on. */
  readonly votes = new Map<Variable, Bytes[]>();
  /** Whether a variable's value was in question, so that another pairing may be better. */
  isContested = false;
  private readonly output: Output;
  private readonly strings: Map<Bytes, Bytes>;
  /** The whole operand around the value of each variable that the region has set, and the reverse. */
  private readonly operands = new Map<Bytes, Bytes>();
  private definitions: Map<Bytes, number> | undefined;
  private readonly holders = new Map<Bytes, Bytes>();

  constructor(
    private readonly subject: Subject,
    private readonly region: Region,
    private readonly matcher: Matcher,
    private readonly variables: Map<PatternPart, Variable>,
  ) {
    this.output = subject.output;
    this.strings = matcher.variables.strings;
    const seen = new Set<Bytes>();
    for (const [part, { name }] of variables) {
      // A value from an earlier block must not pass for that of a definition which has moved or gone.
      if (part.kind === 'string-definition' && !seen.has(name)) this.strings.delete(name);
      seen.add(name);
    }
  }

  /** FileCheck's own search, but it sets no variable. */
  find(directive: Directive, start: number, end: number): Match | undefined {
    if (start > end) return undefined;
    const { strings, numbers } = this.matcher.variables;
    const names =
      directive.parts.length === 1 && directive.parts[0]!.kind === 'text'
        ? []
        : directive.parts.flatMap((part) => definedBy(part) ?? []);
    const saved = names.map((name) => [name, strings.get(name), numbers.get(name)] as const);
    const found = this.matcher.find(directive, start, end);
    for (const [name, text, number] of saved) {
      if (text === undefined) strings.delete(name);
      else strings.set(name, text);
      if (number !== undefined) numbers.set(name, number);
    }
    return Array.isArray(found) ? undefined : found;
  }

  /** Sets the variables that a match captures. */
  accept({ parts }: Directive, { captures }: Match): Value[] {
    for (const part of parts) if (part.kind === 'string-use') this.vote(part, this.operands.get(part.name.text));
    return captures.map(({ name, input }) =>
      this.bind(parts.findLast((part) => definedBy(part) === name) as Hole, input!),
    );
  }

  /** A definition is gone. */
  drop(part: PatternPart): void {
    if (part.kind === 'string-definition') this.strings.delete(part.name.text);
    this.isContested ||= part.kind === 'string-definition' || part.kind === 'string-use';
  }

  expectedOf(hole: Hole, line: number): Bytes | undefined {
    if (hole.kind === 'string-use') return this.strings.get(hole.name.text);
    if (hole.kind !== 'numeric' || !hole.expression) return undefined;
    const value = evaluate(hole.expression, this.matcher.variables.numbers.set('@LINE', BigInt(line)));
    return typeof value === 'bigint' ? formatNumber(value, hole.format) : undefined;
  }

  /** The operand of a line that a definition is likely to be for: by its uses, or else by its name. */
  favouriteOf(hole: Hole, line: Bytes): Bytes | undefined {
    if (hole.kind !== 'string-definition') return undefined;
    const { belief, useCount } = this.variables.get(hole)!;
    return (
      (useCount > 0 ? belief : undefined) ??
      line.match(/%[\w.]+/g)?.find((operand) => nameAfter(operand) === hole.name.text)
    );
  }

  /** Sets the variables that the pieces define. A use that stands on another value becomes a difference. */
  settle(directive: Directive, fitted: Piece[]): { values: Value[]; pieces: StepPiece[] } {
    const values: Value[] = [];
    const pieces = fitted.map((piece): StepPiece => {
      for (const item of piece.isSame ? [] : piece.atoms.flatMap((atom) => atom.items))
        if (typeof item !== 'string') this.drop(item);
      for (const { hole, ...span } of piece.holes ?? []) {
        const actual = this.output.slice(span);
        const expected = isUse(hole) ? this.expectedOf(hole, directive.line) : actual;
        const operand = this.operandAt(span);
        if (hole.kind === 'string-use') this.vote(hole, operand);
        if (actual === expected) {
          if (definedBy(hole)) values.push(this.bind(hole, span));
          continue;
        }
        this.isContested ||= hole.kind === 'string-use';
        if (hole.kind !== 'string-use' || expected !== undefined || !this.mayAdopt(hole, span, directive)) {
          return { ...piece, isSame: false, mismatch: { hole, expected, actual } };
        }
        values.push({ ...this.bind(hole, span), isAdopted: true });
      }
      return piece;
    });
    return { values, pieces };
  }

  /** Whether a capture of a name took more than one operand, which its uses will not find. */
  swallows({ parts }: Directive, { captures, end }: Match): boolean {
    const { text } = this.output;
    return captures.some(({ name, value, input }) => {
      if (isOneOperand(value) || !'%@!#^'.includes(text[tokenAround(text, input!).start]!)) return false;
      const isGlobal = name[0] === '$';
      const variable = this.variables.get(parts.findLast((part) => definedBy(part) === name)!);
      return (
        (isGlobal || Boolean(variable?.useCount)) &&
        !text.slice(end, isGlobal ? undefined : this.region.end).includes(value)
      );
    });
  }

  /** A variable whose definition is gone takes the value that its use stands on, if no other has it. */
  private mayAdopt(hole: StringUse, span: Span, { line }: Directive): boolean {
    const [name, operand, start] = [hole.name.text, this.operandAt(span), span.start];
    const isMovedValue = this.variables.get(hole)!.defined === operand;
    const { file, options, isGenerated } = this.subject;
    const holder = this.holders.get(operand) ?? '';
    if (!(isValueName(operand) || isMovedValue) || (this.operands.get(holder) === operand && this.strings.has(holder)))
      return false;
    // A check that defined a block's name would match the first block that it met.
    if (this.output.text[start - 1] === '\n' && operand[0] === '%' && this.output.text[start] !== '%') return false;
    // The scripts name a variable after its value.
    if (isGenerated && /^%[a-z]/i.test(operand) && !name.startsWith(nameAfter(operand))) return false;
    const isDefinedIn = (lines: Map<Bytes, number>): boolean => (lines.get(name) ?? Infinity) <= line;
    if (isDefinedIn((this.definitions ??= firstDefinitions(this.region.directives)))) return true;
    const isForgotten = options.enableVarScope && name[0] !== '$';
    return (
      !isForgotten &&
      file.directives.some((other) => other.line <= line && other.parts.some((part) => definedBy(part) === name))
    );
  }

  /** A block of IR is `%name` too, where it starts as `name:`. */
  private operandAt(span: Span): Bytes {
    const { text, isSsa } = this.output;
    const { start, end } = tokenAround(text, span);
    return (isSsa && text[start - 1] === '\n' && text[end] === ':' ? '%' : '') + text.slice(start, end);
  }

  private bind(hole: Hole, span: Span): Value {
    const name = hole.kind === 'string-use' ? hole.name.text : definedBy(hole)!;
    const text = this.output.slice(span);
    const operand = this.operandAt(span);
    if (hole.kind === 'numeric') this.matcher.variables.numbers.set(name, parseNumber(text, hole.format));
    else this.strings.set(name, text);
    this.operands.set(name, operand);
    this.holders.set(operand, name);
    if (hole.kind === 'string-definition') {
      this.vote(hole, operand);
      this.variables.get(hole)!.defined = operand;
    }
    return { name, hole, span, token: tokenAround(this.output.text, span) };
  }

  private vote(part: PatternPart, operand: Bytes | undefined): void {
    const variable = this.variables.get(part);
    if (!variable || operand === undefined) return;
    if (this.votes.has(variable)) this.votes.get(variable)!.push(operand);
    else this.votes.set(variable, [operand]);
  }
}
