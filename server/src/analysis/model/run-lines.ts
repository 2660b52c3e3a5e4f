import type { ExpandedCommand, ExpandedScript } from '../../script/expand-script';
import { expandText, type Expansion } from '../../script/expand-text';
import type { MappedText } from '../../script/mapped-text';
import type { DefineDirective, RunDirective } from '../../script/script';
import type { Substitution } from '../../script/substitution';
import type { SubstitutionTable } from '../../script/substitution-table';
import { parseCommandLine, type ParsedCommandLine } from '../../shell/syntax/parse';
import type { Span } from '../../text/span';
import type { CommandLine, RunLine, SuiteInfo, UnknownSubstitution } from './model';

const MAX_VARIANTS = 32;
const SUBSTITUTION = /%(?:\{[^\s{}]+\}?|[A-Za-z_][\w+-]*)/g;

export function readRunLines({ commands }: ExpandedScript, plain: ExpandedScript, info: SuiteInfo): RunLine[] {
  return commands.flatMap((command, index) => {
    const { run } = command;
    if (!run) return [];
    const variants = variantsOf(run, plain.commands[index]!).map((expansion): CommandLine => {
      return { ...expansion, ...parse(expansion.text, info), unknowns: unknownsIn(expansion.text) };
    });
    return { run, span: spanOfStep(run), command, variants };
  });
}

export function spanOfStep({ lines }: RunDirective | DefineDirective): Span {
  return { start: lines[0]!.keywordSpan.start, end: lines.at(-1)!.body.end };
}

/** Expands a line for each way in which its `%if` conditions can fall. */
function variantsOf(run: RunDirective, command: ExpandedCommand): Expansion[] {
  const variants = new Map<string, Expansion>([[command.text.bytes, command]]);
  const plans: boolean[][] = command.conditions.length > 0 ? [[]] : [];
  for (let index = 0; index < Math.min(plans.length, MAX_VARIANTS); index++) {
    const plan = plans[index]!;
    const taken: boolean[] = [];
    const decide = (): boolean => {
      if (taken.length >= plan.length && plans.length < MAX_VARIANTS) plans.push([...taken, false]);
      taken.push(plan[taken.length] ?? true);
      return taken.at(-1)!;
    };
    const variant = expandText(run.text, { ...command.scope, decide });
    if (!variants.has(variant.text.bytes)) variants.set(variant.text.bytes, variant);
  }
  return [...variants.values()];
}

/** Where the shell is unknown, a line is wrong only if both shells reject it. */
function parse({ bytes }: MappedText, { shell, context: { litVersion } }: SuiteInfo): ParsedCommandLine {
  const asLit = (): ParsedCommandLine => parseCommandLine(bytes, { grammar: 'lit', litVersion });
  if (shell === 'internal') return asLit();
  const asBash = parseCommandLine(bytes, { grammar: 'extended', litVersion });
  if (asBash.errors.length === 0) return asBash;
  if (asBash.errors.some(({ kind }) => kind === 'unsupported' || kind === 'too-deep')) {
    return { list: asLit().list, errors: [] };
  }
  return shell === 'bash' ? asBash : asLit();
}

function unknownsIn(text: MappedText): UnknownSubstitution[] {
  return [...text.bytes.matchAll(SUBSTITUTION)].flatMap(({ 0: name, index: start }) => {
    // Skip a `%` that the test did not write as such: it comes from `%%`, or from a substitution's value.
    const percent = text.sourceOf({ start, end: start + 1 });
    if (percent.end - percent.start !== 1) return [];
    const expanded = { start, end: start + name.length };
    return { name, span: text.sourceOf(expanded), expanded };
  });
}

/** The guards that lit's helpers put around a name, such as `(?<!\.)` and `\b`. */
const GUARDS = /\(\?<?[!=](?:\\.|\((?:\\.|[^()\\])*\)|[^()\\])*\)|\\b/g;

/** The `%names` that can be typed to use a table's entries. A pattern that is no plain name is left out. */
export function substitutionNames(table: SubstitutionTable): { name: string; substitution: Substitution }[] {
  const named = new Map<string, Substitution>();
  for (const substitution of table) {
    const name = substitution.pattern
      .replace(GUARDS, '')
      .replace(/\\(\W)/g, '$1')
      .trim();
    if (/^%[\w{}/:+.-]+$/.test(name) && !named.has(name)) named.set(name, substitution);
  }
  return [...named].map(([name, substitution]) => ({ name, substitution }));
}
