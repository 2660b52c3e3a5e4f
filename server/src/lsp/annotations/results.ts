// The one model of what is known about each test. The tree, the marks, Problems and Changes are all drawn from it.
// A failure stays until a run of the part that failed, or an edit, answers it.
import { Emitter } from 'vscode-languageserver';
import { messageOf } from '../../base/errors';
import { exists } from '../../base/files';
import { isWithin } from '../../base/paths';
import { NO_PARTS } from '../../diagnosis/render/parts';
import type { PlacedCause } from '../../diagnosis/render/places';
import type { Verdict } from '../../protocol';
import type { ServerContext } from '../context';
import { lineRange, pathOf } from '../paths';
import { type KeptRun, KeptRuns } from './kept-runs';
import { Reviewer } from './reviewer';

const MAX_CAUSES = 200;
/** Causes are found again when typing pauses, so that they do not hold up the drawing. */
const TYPING_PAUSE_MS = 200;

export interface ResultChange {
  test: string;
  by: 'run' | 'edit' | 'removal';
}

export class Results {
  readonly runs: KeptRuns;
  readonly reviewer: Reviewer;
  private readonly causesChanged = new Emitter<ResultChange>();
  readonly onDidChangeCauses = this.causesChanged.event;
  private readonly runsChanged = new Emitter<KeptRun>();
  /** A run has come or gone. */
  readonly onDidChangeRuns = this.runsChanged.event;
  /** What still stands, for the files as they now are. It outlasts a run that the budget has dropped. */
  private readonly causes = new Map<string, PlacedCause[]>();
  /** Failures that no run explains, such as a GoogleTest case's, by the id of their node. */
  private readonly plainFailures = new Map<string, Verdict>();
  private readonly pendingEdits = new Map<string, NodeJS.Timeout>();
  /** The latest search for each test's causes. An earlier one that ends after it is ignored. */
  private readonly searches = new Map<string, symbol>();

  constructor(private readonly context: ServerContext) {
    const { documents, closing } = context;
    const isOpen = (file: string): boolean => documents.ofFile(file) !== undefined;
    this.runs = new KeptRuns(isOpen, (run) => this.runsChanged.fire(run));
    this.reviewer = new Reviewer(documents, this.runs);
    documents.onDidChangeContent(({ document }) => this.followEdit(pathOf(document.uri), 'editor'));
    documents.onDidClose(({ document }) => this.followEdit(pathOf(document.uri), 'editor'));
    closing.addEventListener('abort', () => this.reviewer.stop());
  }

  /** The tests that have a cause. */
  failing(): string[] {
    return [...this.causes.keys()];
  }

  causesOf(test: string): PlacedCause[] {
    return this.causes.get(test) ?? [];
  }

  /**
   * Takes a run of a test, or of a part. Gives the causes that it found, and those of earlier runs that it leaves
   * unanswered. `known` spares the search for the first. Never rejects.
   */
  async add(run: KeptRun, known?: PlacedCause[]): Promise<{ found: PlacedCause[]; earlier: PlacedCause[] }> {
    const { test } = run;
    const search = this.startSearch(test);
    this.runs.add(run);
    this.runsChanged.fire(run);
    const found = known ?? (run.hasFailed ? await this.explain(run) : []);
    const older = this.runs.allOf(test).filter((other) => other !== run);
    const earlier = run.part ? await this.causesNow(older).catch(() => []) : [];
    const own = run.hasFailed && found.length === 0 ? [unexplained(test)] : found;
    if (this.searches.get(test) === search) this.setCauses(test, distinct([...own, ...earlier]), 'run');
    // The user may have gone on while it ran.
    if (run.origin && !exists(test)) this.forget(test);
    else if (this.reviewer.mayDiffer(run) || this.searches.get(test) !== search) this.followLater(test);
    return { found, earlier };
  }

  /** For a test that is gone, or has passed and left nothing to draw. */
  forget(test: string): void {
    const dropped = this.runs.allOf(test);
    this.searches.delete(test);
    this.runs.remove(test);
    if (dropped[0]) this.runsChanged.fire(dropped[0]);
    this.setCauses(test, [], 'removal');
  }

  clear(): void {
    this.runs.clear();
    this.searches.clear();
    for (const test of this.failing()) this.setCauses(test, [], 'removal');
    this.plainFailures.clear();
    this.reviewer.stop();
  }

  /** Keeps a verdict if it is a failure that has no causes. */
  noteVerdict(id: string, verdict: Verdict): void {
    const isPlain = (verdict.state === 'failed' || verdict.state === 'errored') && !verdict.causes;
    if (isPlain) this.plainFailures.set(id, { ...verdict, output: undefined });
    else this.plainFailures.delete(id);
  }

  plainFailureOf(id: string): Verdict | undefined {
    return this.plainFailures.get(id);
  }

