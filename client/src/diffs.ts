// Texts from the server, shown in VS Code's own diff editors.
import * as vscode from 'vscode';

export const DIFF_SCHEME = 'checklight-diff';

/** VS Code asks for a text when its document opens, which for a long list of files may be much later. */
const KEPT_TEXTS = 400;

export interface Diff {
  /** Gives the documents their name and language. */
  path: string;
  before: string;
  after: string;
}

/** `purpose` is the authority of the documents' URIs, by which menus and the output pane know their own. */
export type Purpose = 'output' | 'change' | 'history';

export class Diffs implements vscode.TextDocumentContentProvider {
  private readonly texts = new Map<string, string>();
  private lastId = 0;

  constructor(extension: vscode.ExtensionContext) {
    extension.subscriptions.push(vscode.workspace.registerTextDocumentContentProvider(DIFF_SCHEME, this));
  }

  provideTextDocumentContent({ query }: vscode.Uri): string {
    return this.texts.get(query) ?? 'This text is no longer kept.';
  }

  urisOf(purpose: Purpose, { path, before, after }: Diff): [vscode.Uri, vscode.Uri] {
    const uriOf = (text: string): vscode.Uri => {
      this.texts.set(String(++this.lastId), text);
      this.texts.delete(String(this.lastId - KEPT_TEXTS));
      return vscode.Uri.from({ scheme: DIFF_SCHEME, authority: purpose, path, query: String(this.lastId) });
    };
    return [uriOf(before), uriOf(after)];
  }
}
