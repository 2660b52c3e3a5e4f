import type { Bytes } from '../../text/bytes';
import type { Span } from '../../text/span';
import { foldCase } from '../canonical';
import type { Binding } from '../events';
import type { CanonicalInput } from '../input';
import { LimitExceeded, StepBudget } from '../limits';
import { parseNumber } from '../number-format';
import type { CheckOptions } from '../options';
import { GeneralSearch } from '../regex/general-search';
import { parseRegex } from '../regex/parse';
import { searchQuickly } from '../regex/quick-search';
import { type Slots, stepsOf } from '../regex/steps';
import type { Directive, NumericBlock, PatternPart, StringDefinition, Variables } from '../syntax/tree';
import { plainText, QuickCompiler, regexSource, type Values } from './pattern-regex';
import { type PatternError, substitute } from './substitute';

export interface Match extends Span {
  captures: Binding[];
}

/** What a search gives: a match, or else the errors that prevented one, of which there are mostly none. */
export type Found = Match | PatternError[];

/** A few automata are reused, as for --implicit-check-not; most serve once. */
const AUTOMATA_KEPT = 64;

type Definition = (StringDefinition | NumericBlock) & Pick<StringDefinition, 'name' | 'group'>;

function isDefinition(part: PatternPart): part is Definition {
  return part.kind === 'string-definition' || (part.kind === 'numeric' && part.name !== undefined);
}

/** Looks for one pattern at a time in a canonical input, and keeps the variables that the matches set. */
export class Matcher {
  readonly input: Bytes;
  readonly variables: Variables;
  readonly budget: StepBudget;
  /** The directive of the latest search. */
  current: Directive | undefined;
  private readonly text: Bytes;
  private readonly compiler: QuickCompiler;
  private readonly automata = new Map<Bytes, GeneralSearch>();

  constructor(
    input: CanonicalInput,
    private readonly options: CheckOptions,
    { strings, numbers }: Variables,
  ) {
    this.variables = { strings: new Map(strings), numbers: new Map(numbers) };
    this.budget = new StepBudget(input.text.length);
    this.input = input.text;
    this.text = options.ignoreCase ? input.folded : input.text;
    this.compiler = new QuickCompiler(options);
  }

  find(directive: Directive, start: number, end: number): Found {
    this.current = directive;
    // A slice shares its bytes, and keeps `indexOf` from running past the range.
    const text = this.text.slice(start, end);
    const plain = plainText(directive, this.options);
    if (plain !== undefined) {
      const at = text.indexOf(this.options.ignoreCase ? foldCase(plain) : plain);
      return at < 0 ? [] : { start: start + at, end: start + at + plain.length, captures: [] };
    }
    const errors: PatternError[] = [];
    const values = substitute(directive, this.variables, errors);
    const slots = errors.length === 0 && this.search(directive, values, text, start);
    if (!slots) return errors;
    // The match of -EMPTY starts after the newline that ends the previous line.
    const skipped = Number(directive.kind === 'empty');
    return {
      start: start + slots[0]! + skipped,
      end: start + slots[1]!,
      captures: this.capture(directive, slots, start),
    };
  }

  /** For --enable-var-scope. */
  forgetLocalVariables(): void {
    for (const table of [this.variables.strings, this.variables.numbers]) {
      for (const name of table.keys()) if (!name.startsWith('$')) table.delete(name);
    }
  }

  private search(directive: Directive, values: Values, text: Bytes, start: number): Slots | undefined {
    const subject = { text, exact: this.options.ignoreCase ? this.input.slice(start, start + text.length) : text };
    const steps = this.compiler.compile(directive, values);
    const slots = steps ? searchQuickly(steps, subject) : 'too-slow';
    if (slots !== 'too-slow') return slots;
    const automaton = this.automatonFor(regexSource(directive, values, this.options));
    return automaton?.search(subject, directive.parts.some(isDefinition), this.budget);
  }

  /** Valid parts can add up to an invalid regex. That one matches nothing. */
  private automatonFor(source: Bytes): GeneralSearch | undefined {
    const { automata } = this;
    if (automata.has(source)) return automata.get(source);
    const { root, error } = parseRegex(source, this.options.release);
    if (error?.isLimit) throw new LimitExceeded(`the pattern is too large: ${error.message}`);
    if (error) return undefined;
    if (automata.size === AUTOMATA_KEPT) automata.clear();
    const automaton = new GeneralSearch(stepsOf(root, this.options.ignoreCase));
    automata.set(source, automaton);
    return automaton;
  }

  private capture({ parts }: Directive, slots: Slots, base: number): Binding[] {
    const captures: Binding[] = [];
    for (const part of parts) {
      if (!isDefinition(part)) continue;
      const name = part.name.text;
      const input = { start: base + slots[2 * part.group]!, end: base + slots[2 * part.group + 1]! };
      const value = this.input.slice(input.start, input.end);
      if (part.kind === 'numeric') this.variables.numbers.set(name, parseNumber(value, part.format));
      else this.variables.strings.set(name, value);
      captures.push({ name, value, input });
    }
    return captures;
  }
}
