import { setTimeout as sleep } from 'node:timers/promises';
import * as vscode from 'vscode';
import type { LanguageClient } from 'vscode-languageclient/node';
import { RunTests, TestProgress, type TestSelection, ToolsRebuilt } from '../../../server/src/protocol';
import type { Annotations } from '../annotations/register';
import { runBuildTask } from './build-task';
import { explain, showError } from './errors';
import type { Twins } from './parts';
import { RunReport } from './report';
import type { TestTree } from './tree';
import type { Trust } from './trust';

const SAVE_PATIENCE_MS = 15_000;
/** VS Code remembers a red part across a reload. The next run of its file must answer it, though it is not listed. */
const FAILED_FILES = 'failedFiles';

export function selectionOf({ include, exclude }: vscode.TestRunRequest): TestSelection {
  return { include: include?.map(({ id }) => id), exclude: exclude?.map(({ id }) => id) };
}

/** VS Code may be saving it already. Then `save` reports a failure, and the document is clean a moment later. */
async function save(document: vscode.TextDocument): Promise<void> {
  if (await document.save()) return;
  for (const deadline = Date.now() + SAVE_PATIENCE_MS; document.isDirty; await sleep(5)) {
    if (Date.now() > deadline) {
      throw new Error(`${vscode.workspace.asRelativePath(document.uri)} could not be saved, so no test was run.`);
    }
  }
}

/** Starts runs: it saves and builds, and the server does the rest. */
export class Runs {
  private readonly reports = new Map<number, RunReport>();
  private lastId = 0;
  /** The runs since the results were last cleared. */
  private kept = new WeakSet<vscode.TestRun>();
  private earlierRuns: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly tree: TestTree,
    private readonly server: LanguageClient,
    private readonly annotations: Annotations,
    private readonly trust: Trust,
    private readonly twins: Twins,
    private readonly memory: vscode.Memento,
  ) {
    server.onNotification(TestProgress, ({ run, events }) => {
      for (const event of events) this.reports.get(run)?.show(event);
    });
  }

  /** Gives the verdict of each test that got one. */
  async run(request: vscode.TestRunRequest): Promise<RunReport['finished']> {
    const id = ++this.lastId;
    const report = this.startReport(request);
    const resolved = this.twins.resolveRequest(request);
    const cancellation = new vscode.CancellationTokenSource();
    const { token } = cancellation;
    report.onCancellationRequested(() => cancellation.cancel());
    this.reports.set(id, report);
    for (const item of resolved.include ?? []) {
      if (this.tree.nodeOf(item).kind === 'file') report.show({ id: item.id, state: 'queued' });
    }
    const work = this.prepare(token).then(async () => {
      if (token.isCancellationRequested) return;
      const withParts = this.memory.get<string[]>(FAILED_FILES);
      await this.server.sendRequest(RunTests, { run: id, withParts, ...selectionOf(resolved) }, token);
    });
    this.earlierRuns = Promise.allSettled([this.earlierRuns, work]).then(() => undefined);
    try {
      await work;
    } catch (error) {
      if (!token.isCancellationRequested) {
        const roots = [...this.tree.controller.items].map(([, root]) => root);
        report.abandon(explain(error), resolved.include ?? roots);
        showError(error);
      }
    }
    this.reports.delete(id);
    const finished = new Map(report.finished);
    await report.recallFailures();
    this.rememberFailures(report);
    void report.end().then(() => {
      this.fadeEdited(report);
      return this.showOutput(finished);
    });
    return finished;
  }

  /** Draws the known failures of some tests as a run, in which nothing is run. */
  async showFailures(items: vscode.TestItem[], profile: vscode.TestRunProfile, name: string): Promise<void> {
    const report = this.startReport(new vscode.TestRunRequest(items, undefined, profile, false, true), name);
    for (const { id } of items) report.show({ id, state: 'queued' });
    await report.recallFailures();
    this.rememberFailures(report);
    await report.end();
  }

  private startReport(request: vscode.TestRunRequest, name?: string): RunReport {
    const report = new RunReport(request, this.tree, this.server, this.twins, name);
    // Clear All Results disposes of every run that has ended, and has no other event.
    this.kept.add(report.run);
    report.run.onDidDispose(() => {
      if (!this.kept.has(report.run)) return;
      this.kept = new WeakSet();
      void this.annotations.clear();
    });
    return report;
  }

  /** Saves what a test may read, and runs the build task if one is set. */
  async prepare(token: vscode.CancellationToken): Promise<void> {
    const { earlierRuns } = this;
    await this.trust.require();
    for (const document of vscode.workspace.textDocuments) {
      if (document.isDirty && this.tree.testOf(document.uri)) await save(document);
    }
    await this.tree.restored;
    const task = vscode.workspace.getConfiguration('checklight').get<string>('buildTask');
    if (!task) return;
    // A build must not replace tools that an earlier run is using.
    await Promise.race([earlierRuns, new Promise((resolve) => token.onCancellationRequested(resolve))]);
    if (!token.isCancellationRequested) await runBuildTask(task, token);
    if (!token.isCancellationRequested) await this.server.sendNotification(ToolsRebuilt);
  }

  private rememberFailures({ finished }: RunReport): void {
    const failed = new Set(this.memory.get<string[]>(FAILED_FILES));
    for (const [{ id, children }, state] of finished) {
      if (state === 'passed') failed.delete(id);
      else if (state !== 'skipped' && children.size > 0) failed.add(id);
    }
    void this.memory.update(FAILED_FILES, [...failed]);
  }

  /** A test that was edited while it ran has the verdict of its earlier text. */
  private fadeEdited({ finished }: RunReport): void {
    for (const { uri, isDirty } of vscode.workspace.textDocuments) {
      const test = isDirty && this.tree.testOf(uri);
      if (test && finished.has(test)) this.tree.controller.invalidateTestResults(test);
    }
  }

  private async showOutput(finished: RunReport['finished']): Promise<void> {
    const active = vscode.window.activeTextEditor?.document.uri;
    const item = finished.size === 1 ? [...finished.keys()][0] : active && this.tree.testOf(active);
    const state = item && finished.get(item);
    if (state) await this.annotations.afterRun(item.uri!, state === 'failed' || state === 'errored');
  }
}
