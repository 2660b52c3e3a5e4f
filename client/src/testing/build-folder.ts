import path from 'node:path';
import * as vscode from 'vscode';
import type { LanguageClient } from 'vscode-languageclient/node';
import { type BuildFolders, FindBuildFolders } from '../../../server/src/protocol';
import { asLabel } from '../text';
import type { TestTree } from './tree';

const SETTLE_MS = 500;

/** The status bar item that names the build folder, where a suite has several. */
export class BuildFolderChoice implements vscode.Disposable {
  private readonly item = vscode.window.createStatusBarItem('checklight.buildFolder', vscode.StatusBarAlignment.Left);
  private readonly listeners: vscode.Disposable;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    tree: TestTree,
    private readonly server: LanguageClient,
  ) {
    this.item.name = 'Checklight Build Folder';
    this.item.command = 'checklight.chooseBuildFolder';
    const updateSoon = (): void => {
      clearTimeout(this.timer);
      this.timer = setTimeout(() => this.update().catch(() => this.item.hide()), SETTLE_MS);
    };
    this.listeners = vscode.Disposable.from(
      this.item,
      tree.onDidChangeSuites(updateSoon),
      vscode.window.onDidChangeActiveTextEditor((editor) => editor && tree.testOf(editor.document.uri) && updateSoon()),
      vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration('checklight') && updateSoon()),
    );
  }

  dispose(): void {
    clearTimeout(this.timer);
    this.listeners.dispose();
  }

  async choose(): Promise<void> {
    if (!vscode.workspace.isTrusted) throw new Error('Build folders are not used in Restricted Mode.');
    const { candidates, current } = await this.find();
    const browse = { label: 'Browse...', folder: undefined };
    const choices = [
      ...candidates.map((folder) => ({
        label: asLabel(shortName(folder)),
        description: folder === current ? 'in use' : undefined,
        folder,
      })),
      { label: 'Automatic', description: 'clears the setting', folder: '' },
      browse,
    ];
    const choice = await vscode.window.showQuickPick(choices, { placeHolder: 'The build folder whose tools to test' });
    const folder = choice === browse ? await browseForFolder() : choice?.folder;
    if (folder === undefined) return;
    const { Workspace, Global } = vscode.ConfigurationTarget;
    const folders = vscode.workspace.workspaceFolders ?? [];
    const value = folders.length === 1 ? shortName(folder) : folder;
    await vscode.workspace
      .getConfiguration('checklight')
      .update('buildFolder', value || undefined, folders.length > 0 ? Workspace : Global);
  }

  private find(): Promise<BuildFolders> {
    return this.server.sendRequest(FindBuildFolders, { uri: vscode.window.activeTextEditor?.document.uri.toString() });
  }

  private async update(): Promise<void> {
    const { candidates, current } = await this.find();
    if (candidates.length < 2 || !current) return this.item.hide();
    this.item.text = `$(beaker) ${asLabel(path.basename(current))}`;
    this.item.tooltip = `lit tests use the build folder ${current}. Click to choose another.`;
    this.item.show();
  }
}

function shortName(folder: string): string {
  return folder && vscode.workspace.asRelativePath(folder);
}

async function browseForFolder(): Promise<string | undefined> {
  const chosen = await vscode.window.showOpenDialog({ canSelectFolders: true, canSelectFiles: false });
  return chosen?.[0]?.fsPath;
}
