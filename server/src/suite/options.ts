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
  maxRetries?: number;
  perTestCoverage?: boolean;
  googleTestSharding?: boolean;
  updateTests?: boolean;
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
