import type * as vscode from 'vscode';
import type { LanguageClient } from 'vscode-languageclient/node';
import type { Diffs } from './diffs';

/** Handlers for the commands that package.json declares, by id. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- each menu passes its own arguments
export type Commands = Record<string, (...args: any[]) => unknown>;

/** What the client's features share. */
export interface ClientContext {
  extension: vscode.ExtensionContext;
  /** Restarts by itself if the server dies: `onDidChangeState` tells. */
  server: LanguageClient;
  diffs: Diffs;
  /** Runs these files as one run of the Test Explorer. */
  runTests(files: vscode.Uri[]): Promise<void>;
}
