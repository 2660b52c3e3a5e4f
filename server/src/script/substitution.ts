import { type Bytes, decodeUtf8, encodeUtf8 } from '../text/bytes';
import type { ConfigSubstitution, TestPaths } from './context';
import type { Edit, MappedText } from './mapped-text';
import { fillTemplate, PythonRegex } from './python-regex';
import { findBadUtf8 } from './python-text';
import type { DefineDirective } from './script';

/** One entry of a test's table. Each entry is applied to the whole line, in the table's order. */
export interface Substitution {
  /** As written: a name such as `%s`, or for a config's entry any Python regex. */
  readonly pattern: string;
  /** As written, with other substitutions not yet expanded. */
  readonly value: string;
  readonly origin: 'built-in' | 'config' | DefineDirective;
  /** A line without these bytes has no match. */
  readonly required: Bytes;
  /** Every match in a line, with its replacement. Throws a UserError where a config's regex is malformed. */
  editsIn(line: Bytes): readonly Edit[];
}

const NO_EDITS: readonly Edit[] = [];

function editsOfLiteral(line: Bytes, name: Bytes, value: () => MappedText | Bytes): readonly Edit[] {
  let start = line.indexOf(name);
  if (start < 0) return NO_EDITS;
  const text = value();
  const edits: Edit[] = [];
  for (; start >= 0; start = line.indexOf(name, start + name.length)) {
    edits.push({ start, end: start + name.length, text });
  }
  return edits;
}

/** Its value is worked out only when it is used, because some need the disk. */
export class BuiltInSubstitution implements Substitution {
  readonly origin = 'built-in';
  readonly required: Bytes;

  constructor(
    readonly pattern: string,
    private readonly compute: (paths: TestPaths) => string,
    private readonly paths: TestPaths,
  ) {
    this.required = pattern;
  }

  get value(): string {
    return this.compute(this.paths);
  }

  editsIn(line: Bytes): readonly Edit[] {
    return editsOfLiteral(line, this.pattern, () => encodeUtf8(this.value));
  }
}

export function definedSubstitution(origin: DefineDirective, name: string, value: MappedText): Substitution {
  return {
    pattern: name,
    value: value.toString(),
    origin,
    required: name,
    editsIn: (line) => editsOfLiteral(line, name, () => value),
  };
}

class RegexSubstitution implements Substitution {
  readonly origin = 'config';
  private regex: PythonRegex | undefined;
  /** Known once the regex has been used. */
  required: Bytes = '';

  constructor(
    readonly pattern: string,
    private readonly template: string,
  ) {}

  get value(): string {
    return this.template.replaceAll('\\\\', '\\');
  }

  editsIn(line: Bytes): readonly Edit[] {
    if (!this.regex) {
      this.regex = new PythonRegex(this.pattern);
      this.required = encodeUtf8(this.regex.required);
    }
    if (!line.includes(this.required)) return NO_EDITS;
    if (!this.regex.isLiteral) return this.editsOfRegex(line, this.regex);
    const match = [this.regex.required];
    return editsOfLiteral(line, this.required, () => encodeUtf8(fillTemplate(this.template, match)));
  }

  private editsOfRegex(line: Bytes, regex: PythonRegex): Edit[] {
    // A line that is not UTF-8 is an error already, and is matched byte by byte.
    const text = findBadUtf8(line) ? line : decodeUtf8(line);
    const sizeOf = (part: string): number => (text === line ? part.length : Buffer.byteLength(part));
    const compiled = regex.for(text);
    const edits: Edit[] = [];
    let index = 0;
    let start = 0;
    for (let match; (match = compiled.exec(text));) {
      start += sizeOf(text.slice(index, match.index));
      index = match.index;
      edits.push({ start, end: start + sizeOf(match[0]), text: encodeUtf8(fillTemplate(this.template, match)) });
      if (match[0] === '') compiled.lastIndex += (text.codePointAt(index) ?? 0) > 0xffff ? 2 : 1;
    }
    return edits;
  }
}

const compiledLists = new WeakMap<readonly ConfigSubstitution[], Substitution[]>();

/** A config's entries. They are compiled once, for as long as the same list is passed. */
export function configSubstitutions(list: readonly ConfigSubstitution[] | undefined): Substitution[] {
  if (!list) return [];
  let compiled = compiledLists.get(list);
  if (!compiled) {
    compiled = list.map(([pattern, template]) => new RegexSubstitution(pattern, template));
    compiledLists.set(list, compiled);
  }
  return compiled;
}
