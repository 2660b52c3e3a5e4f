import { fileKey, statOf } from '../base/files';
import { repr } from '../script/python-text';
import { sourcePathOf, type Test } from './config';
import { testsOfProgram } from './googletest/listing';
import { isSameSuite, nestedSuite, readFolder, type SubFolder, testsOfFile } from './listing';
import type { LoadedSuite } from './loaded-suite';
import { type ConfigProblem, problemOf } from './problem';
import type { SuiteStore } from './suite-store';

/** One walk of everything at and below a path. A folder with a problem costs only its own tests. */
export class Discovery {
  readonly tests: Test[] = [];
  readonly problems: ConfigProblem[] = [];
  /** The real paths of the linked folders that the walk is inside of. */
  private readonly links = new Set<string>();

  constructor(
    private readonly store: SuiteStore,
    private readonly seenPrograms: Set<string>,
  ) {}

  async visit(loaded: LoadedSuite, pathInSuite: string[]): Promise<void> {
    const stats = statOf(sourcePathOf({ suite: loaded.suite, pathInSuite }));
    await this.guarded(async () => {
      if (stats?.isDirectory()) await this.visitFolder(loaded, pathInSuite);
      else if (stats) this.add(await testsOfFile(this.store, loaded, pathInSuite));
    });
  }

  private async visitFolder(loaded: LoadedSuite, folder: string[]): Promise<void> {
    const { tests, programs, subFolders } = await readFolder(this.store, loaded, folder);
    this.add(tests);
    for (const program of programs) {
      if (!this.isFirstSight([sourcePathOf({ ...program, pathInSuite: folder }), ...program.pathInSuite.slice(-2)]))
        continue;
      this.add(await testsOfProgram(program, (await loaded.scopeOf(folder)).config, this.store.options));
    }
    for (const subFolder of subFolders) await this.guarded(() => this.enter(loaded, folder, subFolder));
  }

  private async enter(loaded: LoadedSuite, folder: string[], { name, isLink }: SubFolder): Promise<void> {
    const pathInSuite = [...folder, name];
    if (!isLink) return this.visitSubFolder(loaded, pathInSuite);
    const target = fileKey(sourcePathOf({ suite: loaded.suite, pathInSuite }));
    if (this.links.has(target)) return;
    this.links.add(target);
    return this.visitSubFolder(loaded, pathInSuite).finally(() => this.links.delete(target));
  }

  private async visitSubFolder(loaded: LoadedSuite, pathInSuite: string[]): Promise<void> {
    const nested = await nestedSuite(this.store, loaded, pathInSuite);
    if (!nested) return this.visitFolder(loaded, pathInSuite);
    if (isSameSuite(nested, loaded)) return;
    const before = this.tests.length;
    await this.visit(nested, []);
    if (this.tests.length > before || this.problems.length) return;
    this.store.options.onDiagnostic?.('warning', `test suite ${repr(nested.suite.name)} contained no tests`);
  }

  private isFirstSight(parts: string[]): boolean {
    const program = parts.join('/');
    if (!this.seenPrograms.has(program)) return Boolean(this.seenPrograms.add(program));
    const message = `Skip adding ${repr(program)} since it has been added to the test pool`;
    this.store.options.onDiagnostic?.('warning', message);
    return false;
  }

  private async guarded(step: () => Promise<void>): Promise<void> {
    // lit stops at the first config that fails.
    if (this.store.options.likeLit && this.problems.length) return;
    await step().catch((error: unknown) => this.problems.push(problemOf(error)));
  }

  private add(tests: Test[]): void {
    for (const test of tests) this.tests.push(test);
  }
}
