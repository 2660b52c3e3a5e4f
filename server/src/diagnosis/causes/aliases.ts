// A function whose checks fail because it was merged with an equal one, and is now only another name for that.
import type { Directive } from '../../filecheck/syntax/tree';
import type { Bytes } from '../../text/bytes';
import { escapeRegex } from '../../text/plain-text';
import type { Span } from '../../text/span';
import type { Matching } from '../match/matching';
import { quote } from '../wording';

const NAME = String.raw`"?([A-Za-z_$][\w$.]*)"?`;
/** In LLVM IR, and in the two forms of assembly. The groups are the alias and the function that it stands for. */
const ALIASES = [
  new RegExp(String.raw`^@${NAME} = [\w ()]*?\balias \S+ \(.*\).*? @${NAME}`, 'gm'),
  new RegExp(String.raw`^[ \t]*\.set[ \t]+${NAME},[ \t]*${NAME}$`, 'gm'),
  new RegExp(String.raw`^${NAME} = ${NAME}$`, 'gm'),
];
/** How checks ask for the first line of a function. */
const ASKS_FOR_FUNCTION = /\bdefine\b|\w:$/;
const MAX_ALIASES = 1000;

export interface Alias {
  name: Bytes;
  target: Bytes;
  /** Its line in the output. */
  span: Span;
}

export function aliasesIn(output: Bytes): Alias[] {
  // Only in assembly does `a = b` make an alias.
  const forms = /^[ \t]+\.(?:globl|type|text)\b/m.test(output) ? ALIASES : ALIASES.slice(0, 1);
  return forms
    .flatMap((form) => [...output.matchAll(form)])
    .slice(0, MAX_ALIASES)
    .map(({ 0: line, 1: name = '', 2: target = '', index }) => ({
      name,
      target,
      span: { start: index, end: index + line.length },
    }));
}

/** The alias that a failed check asks for as a function, or that the label of its block has matched instead of one. */
export function aliasBehind(directive: Directive, matching: Matching, aliases: Alias[]): Alias | undefined {
  const patternOf = ({ pattern }: Directive): Bytes => matching.checks.slice(pattern.start, pattern.end);
  const named = (asker: Directive): Alias | undefined =>
    aliases.find(({ name }) =>
      new RegExp(String.raw`(?<![\w$.])${escapeRegex(name)}(?![\w$.])`).test(patternOf(asker)),
    );
  const pattern = patternOf(directive);
  if (directive.kind === 'not' || /\balias\b|\.set\b/.test(pattern)) return undefined;
  if (directive.kind === 'label' || ASKS_FOR_FUNCTION.test(pattern)) return named(directive);
  const label = matching.neighbour(directive, -1, ({ kind }) => kind === 'label');
  const match = matching.matchOf(label)?.input;
  const alias = label && !/\balias\b/.test(patternOf(label)) ? named(label) : undefined;
  return alias && match && alias.span.start <= match.start && match.start < alias.span.end ? alias : undefined;
}

export function sentenceOfAlias({ name, target }: Alias): string {
  return `${quote(name)} has no body of its own: it is now an alias of ${quote(target)}`;
}
