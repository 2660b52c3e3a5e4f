// The values of a block's variables while it is matched again, and the searches that use them.
import { commonest } from '../../../base/commonest';
import { evaluate } from '../../../filecheck/evaluate';
import type { Match, Matcher } from '../../../filecheck/match/matcher';
import { formatNumber, parseNumber } from '../../../filecheck/number-format';
import type { Directive, PatternPart, StringUse } from '../../../filecheck/syntax/tree';
import type { Bytes } from '../../../text/bytes';
import type { Span } from '../../../text/span';
import type { Output } from '../../output/output';
import { isOneOperand, isValueName, SIGILS, tokenAround, variableNameOf } from '../../output/tokens';
import type { Block } from '../blocks';
import { definedBy, isUse, type Placeholder, type TokenRun } from '../diff-tokens/pattern-tokens';
import { type Capture, captureAt } from '../entries';
import type { Evidence } from '../evidence';
import type { Variable } from '../pair-lines/expected-lines';

/** Serves one matching of one block. `matcher` has the values from before the block, and is left with those after it. */
export class Variables {
  private readonly output: Output;
  private readonly strings: Map<Bytes, Bytes>;
  private readonly stringsBefore = new Map<Bytes, Bytes | undefined>();
  /** The whole operand of each name that the block has set, and the reverse. */
  private readonly operandOf = new Map<Bytes, Bytes>();
  private readonly nameOf = new Map<Bytes, Bytes>();
  /** For each variable, the operands that its mentions stand on, and the one that its definition does. */
  private readonly votes = new Map<Variable, Bytes[]>();
  private readonly definedAs = new Map<Variable, Bytes>();
  /** Whether any value was in question, so that another pairing may be better. */
  private isContested = false;

  constructor(
    private readonly evidence: Evidence,
    private readonly block: Block,
    private readonly matcher: Matcher,
    private readonly variableOf: Map<PatternPart, Variable>,
  ) {
    this.output = evidence.output;
    this.strings = matcher.variables.strings;
    for (const [part, { name }] of variableOf) {
      if (this.stringsBefore.has(name)) continue;
      this.stringsBefore.set(name, this.strings.get(name));
      // A value from an earlier block must not pass for that of a definition which has moved or gone.
      if (part.kind === 'string-definition') this.strings.delete(name);
    }
  }

  /** Guesses each value by the vote of its mentions. Returns whether pairing again could give another result. */
  reviseGuesses(): boolean {
    if (!this.isContested) return false;
    let isRevised = false;
    for (const [variable, votes] of this.votes) {
      // A tie goes to the later: a use knows better than a definition, which matches any value.
      const guess = commonest(votes.toReversed());
      isRevised ||= guess !== variable.guess && guess !== this.definedAs.get(variable);
      variable.guess = guess;
    }
    return isRevised;
  }

  /** Puts back the values from before the block. */
  restore(): void {
    for (const [name, value] of this.stringsBefore) this.setString(name, value);
  }

  /** FileCheck's own search, but it sets no variable. */
  find(directive: Directive, start: number, end: number): Match | undefined {
    if (start > end) return undefined;
    const { strings, numbers } = this.matcher.variables;
    const saved: [Bytes, Bytes | undefined, bigint | undefined][] = [];
    for (const part of directive.parts) {
      const name = definedBy(part);
      if (name) saved.push([name, strings.get(name), numbers.get(name)]);
    }
    const found = this.matcher.find(directive, start, end);
    for (const [name, text, number] of saved) {
      this.setString(name, text);
      if (number !== undefined) numbers.set(name, number);
    }
    return Array.isArray(found) ? undefined : found;
  }

  /** Sets the variables that a match captures. */
  acceptMatch({ parts }: Directive, { captures }: Match): Capture[] {
    for (const part of parts) if (part.kind === 'string-use') this.vote(part, this.operandOf.get(part.name.text));
    return captures.map(({ name, input }) => this.bind(definitionOf(name, parts), input!));
  }

  /** Sets the variables that the runs of a diff define. A use that stands on another value becomes a difference. */
  acceptRuns(directive: Directive, diffed: TokenRun[]): { captures: Capture[]; runs: TokenRun[] } {
    const captures: Capture[] = [];
    const runs = diffed.map((run): TokenRun => {
      if (!run.isSame) this.lose(run.tokens.flatMap(({ items }) => items.filter((item) => typeof item !== 'string')));
      for (const { placeholder, ...span } of run.taken ?? []) {
        const actual = this.output.slice(span);
        const expected = isUse(placeholder) ? this.textOfUse(placeholder, directive.line) : actual;
        if (placeholder.kind === 'string-use') this.vote(placeholder, this.operandAt(span));
        if (actual === expected || isSameNumber(placeholder, actual, expected)) {
          if (definedBy(placeholder)) captures.push(this.bind(placeholder, span));
          continue;
        }
        this.lose([placeholder]);
        if (
          placeholder.kind !== 'string-use' ||
          expected !== undefined ||
          !this.mayDefine(placeholder, span, directive)
        )
          return { ...run, isSame: false, mismatch: { placeholder, expected, actual } };
        captures.push({ ...this.bind(placeholder, span), isFromUse: true });
      }
      return run;
    });
    return { captures, runs };
  }

