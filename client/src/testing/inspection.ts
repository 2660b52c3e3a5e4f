import path from 'node:path';
import * as vscode from 'vscode';
import type { LanguageClient } from 'vscode-languageclient/node';
import { ExpandCommand, RunStages, type Stage } from '../../../server/src/protocol';
import type { Runs } from './runs';
import { asLabel } from '../text';
import type { TestTree } from './tree';

const STAGE_SCHEME = 'checklight-stage';

/** The commands that look into a RUN line. Menus name a test; the palette means the one under the cursor. */
export class Inspection implements vscode.Disposable {
  private readonly outputs = new Map<string, string>();
  private readonly provider: vscode.Disposable;
  private lastId = 0;

  constructor(
    private readonly tree: TestTree,
    private readonly server: LanguageClient,
    private readonly runs: Runs,
  ) {
    this.provider = vscode.workspace.registerTextDocumentContentProvider(STAGE_SCHEME, {
      provideTextDocumentContent: ({ query }) => this.outputs.get(query) ?? 'This output is no longer kept.',
    });
  }

  dispose(): void {
    this.provider.dispose();
  }

  async copyCommand(item?: unknown): Promise<void> {
    const command = await this.server.sendRequest(ExpandCommand, { id: (await this.target(item)).id });
    await vscode.env.clipboard.writeText(command);
    vscode.window.setStatusBarMessage('$(copy) Copied the expanded command', 4000);
  }

  async showStageOutput(item?: unknown): Promise<void> {
    const { id, uri } = await this.target(item);
    const stages = await vscode.window.withProgress(
      { location: vscode.ProgressLocation.Notification, title: 'Running the pipeline', cancellable: true },
      async (_, token) => {
        await this.runs.prepare(token);
        return this.server.sendRequest(RunStages, { id }, token).catch((error: unknown) => {
          if (token.isCancellationRequested) return [];
          throw error;
        });
      },
    );
    if (stages.length === 0) return;
    const options = { placeHolder: 'The command whose output to show', matchOnDescription: true };
    const choice = await vscode.window.showQuickPick(stages.flatMap(choicesOf), options);
    if (choice) await this.open(`${path.basename(uri!.fsPath)} (${choice.title})`, choice.text);
  }

  private async open(title: string, text: string): Promise<void> {
    const query = String(++this.lastId);
    // VS Code asks once, and keeps the text for as long as the document is open.
    this.outputs.set(query, text);
    const uri = vscode.Uri.from({ scheme: STAGE_SCHEME, path: `/${title}`, query });
    const document = await vscode.workspace.openTextDocument(uri);
    this.outputs.delete(query);
    await vscode.window.showTextDocument(document, { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true });
  }

  private async target(given: unknown): Promise<vscode.TestItem> {
    const named = this.tree.get((given as vscode.TestItem | undefined)?.id ?? '');
    if (named) return named;
    const editor = vscode.window.activeTextEditor;
    // If this command has started the server, the document's test may be on its way still.
    if (editor && !this.tree.testOf(editor.document.uri)) await this.tree.resolve(undefined);
    const test = editor && this.tree.testOf(editor.document.uri);
    if (!test) throw new Error('Open a test with RUN lines first.');
    const { line } = editor.selection.active;
    const runLines = [...test.children]
      .map(([, child]) => child)
      .filter((child) => this.tree.nodeOf(child).kind === 'runLine');
    return runLines.find(({ range }) => range && range.start.line <= line && line <= range.end.line) ?? test;
  }
}

function choicesOf(stage: Stage): (vscode.QuickPickItem & { title: string; text: string })[] {
  const tool = path.basename(stage.command.split(' ', 1)[0]!).replace(/[^\w.+-]/g, '');
  const streams = (['stdout', 'stderr'] as const).filter((stream) => stream === 'stdout' || stage[stream]);
  return streams.map((stream) => ({
    label: `${tool} ${stream}`,
    description: `line ${stage.line}, exit code ${stage.exitCode}${stage[stream] ? '' : ', empty'}`,
    detail: asLabel(stage.command),
    title: `${tool} ${stream}, line ${stage.line}`,
    text: stage[stream],
  }));
}
