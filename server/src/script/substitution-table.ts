import path from 'node:path';
import { realPath } from '../base/real-path';
import type { ScriptContext, TestPaths } from './context';
import { litHas } from './dialect';
import type { Problem } from './errors';
import { describeLines } from './keyword-lines';
import type { DefineDirective } from './script';
import { BuiltInSubstitution, configSubstitutions, definedSubstitution, type Substitution } from './substitution';

export type SubstitutionTable = readonly Substitution[];

/** The substitutions in force before a test's first DEFINE. */
export function initialTable(context: ScriptContext, paths: TestPaths): SubstitutionTable {
  return configSubstitutions(context.format?.extraSubstitutions).concat(
    configSubstitutions(context.substitutions),
    builtIns(context, paths),
  );
}

const withSlashes = (file: string): string => file.replaceAll('\\', '/');

function builtIns({ litVersion, format }: ScriptContext, paths: TestPaths): Substitution[] {
  const forShell = format?.externalShell ? withSlashes : (file: string) => file;
  const [source, tempBase] = [forShell(paths.source), forShell(paths.tempBase)];
  const table: Substitution[] = [];
  const add = (name: string, value: () => string): unknown => table.push(new BuiltInSubstitution(name, value));

  add('%{pathsep}', () => path.delimiter);
  add('%basename_t', () => path.basename(tempBase));
  if (litHas(litVersion, 'baseNameSubstitutions')) {
    add('%{s:basename}', () => path.basename(source));
    add('%{t:stem}', () => path.basename(tempBase));
  }
  if (litHas(litVersion, 'fileSystemSubstitutions')) {
    add('%{fs-src-root}', () => path.parse(source).root);
    add('%{fs-tmp-root}', () => path.parse(tempBase).root);
    add('%{fs-sep}', () => path.sep);
    add('%/et', () => `${tempBase}.tmp`.replaceAll('\\', '\\'.repeat(8)));
  }
  const files: Record<string, string> = {
    s: source,
    S: path.dirname(source),
    p: path.dirname(source),
    t: `${tempBase}.tmp`,
  };
  if (!litHas(litVersion, 'noPercentT')) files.T = path.dirname(tempBase);
  for (const [letter, file] of Object.entries(files)) {
    add(`%${letter}`, () => file);
    add(`%/${letter}`, () => withSlashes(file));
    if (litHas(litVersion, 'realPathSubstitutions')) {
      add(`%{${letter}:real}`, () => realPath(file));
      add(`%{/${letter}:real}`, () => withSlashes(realPath(file)));
    }
    add(`%{/${letter}:regex_replacement}`, () => withSlashes(file).replace(/[@&]/g, '\\$&'));
    add(`%:${letter}`, () => (path.sep === '/' ? file.slice(1) : withSlashes(file).replace(/^(.):/, '$1')));
  }
  return table;
}

/** The table after a DEFINE or REDEFINE. A directive with a problem still takes effect, to spare later false errors. */
export function applyDefine(
  table: SubstitutionTable,
  directive: DefineDirective,
): { table: SubstitutionTable; problem?: Problem } {
  if (!directive.definition) return { table };
  const { name, nameSpan, value } = directive.definition;
  const entry = definedSubstitution(directive, name, value);
  const rivals = table.filter(({ pattern }) => pattern.includes(name));
  const objection = objectionTo(directive, name, rivals);
  if (objection) {
    const kind = directive.keyword === 'DEFINE' ? 'already-defined' : 'bad-redefine';
    const message = objection + rivals.map(({ pattern }) => `\nExisting pattern: ${pattern}`).join('');
    return { table: [entry, ...table], problem: { kind, message, span: nameSpan } };
  }
  return { table: rivals[0] ? table.with(table.indexOf(rivals[0]), entry) : [entry, ...table] };
}

function objectionTo({ keyword, lines }: DefineDirective, name: string, rivals: Substitution[]): string | undefined {
  const place = `'${keyword}:' directive ${describeLines(lines)}`;
  if (keyword === 'DEFINE') {
    return rivals[0] && `Substitution whose pattern contains '${name}' is already defined before ${place}`;
  }
  if (!rivals[0]) return `No substitution for '${name}' is defined before ${place}`;
  if (rivals[1]) return `Multiple substitutions whose patterns contain '${name}' are defined before ${place}`;
  if (rivals[0].pattern === name) return undefined;
  return (
    `Existing substitution whose pattern contains '${name}' does not have the pattern specified by ${place}\n` +
    `Expected pattern: ${name}`
  );
}
