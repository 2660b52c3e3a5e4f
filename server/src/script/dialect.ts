/** The first major version of lit with each behaviour. 14, 19, 22, 23 and 24 are checked; the others follow release notes. */
const SINCE = {
  conditionals: 15,
  fileSystemSubstitutions: 15,
  directoryStack: 15,
  /** Before this, a RUN line with no command is a syntax error. */
  emptyCommands: 15,
  defines: 16,
  diffIgnoresLines: 16,
  /** Before this, XFAIL and UNSUPPORTED also match any part of the target triple. */
  featuresOnly: 16,
  realPathSubstitutions: 18,
  /** Before this, a shell syntax error is a FAIL. */
  syntaxErrorIsUnresolved: 18,
  baseNameSubstitutions: 20,
  bareEnv: 20,
  catReadsStdin: 20,
  globbedCommandName: 20,
  noPercentT: 22,
  /** Before this, `mkdir` accepts a file that is in the way. */
  mkdirRejectsFiles: 22,
  readFile: 22,
  envIgnoreFlag: 22,
  limitBuiltins: 22,
  escapedDollar: 22,
  testCaseVariable: 22,
  /** Before this, a plain `not` also accepts a crash. */
  notRejectsCrash: 22,
  rmUnlinksFolderLinks: 22,
  sourceStem: 23,
  /** Between `noPercentT` and this, `%T` is an error. */
  percentTIsText: 23,
  /** Before this, `cat` ends lines of text with LF. */
  catCopiesBytes: 23,
  /** A coverage file is named after the test's whole path, its process and its program. */
  uniqueProfileNames: 23,
  /** What updaters say is kept apart from the trace, and a test that passes after that is FIXED. */
  updatesApart: 23,
  /** One line of stars closes all that the console says of a test, and --time-tests counts the tests. */
  joinedConsoleSections: 23,
  /** `cat`, `diff` and a bare `env` run inside lit, each to its end. Before this, a bare `env` ends its pipeline. */
  inProcessStages: 24,
  /** --filter-out also takes the names of GoogleTest cases. */
  filtersCases: 24,
  /** xUnit reports no longer blame the user for each test that was skipped. */
  plainSkipMessage: 24,
} as const;

/** Whether this major version of lit has a behaviour. */
export function litHas(litVersion: number, behaviour: keyof typeof SINCE): boolean {
  return litVersion >= SINCE[behaviour];
}
