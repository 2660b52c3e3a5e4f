import type { Directive, Name, PatternPart } from '../../filecheck/syntax/tree';
import type { Bytes } from '../../text/bytes';
import { type CheckSet, memoized } from './model';

/** One place where a pattern names a variable. */
export interface Occurrence {
  name: Name;
  part: PatternPart;
  directive: Directive;
  numeric: boolean;
  /** The CHECK-LABEL that it is matched after. */
  label?: Directive;
  /** Where the value comes from: itself for a definition, and nothing for an undefined variable. */
  definition?: Occurrence | 'option';
  /** For an undefined variable, the definition that --enable-var-scope has put out of reach. */
  forgotten?: Occurrence | 'option';
  /** For a definition, the one that it replaces. */
  replaced?: Occurrence | 'option';
}

/** Every definition and use of a variable, in the order in which FileCheck matches them. */
export const variablesIn = memoized((checkSet: CheckSet): Occurrence[] => new Resolver(checkSet).resolve());

const keyOf = (name: Bytes, numeric: boolean): Bytes => (numeric ? `#${name}` : name);

class Resolver {
  private readonly occurrences: Occurrence[] = [];
  private readonly values = new Map<Bytes, Occurrence | 'option'>();
  private label: Directive | undefined;

  constructor(private readonly checkSet: CheckSet) {
    const { strings, numbers } = checkSet.checks.defined;
    for (const name of strings.keys()) this.values.set(keyOf(name, false), 'option');
    for (const name of numbers.keys()) this.values.set(keyOf(name, true), 'option');
  }

  /** A CHECK-NOT is matched only after the match, or the group of CHECK-DAGs, that ends its range. */
  resolve(): Occurrence[] {
    const { directives } = this.checkSet.checks;
    const waiting: Directive[] = [];
    directives.forEach((directive, index) => {
      if (directive.kind === 'not') return void waiting.push(directive);
      this.visit(directive);
      if (directive.kind === 'dag' && directives[index + 1]?.kind === 'dag') return;
      if (waiting.length > 0) waiting.splice(0).forEach((excluded) => this.visit(excluded));
      if (directive.kind === 'label') this.label = directive;
    });
    waiting.forEach((excluded) => this.visit(excluded));
    return this.occurrences;
  }

  private visit(directive: Directive): void {
    let captured: Map<Bytes, Occurrence> | undefined;
    for (const part of directive.parts) {
      if (part.kind === 'text' || part.kind === 'regex') continue;
      if (part.kind === 'string-use') {
        const onThisLine = captured?.get(part.name.text);
        const use = this.add(part.name, part, directive);
        if (onThisLine) use.definition = onThisLine;
        else this.lookUp(use);
        continue;
      }
      for (const name of part.kind === 'numeric' ? part.uses : []) {
        if (!name.text.startsWith('@')) this.lookUp(this.add(name, part, directive));
      }
      if (part.name) (captured ??= new Map()).set(part.name.text, this.addDefinition(part.name, part, directive));
    }
    // In a test that passes, a CHECK-NOT never matches, and so captures nothing.
    if (!captured || directive.kind === 'not') return;
    for (const definition of captured.values()) {
      this.values.set(keyOf(definition.name.text, definition.numeric), definition);
    }
  }

  private add(name: Name, part: PatternPart, directive: Directive): Occurrence {
    const occurrence = {
      name,
      part,
      directive,
      numeric: part.kind === 'numeric',
      label: this.label,
      definition: undefined,
    };
    this.occurrences.push(occurrence);
    return occurrence;
  }

  private addDefinition(name: Name, part: PatternPart, directive: Directive): Occurrence {
    const definition = this.add(name, part, directive);
    definition.definition = definition;
    definition.replaced = this.values.get(keyOf(name.text, definition.numeric));
    return definition;
  }

  private lookUp(use: Occurrence): void {
    const value = this.values.get(keyOf(use.name.text, use.numeric));
    const isLocal = this.checkSet.options.enableVarScope && !use.name.text.startsWith('$');
    if (isLocal && (value === 'option' ? undefined : value?.label) !== this.label) use.forgotten = value;
    else use.definition = value;
  }
}
