import { once } from 'node:events';
import path from 'node:path';
import { messageOf } from '../../../base/errors';
import { statOf } from '../../../base/files';
import { isWithin, resolvedPath } from '../../../base/paths';
import { TestsAffected, type TestSelection, WatchTests } from '../../../protocol';
import { dependenciesOf, expandedLines } from '../../../runner/run-lines';
import { fileOf } from '../../../suite/config';
import { signalOf } from '../../context';
import { isConfigFile, stampOf } from '../../loading/config-stamps';
import { readTest } from '../../loading/workspace-search';
import { pathOf } from '../../paths';
import type { TestingContext } from '../context';
import type { FileChange } from '../tree/file-changes';
import { Selection } from './selection';

const POLL_MS = 400;
const TESTS_PER_TURN = 20;

export function registerWatching(testing: TestingContext): void {
  testing.connection.onRequest(WatchTests, async ({ watch, ...selection }, token) => {
    const signal = signalOf(token);
    if (signal.aborted) return;
    const notify = (include?: string[]): void =>
      void testing.connection.sendNotification(TestsAffected, { watch, include });
    const ended = once(signal, 'abort');
    new Watch(testing, selection, signal, notify).start();
    await ended;
  });
}

/** One continuous run: finds the tests that a change of a test, an input, a config or a tool affects. */
class Watch {
  /** The ids to run, by the file that they depend on. */
  private readonly byTest = new Map<string, Set<string>>();
  private readonly byInput = new Map<string, Set<string>>();
  private readonly byProgram = new Map<string, Set<string>>();
  /** A program is taken up once it has looked the same twice: a linker writes it for seconds. */
  private readonly stamps = new Map<string, { taken: string; seen: string }>();
  private work: Promise<void> = Promise.resolve();

  constructor(
    private readonly testing: TestingContext,
    private readonly selection: TestSelection,
    private readonly signal: AbortSignal,
    private readonly notify: (include?: string[]) => void,
  ) {}

  start(): void {
    const { changes } = this.testing;
    changes.watch();
    const listening = changes.onDidChange((files) => this.inTurn(() => this.follow(files)));
    const timer = setInterval(() => this.pollPrograms(), POLL_MS);
    this.signal.addEventListener('abort', () => {
      listening.dispose();
      clearInterval(timer);
    });
    this.inTurn(() => this.learn(this.selection.include));
  }

  private inTurn(step: () => Promise<void>): void {
    this.work = this.work.then(step).catch((error: unknown) => this.testing.connection.console.error(messageOf(error)));
  }

  private async learn(include: string[] | undefined): Promise<void> {
    const { workspace } = this.testing;
    const { jobs } = await new Selection(this.testing, this.signal).add({ ...this.selection, include });
    for (const [index, { node, test, partIds }] of jobs.entries()) {
      if (index % TESTS_PER_TURN === TESTS_PER_TURN - 1) await new Promise(setImmediate);
      if (this.signal.aborted) return;
      const ids = partIds ?? [node.id];
      const isScript = test.origin?.kind !== 'googletest';
      const lines = isScript ? expandedLines(test, readTest(fileOf(test)), workspace.settings.extendedShell) : [];
      const { programs, inputs } = dependenciesOf(test, lines);
      // A GoogleTest case changes when its program is built, not when its source is saved.
      if (isScript) addTo(this.byTest, pathOf(node.uri)!, ids);
      for (const input of inputs) addTo(this.byInput, resolvedPath(input), ids);
      for (const program of programs) {
        addTo(this.byProgram, program, ids);
        if (!this.stamps.has(program)) this.stamps.set(program, { taken: stampOf(program), seen: stampOf(program) });
      }
    }
  }

  private async follow(changes: FileChange[]): Promise<void> {
    const { tree, executor } = this.testing;
    const { include } = this.selection;
    if (changes.some(({ file }) => isConfigFile(file) && this.isGovernedBy(path.dirname(file)))) {
      this.notify(include);
      return this.learn(include);
    }
    const affected = new Set<string>();
    for (const { file, wasSaved } of changes) {
      const stats = statOf(file);
      if (!stats?.isFile()) continue;
      for (const id of this.byTest.get(file) ?? (this.isNewTest(file) ? [file] : [])) affected.add(id);
      // A test that writes a file which it also names would otherwise run for ever.
      if (!wasSaved && executor.wasBusyAt(stats.mtimeMs)) continue;
      for (const id of this.byInput.get(resolvedPath(file)) ?? []) affected.add(id);
    }
    const present = [...affected].filter((id) => tree.get(id));
    if (present.length === 0) return;
    this.notify(present);
    await this.learn(present);
  }

  private isGovernedBy(folder: string): boolean {
    const { include } = this.selection;
    return !include || include.some((id) => isWithin(folder, id) || isWithin(id, folder));
  }

  private isNewTest(file: string): boolean {
    const { include, exclude = [] } = this.selection;
    const lineage = this.testing.tree.lineageOf(file);
    const isIn = (ids: string[]): boolean => lineage.some(({ id }) => ids.includes(id));
    return ['file', 'case'].includes(lineage[0]?.kind ?? '') && (!include || isIn(include)) && !isIn(exclude);
  }

  private pollPrograms(): void {
    const affected = new Set<string>();
    for (const [program, stamps] of this.stamps) {
      const stamp = stampOf(program);
      if (stamp && stamp === stamps.seen && stamp !== stamps.taken) {
        stamps.taken = stamp;
        for (const id of this.byProgram.get(program)!) affected.add(id);
      }
      stamps.seen = stamp;
    }
    if (affected.size > 0) this.notify([...affected]);
  }
}

function addTo(map: Map<string, Set<string>>, file: string, ids: string[]): void {
  for (const id of ids) map.set(file, (map.get(file) ?? new Set<string>()).add(id));
}
