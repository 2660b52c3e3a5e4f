// Which tests use which files, so that a repair can heed them all, and all can be run again after it is written.
import path from 'node:path';
import { ancestorsOf, isFile, readText } from '../../base/files';
import { isWithin, realPath } from '../../base/paths';
import type { Command, RunRecord } from '../../diagnosis/record/record';
import { type OtherUses, pathsNamedBy, sharedFilesOf, usesOf } from '../../diagnosis/record/shared-files';
import { fileOf, type Test } from '../../suite/config';
import { loneTestsAt } from '../../suite/lone-file';
import { escapeRegex } from '../../text/plain-text';
import type { Session } from '../lit/session';

export class Readers {
  /** By real path: the tests that are this file, or whose commands name it. It may be a folder. */
  private readonly byPath = new Map<string, Test[]>();
  private readonly uses = new Map<Test, Required<OtherUses>>();
  private readonly commands = new Map<string, Command[]>();
  private readonly testFiles = new Set<string>();
  /** The tests that name another file. It may be a script, which reads files that we cannot see. */
  private readonly withInputs: Test[] = [];

  note(test: Test, record: RunRecord): void {
    const [own, shared] = [realPath(record.test), sharedFilesOf(record)];
    this.testFiles.add(own);
    for (const file of new Set([own, ...shared])) if (!this.byPath.get(file)?.push(test)) this.byPath.set(file, [test]);
    if (shared.length > 0) this.uses.set(test, usesOf(record));
    if (shared.some(isFile)) this.withInputs.push(test);
  }

  /** What the tests other than this one did with some files. Ask only after all have been noted. */
  otherUses(test: Test, files: string[]): Required<OtherUses> {
    const reals = [...new Set(files.map((file) => realPath(file)))];
    const others = new Set(reals.flatMap((file) => this.byPath.get(file) ?? []));
    others.delete(test);
    return {
      otherCalls: [...others].flatMap((other) => this.uses.get(other)?.otherCalls ?? []),
      otherCommands: reals.flatMap((file) => this.commandsNaming(file)),
    };
  }

  /** For each test that may read some of these files, which. The text of `passed` tests is searched, as for an #include. */
  of(files: string[], passed: Test[]): Map<Test, Set<string>> {
    const found = new Map<Test, Set<string>>();
    const add = (test: Test, file: string): unknown => found.set(test, (found.get(test) ?? new Set()).add(file));
    for (const file of files) for (const test of this.naming(file)) add(test, file);
    const mentionedBy = mentionFinder(files);
    for (const test of passed) for (const file of mentionedBy(test)) add(test, file);

    const unexplained = new Set(passed.filter((test) => !found.has(test)));
    const dataFiles = files.filter((file) => !this.testFiles.has(realPath(file)));
    for (const test of this.withInputs) if (unexplained.has(test)) for (const file of dataFiles) add(test, file);
    return found;
  }

  /** The tests that were not run but mention one of these files, from the folders that hold both it and its user. */
  async unrunNeighbours(users: { test: Test; files: string[] }[], { loader, settings }: Session): Promise<Test[]> {
    const folders = new Map<string, Test>();
    for (const { test, files } of users) {
      const above = ancestorsOf(path.dirname(fileOf(test))).filter((each) => isWithin(test.suite.sourceRoot, each));
      for (const file of files) {
        const folder = above.find((each) => isWithin(each, file));
        if (folder) folders.set(folder, test);
      }
    }
    const mentionedBy = mentionFinder(users.flatMap(({ files }) => files));
    const neighbours = new Map<string, Test>();
    for (const [folder, { suite }] of folders) {
      const pathInSuite = path.relative(suite.sourceRoot, folder).split(path.sep).filter(Boolean);
      const tests = suite.configFile
        ? (await loader.discover({ suite, pathInSuite })).tests
        : loneTestsAt(folder, settings.loader);
      for (const test of tests) {
        const file = realPath(fileOf(test));
        if (!test.origin && !this.testFiles.has(file) && mentionedBy(test).length > 0) neighbours.set(file, test);
      }
    }
    return [...neighbours.values()];
  }

  /** One of each kind: a thousand tests may compare the same output with one file. */
  private commandsNaming(file: string): Command[] {
    const kindOf = (command: Command): string => {
      const namesFile = (name: string): boolean => realPath(path.resolve(command.cwd, name)) === file;
      const args = command.args.map((arg, index) => (index === 0 || arg.startsWith('-') || namesFile(arg) ? arg : ''));
      return JSON.stringify([args, command.compared]);
    };
    if (!this.commands.has(file)) {
      const all = (this.byPath.get(file) ?? []).flatMap((test) => this.uses.get(test)?.otherCommands ?? []);
      const naming = all.filter((command) => pathsNamedBy(command).some((named) => realPath(named) === file));
      this.commands.set(file, [...new Map(naming.map((command) => [kindOf(command), command])).values()]);
    }
    return this.commands.get(file)!;
  }

  private naming(file: string): Test[] {
    return ancestorsOf(realPath(file)).flatMap((each) => this.byPath.get(each) ?? []);
  }
}

/** Gives a function that finds which of the files a test's text has the name of. */
function mentionFinder(files: string[]): (test: Test) => string[] {
  const distinct = [...new Set(files)];
  const names = distinct.map((file) => escapeRegex(path.basename(file)));
  const anyName = new RegExp(`(?<![\\w.-])(?:${names.join('|')})(?![\\w.-])`, 'g');
  return (test) => {
    const mentioned = distinct.length > 0 && !test.origin ? readText(fileOf(test)).match(anyName) : null;
    return mentioned ? distinct.filter((file) => mentioned.includes(path.basename(file))) : [];
  };
}
