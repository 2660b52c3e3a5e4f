import path from 'node:path';

export type TestFormat =
  | {
      kind: 'shtest';
      externalShell: boolean;
      preamble: string[];
      extraSubstitutions: Substitution[];
    }
  | {
      kind: 'googletest';
      subFolders: string[];
      suffixes: string[];
      prefixes: string[];
      runUnder: string[];
      /** Runs the test programs that are `.py` scripts. */
      python: string;
    }
  /** Any other format: the suite's own Python discovers and runs its tests. */
  | {
      kind: 'python';
      className: string;
      /** Set for a format that we usually run: why we do not. */
      fallback?: string;
    }
  /** The config has set no `test_format`. */
  | { kind: 'none' };

/** A Python regex and the template that `re.sub` replaces it with. */
export type Substitution = readonly [pattern: string, replacement: string];

/** The settings in force in one folder, after every lit.local.cfg above it. Plain data, shared by its tests. */
export interface TestConfig {
  format: TestFormat;
  suffixes: string[];
  excludes: string[];
  /** Tests are only ever named, never discovered. */
  standaloneTests?: boolean;
  environment: Record<string, string>;
  substitutions: Substitution[];
  features: string[];
  limitToFeatures: string[];
  unsupported: boolean;
  pipefail: boolean;
  recursiveExpansionLimit?: number;
  retryAttempts: number;
  parallelismGroup?: string;
  /** A Python function names each test's group. */
  parallelismGroupVaries?: boolean;
  targetTriple?: string;
  /** Newer versions of lit keep the time limit here, and not in RunSettings. */
  timeoutSeconds?: number;
  /** The folder of the `lit` package that evaluated the config. */
  litPackageFolder?: string;
  /** Major version of the lit that the suite uses: scripts follow its rules. */
  litVersion: number;
  /** That lit is a release that we have not verified, or was changed. It has the last word on what a script means. */
  unverifiedLit?: boolean;
}

/** What configs set on `lit_config`. As in lit, it holds for all the suites that were loaded together. */
export interface RunSettings {
  /** 0 means no limit. */
  timeoutSeconds: number;
  /** How many tests of each group may run at once. */
  parallelismGroups: Record<string, number>;
  noExecute: boolean;
  perTestCoverage: boolean;
  googleTestSharding: boolean;
  updateTests: boolean;
  /** How many characters of each stream the trace shows, in a lit that cuts them all. */
  outputLimit?: number;
  valgrind?: string[];
  bashPath?: string;
}

export interface Suite {
  name: string;
  sourceRoot: string;
  execRoot: string;
  /** The config that was loaded; absent for a lone file on built-in defaults. */
  configFile?: string;
  /** The folder whose config was asked for: a source folder, if `configFile` is the site config that owns it. */
  foundIn?: string;
  /** The build folder that holds `configFile`, if any. */
  buildFolder?: string;
  /** The folder of the `lit` package that loaded it. */
  litFolder?: string;
  /** Whether that lit heeds LIT_UNSUPPORTED. */
  readsUnsupportedVariables?: boolean;
  settings?: RunSettings;
}

/** One test, with all that is needed to expand or run it. */
export interface Test {
  suite: Suite;
  config: TestConfig;
  /** Folder names and file name below the suite's roots. */
  pathInSuite: string[];
  /** For GoogleTest and Python formats, whose tests are not simply files. */
  origin?: GoogleTestOrigin | PythonOrigin;
  /** Set where it differs from test to test. */
  parallelismGroup?: string;
}

export interface GoogleTestOrigin {
  kind: 'googletest';
  /** The test program. */
  file: string;
  part:
    | { kind: 'case'; name: string; location?: { file: string; line: number } }
    | { kind: 'shard'; index: number; count: number }
    | { kind: 'whole' }
    /** The program could not list its cases, for this reason. */
    | { kind: 'unlisted'; reason: string };
}

export interface PythonOrigin {
  kind: 'python';
  file: string;
  /** Finds the test again among those of `listedFrom`, also in another Python. */
  key: string;
  /** The folder or file that the format was asked about when it gave this test. */
  listedFrom: { pathInSuite: string[]; isFolder: boolean };
  /** It stands for some cases of a GoogleTest program. */
  isShard?: boolean;
}

/** A folder or file of a suite. */
export interface Place {
  suite: Suite;
  pathInSuite: string[];
}

/** The name that lit prints. */
export function fullNameOf({ suite, pathInSuite }: Place): string {
  return `${suite.name} :: ${pathInSuite.join('/')}`;
}

export function sourcePathOf({ suite, pathInSuite }: Place): string {
  return path.join(suite.sourceRoot, ...pathInSuite);
}

export function execPathOf({ suite, pathInSuite }: Place): string {
  return path.join(suite.execRoot, ...pathInSuite);
}

/** The file that holds a test: for GoogleTest, its program. */
export function fileOf(test: Test): string {
  return test.origin?.file ?? sourcePathOf(test);
}
