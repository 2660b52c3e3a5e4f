import type { Substitution } from '../../script/substitution';
import type { SubstitutionTable } from '../../script/substitution-table';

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
