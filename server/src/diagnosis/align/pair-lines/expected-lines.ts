// A block's directives as the lines that they expect, and the variables that tie those lines together.
import { parseRegex, type Regex } from '../../../filecheck/regex/parse';
import type { Directive, PatternPart, StringDefinition, StringUse } from '../../../filecheck/syntax/tree';
import type { Bytes } from '../../../text/bytes';
import { SIGILS } from '../../output/tokens';
import { startsWithSigil } from '../diff-tokens/pattern-tokens';
import { isNextLine } from '../entries';

/** One definition of a name, and all its uses. */
export interface Variable {
  name: Bytes;
  /** What a use may match while the value is not known. */
  shape: Regex;
  useCount: number;
  /** The operand that most of its mentions stood on, when the block was last matched. */
  guess?: Bytes;
}

/** A definition or a use. */
export interface Mention {
  variable: Variable;
  part: StringDefinition | StringUse;
  /** It stands before the `=` of its line. */
  isResult: boolean;
}

/** A directive with the -SAMEs that continue it. A -COUNT-n expects n lines, and a -NOT none. */
export interface ExpectedLine {
  head: Directive;
  directives: Directive[];
  /** It must be on the line after the one before it. */
  isNext: boolean;
  mentions: Mention[];
}

const ANY_OPERAND = parseRegex('[^ ,]+');
const ANY_TEXT = parseRegex('.*');
/** The matching that follows counts the rest. */
const MAX_REPEATS = 300;

export function expectedLinesOf(directives: Directive[]): {
  expected: ExpectedLine[];
  variableOf: Map<PatternPart, Variable>;
} {
  const expected: ExpectedLine[] = [];
  const inScope = new Map<Bytes, Variable>();
  const variableOf = new Map<PatternPart, Variable>();
  for (const directive of directives) {
    const { kind } = directive;
    const mentions = mentionsOf(directive, inScope);
    for (const { part, variable } of mentions) variableOf.set(part, variable);
    const previous = expected.at(-1);
    if (kind === 'same' && previous && previous.head.kind !== 'dag') {
      previous.directives.push(directive);
      previous.mentions = [...previous.mentions, ...mentions];
    } else if (kind !== 'not') {
      for (let count = Math.min(directive.count, MAX_REPEATS); count > 0; count--)
        expected.push({ head: directive, directives: [directive], isNext: isNextLine(kind), mentions });
    }
  }
  return { expected, variableOf };
}

/** Each definition puts a new variable in scope. */
function mentionsOf({ parts }: Directive, inScope: Map<Bytes, Variable>): Mention[] {
  const mentions: Mention[] = [];
  for (const [index, part] of parts.entries()) {
    if (part.kind !== 'string-definition' && part.kind !== 'string-use') continue;
    const name = part.name.text;
    const [before, after] = [parts[index - 1], parts[index + 1]];
    if (part.kind === 'string-definition' || !inScope.has(name)) {
      const regex = part.kind === 'string-definition' ? part.regex : undefined;
      const isName = (before?.kind === 'text' && SIGILS.includes(before.text.at(-1)!)) || startsWithSigil(regex);
      inScope.set(name, { name, shape: isName ? ANY_OPERAND : (regex ?? ANY_TEXT), useCount: 0 });
    }
    const variable = inScope.get(name)!;
    if (part.kind === 'string-use') variable.useCount++;
    const isResult = index < 2 && after?.kind === 'text' && /^(?::\w+)? = /.test(after.text);
    mentions.push({ variable, part, isResult });
  }
  return mentions;
}
