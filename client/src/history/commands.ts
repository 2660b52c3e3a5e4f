// The commands that lead from a failure back to its origin.
import path from 'node:path';
import * as vscode from 'vscode';
import { CompareWithBaseline, ListPasses, ReduceCrash, ReduceProgress } from '../../../server/src/protocol';
import type { ClientContext, Commands } from '../context';
import { showError } from '../testing/errors';
import type { Twins } from '../testing/parts';
import type { Runs } from '../testing/runs';
import type { TestTree } from '../testing/tree';
import { asNotification } from '../text';
import { PassesView } from './passes-view';

/** What the commands need of the Test Explorer. */
interface Tests {
  tree: TestTree;
  twins: Twins;
  runs: Runs;
}

const nameOf = ({ uri }: vscode.TestItem): string => path.basename(uri!.fsPath);

export function registerHistory(context: ClientContext, tests: Tests): Commands {
  const history = new HistoryCommands(context, tests);
  return {
    'checklight.compareWithBaseline': (given) => history.compare(given).catch(showError),
    'checklight.showPasses': (given) => history.showPasses(given).catch(showError),
    'checklight.reduceCrash': (given) => history.reduce(given).catch(showError),
  };
}

class HistoryCommands {
  private readonly passes: PassesView;
  /** The reductions that are under way, by the id of their test. */
  private readonly reductions = new Map<string, vscode.Progress<{ message: string }>>();

  constructor(
    private readonly context: ClientContext,
    private readonly tests: Tests,
  ) {
    const { extension, server, diffs } = context;
    this.passes = new PassesView(diffs);
    const progress = server.onNotification(ReduceProgress, ({ id, message }) =>
      this.reductions.get(id)?.report({ message }),
    );
    extension.subscriptions.push(this.passes, progress);
  }

  async compare(given: unknown): Promise<void> {
    const { server, diffs } = this.context;
    const { item } = await this.target(given);
    const changes = await server.sendRequest(CompareWithBaseline, { id: item.id });
    const choices = changes.map((change) => ({ label: `RUN line ${change.runLine ?? ''}`, change }));
    const options = { placeHolder: 'The output to compare' };
    const choice = choices.length > 1 ? await vscode.window.showQuickPick(choices, options) : choices[0];
    if (!choice) return;
    const uris = diffs.urisOf('history', { path: `/${nameOf(item)} output`, ...choice.change });
    await vscode.commands.executeCommand('vscode.diff', ...uris, `Output of ${nameOf(item)}: baseline ↔ now`);
  }

  async showPasses(given: unknown): Promise<void> {
    const { item, line } = await this.target(given);
    const passes = await this.afterBuild(`Running the passes of ${nameOf(item)}`, (_, token) =>
      this.context.server.sendRequest(ListPasses, { id: item.id, line }, token),
    );
    if (passes) await this.passes.show(nameOf(item), passes);
  }

  async reduce(given: unknown): Promise<void> {
    const { item } = await this.target(given);
    const { id } = item;
    if (this.reductions.has(id)) throw new Error(`${nameOf(item)} is being reduced already.`);
    const reduced = await this.afterBuild(`Reducing ${nameOf(item)}`, (progress, token) => {
      this.reductions.set(id, progress);
      return this.context.server.sendRequest(ReduceCrash, { id }, token).finally(() => this.reductions.delete(id));
    });
    if (!reduced) return void vscode.window.showInformationMessage('Stopped before a smaller input was found.');
    await vscode.window.showTextDocument(vscode.Uri.parse(reduced.uri), { preview: false });
    void vscode.window.showInformationMessage(asNotification(reduced.message));
  }

  /** The item that a menu or a message has named, or else the test in view, with the one-based line of its cursor. */
  private async target(given: unknown): Promise<{ item: vscode.TestItem; line?: number }> {
    const { tree, twins } = this.tests;
    const { test = given } = (given ?? {}) as { test?: unknown };
    const [named] = test ? twins.resolve([test as vscode.TestItem]) : [];
    const item = tree.get(named?.id ?? '');
    if (item) return { item };
    // If this command has started the server, the document's test may be on its way still.
    await tree.resolve(undefined);
    const { activeTextEditor, visibleTextEditors } = vscode.window;
    // The active editor may be the output beside the test.
    const editor = [activeTextEditor, ...visibleTextEditors].find((each) => each && tree.testOf(each.document.uri));
    if (!editor) throw new Error('Open a test with RUN lines first.');
    return { item: tree.testOf(editor.document.uri)!, line: editor.selection.active.line + 1 };
  }

  private async afterBuild<Answer>(
    title: string,
    ask: (progress: vscode.Progress<{ message: string }>, token: vscode.CancellationToken) => Promise<Answer>,
  ): Promise<Answer | undefined> {
    const options = { location: vscode.ProgressLocation.Notification, title: asNotification(title), cancellable: true };
    return vscode.window.withProgress(options, async (progress, token) => {
      try {
        await this.tests.runs.prepare(token);
        return await ask(progress, token);
      } catch (error) {
        if (token.isCancellationRequested) return undefined;
        throw error;
      }
    });
  }
}
