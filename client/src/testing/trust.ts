import * as vscode from 'vscode';
import type { LanguageClient } from 'vscode-languageclient/node';
import { TrustGranted } from '../../../server/src/protocol';

const SETTINGS_PATIENCE_MS = 2000;

/**
 * A click on a test asks for trust, and VS Code starts the run the moment that it is granted: before it has uncovered
 * the workspace's own settings, and before the server has been told. This holds the run back until then.
 */
export class Trust implements vscode.Disposable {
  private settled: Promise<void> = Promise.resolve();
  private readonly listener: vscode.Disposable;

  constructor(server: LanguageClient) {
    this.listener = vscode.workspace.onDidGrantWorkspaceTrust(() => {
      this.settled = settingsUncovered().then(() => server.sendNotification(TrustGranted).catch(() => undefined));
    });
  }

  dispose(): void {
    this.listener.dispose();
  }

  async require(): Promise<void> {
    if (!vscode.workspace.isTrusted) throw new Error('Tests are not run in Restricted Mode. Trust the workspace.');
    await this.settled;
  }
}

/** No event tells that there are none. */
function settingsUncovered(): Promise<void> {
  return new Promise((resolve) => {
    const finish = (): void => {
      listener.dispose();
      resolve();
    };
    const listener = vscode.workspace.onDidChangeConfiguration(
      (change) => change.affectsConfiguration('checklight') && finish(),
    );
    setTimeout(finish, SETTINGS_PATIENCE_MS);
  });
}
