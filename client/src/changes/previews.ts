// The diff of what a row of the Changes view would write. One is open at a time.
import path from 'node:path';
import * as vscode from 'vscode';
import type { ClientContext } from '../context';
import { DIFF_SCHEME } from '../diffs';

export const MAX_FILES_IN_A_DIFF = 100;

export interface PreviewedFile {
  uri: string;
  before: string;
  after: string;
  /** Zero-based: where the diff opens. */
  line: number;
}

export class Previews {
  /** `ids` are the places that its Accept button takes. */
  private open: { title: string; ids: string[] } | undefined;

  /** `makeRoom` closes the output beside a test, which is of no use beside a diff of other tests. */
  constructor(
    private readonly context: ClientContext,
    private readonly makeRoom: () => Promise<void>,
  ) {
    const { tabGroups } = vscode.window;
    context.extension.subscriptions.push(
      tabGroups.onDidChangeTabs(() => this.offerAccept()),
      tabGroups.onDidChangeTabGroups(() => this.offerAccept()),
    );
  }

  /** The places of the diff that is in view. */
  get ids(): string[] | undefined {
    const isInView = vscode.window.tabGroups.all.some(({ activeTab }) => activeTab && this.isPreview(activeTab));
    return isInView && this.open?.ids.length ? this.open.ids : undefined;
  }

  async show(title: string, files: PreviewedFile[], ids: string[]): Promise<void> {
    await Promise.all([this.close(), this.makeRoom()]);
    const diffs = files.map(({ uri, before, after }) => {
      const file = vscode.Uri.parse(uri);
      return [file, ...this.context.diffs.urisOf('change', { path: file.path, before, after })] as const;
    });
    this.open = { title, ids };
    if (diffs.length > 1) {
      await vscode.commands.executeCommand('vscode.changes', title, diffs);
    } else {
      const [[file, left, right], { line }] = [diffs[0]!, files[0]!];
      const options = { selection: new vscode.Range(line, 0, line, 0), preserveFocus: true };
      const label = `${path.posix.basename(file.path)} (${title})`;
      await vscode.commands.executeCommand('vscode.diff', left, right, label, options);
    }
    await this.offerAccept();
  }

  async close(): Promise<void> {
    const tabs = vscode.window.tabGroups.all.flatMap((group) => group.tabs).filter((tab) => this.isPreview(tab));
    this.open = undefined;
    if (tabs.length > 0) await vscode.window.tabGroups.close(tabs, true);
  }

  private async offerAccept(): Promise<void> {
    await vscode.commands.executeCommand('setContext', 'checklight.isPreviewing', this.ids !== undefined);
  }

  /** The API has no name for the tab of a diff of several files. It is known by the title that we gave it. */
  private isPreview({ input, label }: vscode.Tab): boolean {
    if (input instanceof vscode.TabInputTextDiff)
      return input.modified.scheme === DIFF_SCHEME && input.modified.authority === 'change';
    return !(input instanceof vscode.TabInputText) && !!this.open && label.startsWith(this.open.title);
  }
}