  /** These files or folders were written, created or deleted. */
  followDisk(changes: { file: string; isCreatedOrDeleted: boolean }[]): void {
    const gone = changes.flatMap(({ file, isCreatedOrDeleted }) => (isCreatedOrDeleted && !exists(file) ? file : []));
    if (gone.length > 0) {
      const tests = new Set([...this.failing(), ...this.runs.tests()]);
      for (const test of tests) if (gone.some((file) => isWithin(file, test))) this.forget(test);
    }
    const named = new Set([...this.failing(), ...this.runs.files()]);
    for (const { file } of changes) if (named.has(file)) this.followEdit(file, 'disk');
  }

  /** The run from which a test can be repaired: a whole one, unless a part has since shown something else. */
  async repairableRun(test: string): Promise<KeptRun | undefined> {
    const whole = this.runs.allOf(test).find(({ part }) => !part);
    if (!whole || this.runs.ofTest(test) === whole) return whole;
    const own = await this.reviewer.ask(whole, 'listCauses', MAX_CAUSES, whole.selected, NO_PARTS);
    const standing = await this.causesNow(this.runs.allOf(test));
    const keysOf = (causes: PlacedCause[]): string => causes.map(keyOf).sort().join('\n');
    return keysOf(own) === keysOf(standing) ? whole : undefined;
  }

  /** With their diffs and stacks, as a verdict needs them. */
  async describe(test: string): Promise<PlacedCause[]> {
    const failed = this.runs.allOf(test).filter(({ hasFailed }) => hasFailed);
    if (failed.length === 0) return this.causesOf(test);
    const described = Promise.all(failed.map((run) => this.reviewer.ask(run, 'describe', MAX_CAUSES)));
    return described.then((all) => distinct(all.flat())).catch(() => this.causesOf(test));
  }

  private explain(run: KeptRun): Promise<PlacedCause[]> {
    return this.reviewer.askAsRun(run, 'describe', MAX_CAUSES).catch((error: unknown) => {
      this.context.connection.console.warn(`The failure of ${run.test} was not explained: ${messageOf(error)}.`);
      return [];
    });
  }

  private followEdit(file: string | undefined, where: 'editor' | 'disk'): void {
    if (!file) return;
    const readers = this.runs.dependingOn(file);
    if (where === 'disk' && readers.length > 0) this.reviewer.readFromDisk(file);
    for (const run of readers) {
      // The client draws again by itself when an open file changes.
      if (where === 'disk' && !this.context.documents.ofFile(file)) this.runsChanged.fire(run);
      if (run.hasFailed) this.followLater(run.test);
    }
    // Without its run, nothing can tell what has become of a cause.
    if (where === 'disk' && !this.runs.ofTest(file)) this.setCauses(file, [], 'edit');
  }

  private followLater(test: string): void {
    clearTimeout(this.pendingEdits.get(test));
    this.pendingEdits.set(test, setTimeout(() => this.follow(test), TYPING_PAUSE_MS).unref());
  }

  private async follow(test: string): Promise<void> {
    this.pendingEdits.delete(test);
    const runs = this.runs.allOf(test);
    if (runs.length === 0) return;
    const search = this.startSearch(test);
    // A search that fails has answered nothing.
    const causes = await this.causesNow(runs).catch(() => undefined);
    if (causes && this.searches.get(test) === search) this.setCauses(test, causes, 'edit');
  }

  private async causesNow(runs: KeptRun[]): Promise<PlacedCause[]> {
    const failed = runs.filter(({ hasFailed }) => hasFailed);
    const causes = await Promise.all(
      failed.map((run) => this.reviewer.ask(run, 'listCauses', MAX_CAUSES, run.selected)),
    );
    return distinct(causes.flat());
  }

  private startSearch(test: string): symbol {
    const search = Symbol(test);
    this.searches.set(test, search);
    return search;
  }

  private setCauses(test: string, causes: PlacedCause[], by: ResultChange['by']): void {
    if (causes.length === 0 && !this.causes.delete(test)) return;
    // A diff may be large, and `describe` makes it again.
    const light = causes.map((cause) => ({ ...cause, comparison: undefined }));
    if (light.length > 0) this.causes.set(test, light);
    this.causesChanged.fire({ test, by });
  }
}

const keyOf = ({ file, line, message }: PlacedCause): string => `${file}:${line}:${message}`;

function distinct(causes: PlacedCause[]): PlacedCause[] {
  const seen = new Set<string>();
  return causes.filter((cause) => seen.size < seen.add(keyOf(cause)).size);
}

function unexplained(file: string): PlacedCause {
  const message = 'The test failed, and its causes were not found';
  const group = { key: 'unexplained', title: message };
  return { kind: 'status', file, line: 1, range: lineRange(1), message, group, runLines: [], parts: NO_PARTS };
}
