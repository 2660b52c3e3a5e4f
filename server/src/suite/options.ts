import path from 'node:path';

/** What configs see on `lit_config`. Read by server/python/checklight_bridge/settings.py. */
export interface LitConfigOptions {
  params?: Record<string, string>;
  configPrefix?: string;
  /** Folders that go before the others in a test's PATH. */
  extraPath?: string[];
  /** More variables that tests inherit. */
  passEnv?: string[];
  diagnosticLevel?: 'error' | 'warning' | 'note';
  debug?: boolean;
  order?: 'lexical' | 'random' | 'smart';
  valgrind?: { enabled: boolean; checkLeaks: boolean; args: string[] };
  noExecute?: boolean;
  /** lit's --timeout, which only newer releases show to configs. */
  timeoutSeconds?: number;
  maxRetries?: number;
  perTestCoverage?: boolean;
  googleTestSharding?: boolean;
  updateTests?: boolean;
}

/** How a project's build starts lit, where its config relies on that. */
export interface LitInvocation {
  python?: string;
  launcher?: string;
  /** lit's --path. */
  toolFolders: string[];
  params: Record<string, string>;
  variables: Record<string, string>;
  cwd?: string;
  buildFolder?: string;
}

export interface LoaderOptions extends LitConfigOptions {
  /** A launcher such as llvm-lit, or a folder with the `lit` package. Without it, CHECKLIGHT_LIT; then we look. */
  lit?: string;
  /** Without it, CHECKLIGHT_PYTHON; then the one that the launcher names. */
  python?: string;
  /** Preferred wherever it owns the source config. Without it, CHECKLIGHT_BUILD. */
  buildFolder?: string;
  /** How long one config may take; 0 means no limit. Without it, CHECKLIGHT_CONFIG_TIMEOUT. */
  configTimeoutSeconds?: number;
  /**
   * For one run of the command line. As in lit, all suites share one `lit_config`, configs print to our own streams,
   * and GoogleTest programs give shards. Otherwise each suite has a Python of its own, and programs give their cases.
   */
  likeLit?: boolean;
  /** What configs print, unless `likeLit` is set. */
  onOutput?(text: string): void;
  /** What we have to say about discovery. */
  onDiagnostic?(level: 'debug' | 'note' | 'warning', message: string): void;
}

/** Tests see little of the caller's environment, so that they behave alike everywhere. */
const INHERITED =
  /^(HOME|TERM|TE?MP(DIR)?|(LD_)?LIBRARY_PATH|LD_PRELOAD|FILECHECK_OPTS|GTEST_FILTER|SOURCE_DATE_EPOCH|SSH_AUTH_SOCK|LLVM_PROFILE_FILE|\w+_SYMBOLIZER_PATH|\w+SAN_OPTIONS|SYSTEMROOT|COMSPEC|PATHEXT|USERPROFILE)$/i;
/** Where Microsoft's compiler and Clang look for headers and libraries. */
const INHERITED_ON_WINDOWS = /^(INCLUDE|LIB|V[CS](Tools)?InstallDir|WindowsSdk(Dir|LibVersion))$/i;

/** The environment of tests for which no real lit supplies one. */
export function defaultEnvironment(
  { extraPath = [], passEnv = [] }: LitConfigOptions,
  own = process.env,
): Record<string, string> {
  const onWindows = process.platform === 'win32';
  const isInherited = (name: string): boolean => INHERITED.test(name) || (onWindows && INHERITED_ON_WINDOWS.test(name));
  const names = [...Object.keys(own).filter(isInherited), ...passEnv];
  return {
    ...Object.fromEntries(names.flatMap((name) => (own[name] ? [[name, own[name]]] : []))),
    PATH: [...extraPath, own.PATH ?? ''].join(path.delimiter),
    LLVM_DISABLE_CRASH_REPORT: '1',
    // Or else Windows asks for an administrator to run any tool with "patch" or "update" in its name.
    ...(onWindows && { __COMPAT_LAYER: 'RunAsInvoker' }),
  };
}
