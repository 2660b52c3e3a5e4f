// A pattern as one regex: in writing, which is how FileCheck sees it, or directly as steps, which is quicker.
import type { Bytes } from '../../text/bytes';
import { escapeRegex } from '../../text/plain-text';
import { foldCase } from '../canonical';
import type { CheckOptions } from '../options';
import { parseRegex, type Regex } from '../regex/parse';
import { isQuick } from '../regex/quick-search';
import { type Step, stepsOf } from '../regex/steps';
import type { Directive, PatternPart } from '../syntax/tree';

/** The text that each part with a variable or an expression stands for, by the part's index. */
export type Values = (Bytes | undefined)[];

/** A last `{` or `\x` takes on another meaning if digits follow it in the pattern. */
const OPEN_END = /(?:\{|\\x[\dA-Fa-f]?)$/;

function coversFullLines({ kind, literal }: Directive, options: CheckOptions): boolean {
  return options.matchFullLines && kind !== 'not' && !literal;
}

function lineEdges({ strictWhitespace }: CheckOptions): [before: Bytes, after: Bytes] {
  return strictWhitespace ? ['^', '$'] : ['^ *', ' *$'];
}

/** The pattern's text, if that is all there is to match. */
export function plainText(directive: Directive, options: CheckOptions): Bytes | undefined {
  const { parts } = directive;
  const first = parts[0];
  return parts.length === 1 && first?.kind === 'text' && !coversFullLines(directive, options) ? first.text : undefined;
}

export function regexSource(directive: Directive, values: Values, options: CheckOptions): Bytes {
  if (directive.kind === 'empty') return '(\n$)';
  const source = directive.parts.map((part, index) => partSource(part, values[index] ?? '')).join('');
  return coversFullLines(directive, options) ? lineEdges(options).join(source) : source;
}

function partSource(part: PatternPart, value: Bytes): Bytes {
  switch (part.kind) {
    case 'text':
      return escapeRegex(part.text);
    case 'regex':
      return part.grouped ? `(${part.regex.source})` : part.regex.source;
    case 'string-definition':
      return `(${part.regex?.source ?? ''})`;
    case 'string-use':
      return part.group === undefined ? escapeRegex(value) : referenceTo(part.group);
    case 'numeric':
      return part.name ? `(${part.regex?.source ?? value})` : (part.regex?.source ?? value);
  }
}

function referenceTo(group: number): Bytes {
  return group < 10 ? `\\${group}` : `\\g{${group}}`;
}

/** Each regex's steps, or false if it cannot take the fast path. */
const compiled = { exact: new WeakMap<Regex, Step[] | false>(), folded: new WeakMap<Regex, Step[] | false>() };

/** Builds the steps of the patterns that can take the fast path. */
export class QuickCompiler {
  private readonly compiled: WeakMap<Regex, Step[] | false>;
  private edges: Regex[] | undefined;

  constructor(private readonly options: CheckOptions) {
    this.compiled = options.ignoreCase ? compiled.folded : compiled.exact;
  }

  compile(directive: Directive, values: Values): Step[] | undefined {
    if (directive.kind === 'empty')
      return [
        { kind: 'text', text: '\n' },
        { kind: 'anchor', anchor: 'line-end' },
      ];
    const steps: Step[] = [];
    const edges =
      coversFullLines(directive, this.options) &&
      (this.edges ??= lineEdges(this.options).map((edge) => parseRegex(edge)));
    if (edges) this.addRegex(steps, edges[0]!);
    if (!directive.parts.every((part, index) => this.addPart(steps, part, values[index]))) return undefined;
    if (hasAwkwardReference(steps)) return undefined;
    if (edges) this.addRegex(steps, edges[1]!);
    // An empty regex is an error, which matches nothing.
    return steps.length > 0 ? steps : undefined;
  }

  private addPart(steps: Step[], part: PatternPart, value: Bytes | undefined): boolean {
    if (part.kind === 'text') return this.addText(steps, part.text);
    if (part.kind === 'regex') return this.addRegex(steps, part.regex);
    if (part.kind === 'string-use')
      return part.group ? this.addReference(steps, part.group) : this.addText(steps, value!);
    if (part.group) steps.push({ kind: 'save', slot: 2 * part.group });
    const added = part.regex ? this.addRegex(steps, part.regex) : this.addText(steps, value ?? '');
    if (part.group) steps.push({ kind: 'save', slot: 2 * part.group + 1 });
    return added;
  }

  private addReference(steps: Step[], group: number): true {
    const indexOf = (slot: number): number => steps.findIndex((step) => step.kind === 'save' && step.slot === slot);
    steps.push({ kind: 'back-reference', group, shape: steps.slice(indexOf(2 * group), indexOf(2 * group + 1)) });
    return true;
  }

  private addText(steps: Step[], text: Bytes): true {
    if (text !== '') steps.push({ kind: 'text', text: this.options.ignoreCase ? foldCase(text) : text });
    return true;
  }

  private addRegex(steps: Step[], regex: Regex): boolean {
    let own = this.compiled.get(regex);
    if (own === undefined) {
      own = stepsOf(regex.root, this.options.ignoreCase).filter((step) => step.kind !== 'save');
      if (!isQuick(own) || OPEN_END.test(regex.source)) own = false;
      this.compiled.set(regex, own);
    }
    if (own) for (const step of own) steps.push(step);
    return own !== false;
  }
}

/** With a back-reference, FileCheck tries choices in another order, and repeats the anchors of the group. */
function hasAwkwardReference(steps: Step[]): boolean {
  if (!steps.some((step) => step.kind === 'back-reference')) return false;
  const firstGroup = steps.findIndex((step) => step.kind === 'save');
  return steps.some((step, index) => step.kind === 'choice' || (step.kind === 'anchor' && index > firstGroup));
}
