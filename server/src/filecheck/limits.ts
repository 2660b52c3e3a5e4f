/** Our limits on size and nesting. docs/filecheck.md lists them. */
export const LIMITS = {
  /** Of the input and of the check file. A JavaScript string holds little more. */
  fileBytes: 500 * 2 ** 20,
  /** Of parentheses in a regex, and of operations in a numeric expression. */
  nesting: 500,
  /** Of a regex, with its `{m,n}` repeats and back-references written out. */
  regexElements: 1_000_000,
  /** Of a number that is matched or multiplied, and of the precision in a format. */
  digits: 100_000,
  /** Of the search for back-references in one call, plus `stepsPerByte` for each byte of its input. */
  steps: 100_000_000,
  stepsPerByte: 100,
  /** Of the choices that one such search keeps open. */
  openChoices: 10_000_000,
  /** The highest line number that is read from a log. */
  loggedLines: 10_000_000,
};

/** Thrown from deep inside a match. The check then has no verdict: it neither passes nor fails. */
export class LimitExceeded extends Error {}

/** Bounds the only work that can take exponential time. */
export class StepBudget {
  private left: number;

  constructor(inputLength: number) {
    this.left = LIMITS.steps + LIMITS.stepsPerByte * inputLength;
  }

  spend(steps: number, activity: string): void {
    this.left -= steps;
    if (this.left < 0) throw new LimitExceeded(`${activity} takes too many steps; simplify the pattern`);
  }
}
