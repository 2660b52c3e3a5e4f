import { isFailedCall, type KeptRun, sizeOf } from '../../analysis/failure/kept-run';

const BUDGET_BYTES = 24 * 2 ** 20;

/** How many budgets the open tests may use. */
const OVERDRAFT = 6;

/** For the objects that hold a call's bytes. */
const OVERHEAD_BYTES = 1024;

export interface Entry {
  run: KeptRun;
  /** The files in which it is drawn: the test, and any others that hold its checks. */
  files: string[];
  /** The call whose output is shown. */
  selected: number;
}

const costOf = ({ run }: Entry): number => sizeOf(run) + OVERHEAD_BYTES * run.calls.length;

export const hasFailed = ({ run }: Entry): boolean => run.calls.some(isFailedCall);

/** The last run of each test, within a budget. Passes go before failures, and open tests go last. */
export class KeptRuns {
  /** By test, the oldest first. */
  private readonly passes = new Map<string, Entry>();
  private readonly failures = new Map<string, Entry>();
  private cost = 0;

  constructor(
    private readonly isOpen: (file: string) => boolean,
    private readonly onDropped: (entry: Entry) => void,
    private readonly budget = BUDGET_BYTES,
  ) {}

  add(entry: Entry): void {
    this.remove(entry.run.test);
    (hasFailed(entry) ? this.failures : this.passes).set(entry.run.test, entry);
    this.cost += costOf(entry);
    // The newest run always stays, even if it is larger than the whole budget.
    this.dropWhileOver((other) => other !== entry && !this.isOpen(other.run.test));
    this.dropWhileOver((other) => other !== entry, OVERDRAFT * this.budget);
  }

  remove(test: string): void {
    const entry = this.ofTest(test);
    if (!entry) return;
    this.passes.delete(test);
    this.failures.delete(test);
    this.cost -= costOf(entry);
  }

  clear(): void {
    this.passes.clear();
    this.failures.clear();
    this.cost = 0;
  }

  ofTest(test: string): Entry | undefined {
    return this.failures.get(test) ?? this.passes.get(test);
  }

  /** A file's own run, or else the newest that read checks from it. */
  drawnIn(file: string): Entry | undefined {
    return this.ofTest(file) ?? [...this.all()].findLast(({ files }) => files.includes(file));
  }

  failed(): Entry[] {
    return [...this.failures.values()];
  }

  private *all(): Iterable<Entry> {
    yield* this.passes.values();
    yield* this.failures.values();
  }

  private dropWhileOver(mayGo: (entry: Entry) => boolean, limit = this.budget): void {
    for (const entry of this.all()) {
      if (this.cost <= limit) return;
      if (!mayGo(entry)) continue;
      this.remove(entry.run.test);
      this.onDropped(entry);
    }
  }
}
