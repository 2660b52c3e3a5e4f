import path from 'node:path';

/** A Python regex, and a template for Python's `re.sub`. */
export type ConfigSubstitution = readonly [pattern: string, replacement: string];

/** What a script needs of its config. A suite's `TestConfig` fits. */
export interface ScriptContext {
  format?: { kind: string; externalShell?: boolean; preamble?: string[]; extraSubstitutions?: ConfigSubstitution[] };
  substitutions: readonly ConfigSubstitution[];
  features: readonly string[];
  limitToFeatures?: readonly string[];
  recursiveExpansionLimit?: number;
  targetTriple?: string;
  litVersion: number;
}

export interface TestPaths {
  /** `%s` */
  source: string;
  /** Where commands start. */
  execFolder: string;
  /** `%t` without its `.tmp`; its folder is `%T`. */
  tempBase: string;
}

export function pathsOf(test: { suite: { sourceRoot: string; execRoot: string }; pathInSuite: string[] }): TestPaths {
  // lit does not tidy a root such as `a/../b`, and tests see it through %s.
  const below = (root: string, names: string[]): string =>
    names.length === 0 ? root : (root.endsWith(path.sep) ? root : root + path.sep) + names.join(path.sep);
  const execFolder = path.dirname(below(test.suite.execRoot, test.pathInSuite));
  return {
    source: below(test.suite.sourceRoot, test.pathInSuite),
    execFolder,
    tempBase: below(execFolder, ['Output', ...test.pathInSuite.slice(-1)]),
  };
}
