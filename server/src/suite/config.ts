export type TestFormat =
  | {
      kind: 'shtest';
      externalShell: boolean;
      preamble: string[];
      extraSubstitutions: Substitution[];
    }
  | { kind: 'googletest'; subFolders: string[]; suffixes: string[]; runUnder: string[] }
  /** Any other format: the suite's own Python discovers and runs its tests. */
  | { kind: 'python'; className: string };

/** A Python regex and its replacement template, as in `config.substitutions`. */
export type Substitution = readonly [pattern: string, replacement: string];

/** The settings in force in one folder, after every lit.local.cfg above it. Plain data, shared by its tests. */
export interface TestConfig {
  format: TestFormat;
  suffixes: string[];
  excludes: string[];
  environment: Record<string, string>;
  substitutions: Substitution[];
  features: string[];
  limitToFeatures: string[];
  unsupported: boolean;
  pipefail: boolean;
  recursiveExpansionLimit?: number;
  retryAttempts: number;
  parallelismGroup?: string;
  targetTriple?: string;
  /** Major version of the lit that the suite uses: scripts follow its rules. */
  litVersion: number;
}

export interface Suite {
  name: string;
  sourceRoot: string;
  execRoot: string;
  /** The config that was loaded; absent for a lone file on built-in defaults. */
  configFile?: string;
}

/** One test, with all that is needed to expand or run it. */
export interface Test {
  suite: Suite;
  config: TestConfig;
  /** Folder names and file name below the suite's roots. */
  pathInSuite: string[];
}
