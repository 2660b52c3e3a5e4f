import type { Entry } from './entry';

const BUDGET_BYTES = 24 * 2 ** 20;

/** How many budgets the open tests may use. */
const OVERDRAFT = 6;

/** For the objects that hold a run's bytes. */
const OVERHEAD_BYTES = 1024;

const costOf = ({ content, size }: Entry): number =>
  (content instanceof Uint8Array ? content.length : size) + OVERHEAD_BYTES;

export const hasFailed = ({ calls }: Entry): boolean => calls.some(({ failed }) => failed);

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
    this.remove(entry.test);
    (hasFailed(entry) ? this.failures : this.passes).set(entry.test, entry);
    this.cost += costOf(entry);
    // The newest run always stays, even if it is larger than the whole budget.
    this.dropWhileOver((other) => other !== entry && !this.isOpen(other.test));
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
      this.remove(entry.test);
      this.onDropped(entry);
    }
  }
}
