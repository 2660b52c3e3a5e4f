// Writes the repairs, runs the tests that read those files again, and puts back what has done harm.
import type { FileEdit } from '../../diagnosis/review/select';
import { putBack, writeEdit } from '../../runner/write-edit';
import { fullNameOf, type Test } from '../../suite/config';
import { withoutControls } from '../../text/plain-text';
import { runAndRecord } from '../diagnosis/session';
import type { Session } from '../lit/session';
import { breaksCommand, isSameOutcome, type Outcome, outcomeOf, readsOtherOutput } from './outcome';
import type { Survey } from './survey';
import { VARIES } from './varying';

export interface Written {
  /** Those that are on disk at the end. */
  edits: FileEdit[];
  /** Why, for each file that was written and is as it was again. */
  restored: Map<string, string>;
  failing: Test[];
  /** A run was stopped, so not all that was written has been tried. */
  isUnverified: boolean;
}

/** With `onlyGreen`, nothing stays written for a test that does not pass with it. */
export function writeAndRerun(
  edits: FileEdit[],
  found: Survey,
  session: Session,
  onlyGreen: boolean,
): Promise<Written> {
  return new Writer(found, session, onlyGreen).write(edits);
}

class Writer {
  private readonly written = new Map<string, FileEdit>();
  private readonly restored = new Map<string, string>();
  /** With the files as they are now. A test that has none reads no written file, or its run was stopped. */
  private readonly latest = new Map<Test, Outcome>();
  private filesReadBy = new Map<Test, Set<string>>();
  private isStopped = false;

  constructor(
    private readonly found: Survey,
    private readonly session: Session,
    private readonly onlyGreen: boolean,
  ) {}

  async write(edits: FileEdit[]): Promise<Written> {
    const { found, written, restored, latest } = this;
    for (const edit of edits) if (succeeded(writeEdit(edit))) written.set(edit.file, edit);
    const passed = [...found.outcomes].flatMap(([test, { hasFailed }]) => (hasFailed ? [] : test));
    this.filesReadBy = found.readers.of([...written.keys()], passed);

    // Putting a file back may change the verdict of any other test that reads it.
    for (let tests = [...this.filesReadBy.keys()]; tests.length > 0;) {
      for (const [test, outcome] of await this.run(tests)) latest.set(test, outcome);
      const harms = await this.harmsIn(tests);
      const files = new Set<string>();
      for (const [test, reason] of harms) for (const file of this.restore(test, reason)) files.add(file);
      const affected = [...this.filesReadBy].flatMap(([test, read]) =>
        [...read].some((each) => files.has(each)) ? test : [],
      );
      for (const test of affected) latest.delete(test);
      tests = affected.filter((test) => this.writtenFor(test).length > 0);
    }
    const failing = [...found.outcomes.keys()].filter((test) => {
      const before = found.outcomes.get(test)!;
      return (latest.get(test) ?? before).hasFailed && (found.failed.has(test) || !before.hasFailed);
    });
    return { edits: [...written.values()], restored, failing, isUnverified: this.isStopped };
  }

  private async run(tests: Test[]): Promise<Map<Test, Outcome>> {
    const outcomes = new Map<Test, Outcome>();
    if (this.isStopped || tests.length === 0) return outcomes;
    const unrun = await runAndRecord(tests, this.session, ({ test, hasFailed, record }) => {
      outcomes.set(test, hasFailed ? outcomeOf(record(), true) : { hasFailed, steps: [] });
    });
    this.isStopped = unrun > 0 || this.session.interrupts.exitStatus !== undefined;
    return outcomes;
  }

  /** The tests for whose sake files must be put back, each with the reason. */
  private async harmsIn(tests: Test[]): Promise<Map<Test, string>> {
    const { found, latest, onlyGreen } = this;
    const harms = new Map<Test, string>();
    const changed: Test[] = [];
    for (const test of tests) {
      const [before, after, name] = [found.outcomes.get(test)!, latest.get(test), fullNameOf(test)];
      const isRepaired = this.repairsFor(test).length > 0;
      if (!after) {
        if (onlyGreen && (isRepaired || !before.hasFailed)) harms.set(test, `${name} was not run again`);
      } else if (after.hasFailed && !before.hasFailed) harms.set(test, `${name} passed before, and failed with it`);
      else if (after.hasFailed && isRepaired) {
        if (breaksCommand(before, after)) harms.set(test, `it made another command of ${name} fail`);
        else if (readsOtherOutput(before, after, 'texts')) changed.push(test);
        else if (onlyGreen) harms.set(test, `${name} still failed with it`);
      }
    }
    // Only one more run can tell an output that varies from one that the edit has changed.
    const again = await this.run(changed);
    for (const test of changed) {
      const [before, after, name] = [found.outcomes.get(test)!, latest.get(test)!, fullNameOf(test)];
      if (!isSameOutcome(after, again.get(test) ?? after)) harms.set(test, `${name} gets no repair, since ${VARIES}`);
      else if (readsOtherOutput(before, after, 'shapes')) harms.set(test, `${name} printed something else with it`);
      else if (onlyGreen) harms.set(test, `${name} still failed with it`);
    }
    return harms;
  }

  /** Returns the files that it has put back. A test's repairs go together. */
  private restore(test: Test, reason: string): string[] {
    const harmful = this.found.outcomes.get(test)!.hasFailed ? this.repairsFor(test) : this.writtenFor(test);
    return harmful.flatMap((edit) => {
      this.written.delete(edit.file);
      if (!succeeded(putBack(edit))) return [];
      this.restored.set(edit.file, reason);
      return edit.file;
    });
  }

  private writtenFor(test: Test): FileEdit[] {
    return [...(this.filesReadBy.get(test) ?? [])].flatMap((file) => this.written.get(file) ?? []);
  }

  /** Of the written files that a test reads, those that were written for it. */
  private repairsFor(test: Test): FileEdit[] {
    const own = this.found.plans.get(test)?.test;
    return this.writtenFor(test).filter(({ proposals }) => proposals.some((proposal) => proposal.test === own));
  }
}

function succeeded(problem: string | undefined): boolean {
  if (problem) process.stderr.write(`checklight: error: ${withoutControls(problem)}\n`);
  return problem === undefined;
}
