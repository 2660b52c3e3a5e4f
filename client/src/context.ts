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
  /** Runs these files as one run of the Test Explorer. Gives those that did not pass. */
  runTests(files: vscode.Uri[]): Promise<vscode.Uri[]>;
  /** Draws in the Test Explorer, as a run of this name, the failures that the server knows of these files. */
  showFailures(files: vscode.Uri[], name: string): Promise<void>;
}
