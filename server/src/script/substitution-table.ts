import path from 'node:path';
import { realPath } from '../base/paths';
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

type BuiltIn = { name: string; value: (paths: TestPaths) => string };

const builtInsByVersion = new Map<number, BuiltIn[]>();

function builtIns({ litVersion, format }: ScriptContext, paths: TestPaths): Substitution[] {
  let list = builtInsByVersion.get(litVersion);
  if (!list) builtInsByVersion.set(litVersion, (list = listBuiltIns(litVersion)));
  const seen = format?.externalShell
    ? { ...paths, source: withSlashes(paths.source), tempBase: withSlashes(paths.tempBase) }
    : paths;
  return list.map(({ name, value }) => new BuiltInSubstitution(name, value, seen));
}

function listBuiltIns(litVersion: number): BuiltIn[] {
  const list: BuiltIn[] = [];
  const add = (name: string, value: BuiltIn['value']): unknown => list.push({ name, value });

  add('%{pathsep}', () => path.delimiter);
  add('%basename_t', ({ tempBase }) => path.basename(tempBase));
  if (litHas(litVersion, 'baseNameSubstitutions')) {
    add('%{s:basename}', ({ source }) => path.basename(source));
    add('%{t:stem}', ({ tempBase }) => path.basename(tempBase));
  }
  if (litHas(litVersion, 'sourceStem')) add('%{s:stem}', ({ source }) => path.parse(source).name);
  if (litHas(litVersion, 'fileSystemSubstitutions')) {
    add('%{fs-src-root}', ({ source }) => path.parse(source).root);
    add('%{fs-tmp-root}', ({ tempBase }) => path.parse(tempBase).root);
    add('%{fs-sep}', () => path.sep);
    add('%/et', ({ tempBase }) => `${tempBase}.tmp`.replaceAll('\\', '\\'.repeat(8)));
  }
  const files: Record<string, BuiltIn['value']> = {
    s: ({ source }) => source,
    S: ({ source }) => path.dirname(source),
    p: ({ source }) => path.dirname(source),
    t: ({ tempBase }) => `${tempBase}.tmp`,
  };
  if (!litHas(litVersion, 'noPercentT')) files.T = ({ tempBase }) => path.dirname(tempBase);
  for (const [letter, fileOf] of Object.entries(files)) {
    const addForm = (name: string, form: (file: string) => string): unknown =>
      add(name, (paths) => form(fileOf(paths)));
    add(`%${letter}`, fileOf);
    addForm(`%/${letter}`, withSlashes);
    if (litHas(litVersion, 'realPathSubstitutions')) {
      addForm(`%{${letter}:real}`, realPath);
      addForm(`%{/${letter}:real}`, (file) => withSlashes(realPath(file)));
    }
    addForm(`%{/${letter}:regex_replacement}`, (file) => withSlashes(file).replace(/[@&]/g, '\\$&'));
    addForm(`%:${letter}`, (file) => (path.sep === '/' ? file.slice(1) : withSlashes(file).replace(/^(.):/, '$1')));
  }
  return list;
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