  /** Notes that some parts have no text in the output. */
  lose(parts: PatternPart[]): void {
    this.isContested ||= parts.some((part) => this.variableOf.has(part));
  }

  /** What a use should match, if that is known. `line` is what @LINE is for it. */
  textOfUse(use: Placeholder, line: number): Bytes | undefined {
    if (use.kind === 'string-use') return this.strings.get(use.name.text);
    if (use.kind !== 'numeric' || !use.expression) return undefined;
    const value = evaluate(use.expression, this.matcher.variables.numbers.set('@LINE', BigInt(line)));
    return typeof value === 'bigint' ? formatNumber(value, use.format) : undefined;
  }

  /** The operand of a line that a definition is likely to be for: by its uses, or else by its name. */
  guessOf(definition: Placeholder, line: Bytes): Bytes | undefined {
    if (definition.kind !== 'string-definition') return undefined;
    const { guess, useCount, name } = this.variableOf.get(definition)!;
    if (useCount > 0 && guess !== undefined) return guess;
    return line.match(/%[\w.]+/g)?.find((operand) => variableNameOf(operand) === name);
  }

  /** Whether the capture of a name took more than one operand, which its uses will not find. */
  takesTooMuch({ parts }: Directive, { captures, end }: Match): boolean {
    const { text } = this.output;
    return captures.some(({ name, value, input }) => {
      const operand = this.output.slice(tokenAround(text, input!));
      if (isOneOperand(operand) || !SIGILS.includes(operand[0]!)) return false;
      const isGlobal = name[0] === '$';
      const isUsed = isGlobal || Boolean(this.variableOf.get(definitionOf(name, parts))?.useCount);
      return isUsed && !text.slice(end, isGlobal ? undefined : this.block.end).includes(value);
    });
  }

  /** Whether a use whose definition is gone, or now comes later, may give the variable the value that it stands on. */
  private mayDefine(use: StringUse, span: Span, { line }: Directive): boolean {
    const { file, options, isGenerated } = this.evidence;
    const [name, operand] = [use.name.text, this.operandAt(span)];
    const owner = this.nameOf.get(operand);
    if (!isValueName(operand) || (owner && this.operandOf.get(owner) === operand)) return false;
    // A capture where a block starts would match the first block that it met.
    if (this.output.text[span.start - 1] === '\n' && operand[0] === '%' && this.output.text[span.start] !== '%')
      return false;
    // The scripts name a variable after its value, so another name is another value.
    if (isGenerated && /^%[a-z]/i.test(operand) && !name.startsWith(variableNameOf(operand))) return false;
    const inScope = options.enableVarScope && name[0] !== '$' ? this.block.directives : file.directives;
    return (firstDefinitionsIn(inScope).get(name) ?? Infinity) <= line;
  }

  /** A block of IR is `%name` too, where it starts as `name:`. */
  private operandAt(span: Span): Bytes {
    const { text, isSsa } = this.output;
    const { start, end } = tokenAround(text, span);
    return (isSsa && text[start - 1] === '\n' && text[end] === ':' ? '%' : '') + text.slice(start, end);
  }

  private bind(placeholder: Placeholder, span: Span): Capture {
    const name = placeholder.kind === 'string-use' ? placeholder.name.text : definedBy(placeholder)!;
    const capture = captureAt(this.output.text, span, name, placeholder.kind === 'numeric');
    const operand = this.operandAt(span);
    if (placeholder.kind === 'numeric')
      this.matcher.variables.numbers.set(name, parseNumber(capture.value, placeholder.format));
    else this.strings.set(name, capture.value);
    this.operandOf.set(name, operand);
    this.nameOf.set(operand, name);
    if (placeholder.kind === 'string-definition') {
      this.vote(placeholder, operand);
      this.definedAs.set(this.variableOf.get(placeholder)!, operand);
    }
    capture.placeholder = placeholder;
    return capture;
  }

  private vote(part: PatternPart, operand: Bytes | undefined): void {
    const variable = this.variableOf.get(part);
    if (!variable || operand === undefined) return;
    if (this.votes.has(variable)) this.votes.get(variable)!.push(operand);
    else this.votes.set(variable, [operand]);
  }

  private setString(name: Bytes, value: Bytes | undefined): void {
    if (value === undefined) this.strings.delete(name);
    else this.strings.set(name, value);
  }
}

function definitionOf(name: Bytes, parts: PatternPart[]): Placeholder {
  return parts.findLast((part) => definedBy(part) === name) as Placeholder;
}

/** `0A41` is the number `A41` in another spelling. To write it out would untie it from its variable. */
function isSameNumber(use: Placeholder, actual: Bytes, expected: Bytes | undefined): boolean {
  return use.kind === 'numeric' && expected !== undefined && actual.replace(/^0+(?=.)/, '') === expected;
}

const firstDefinitions = new WeakMap<Directive[], Map<Bytes, number>>();

/** The first line on which each name is defined. */
function firstDefinitionsIn(directives: Directive[]): Map<Bytes, number> {
  if (!firstDefinitions.has(directives)) {
    const lines = new Map<Bytes, number>();
    for (const { parts, line } of directives.toReversed())
      for (const part of parts) lines.set(definedBy(part) ?? '', line);
    firstDefinitions.set(directives, lines);
  }
  return firstDefinitions.get(directives)!;
}
