/** Why a suite or one of its folders could not be loaded. */
export interface ConfigProblem {
  /** The config at fault, and the one-based line if it is known. */
  file: string;
  line?: number;
  /** One sentence on what went wrong. */
  message: string;
  /** What to do next. */
  advice: string;
  /** Python's traceback and what the config printed, where the user has not seen them yet. */
  detail?: string;
  /** The status that lit would exit with, if not 2. */
  exitStatus?: number;
}

/** Carries a problem up to SuiteLoader, which hands it out as data. */
export class SuiteError extends Error {
  constructor(readonly problem: ConfigProblem) {
    super(problem.message);
  }
}

/** Any other error is a bug of ours, and is thrown on. */
export function problemOf(error: unknown): ConfigProblem {
  if (error instanceof SuiteError) return error.problem;
  throw error;
}
