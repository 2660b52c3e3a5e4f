import type * as vscode from 'vscode';
import type { ClientContext, Commands } from '../context';

export interface Annotations {
  commands: Commands;
  /** Opens a finished test's output beside it, where `checklight.showOutput` asks for that. */
  afterRun(test: vscode.Uri, failed: boolean): Promise<void>;
}

export function registerAnnotations(_context: ClientContext): Annotations {
  return { commands: {}, afterRun: async () => undefined };
}
