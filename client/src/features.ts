import type * as vscode from 'vscode';
import { registerAnnotations } from './annotations/register';
import { registerChanges } from './changes/view';
import type { ClientContext, Commands } from './context';
import { Diffs } from './diffs';
import { registerLanguageFeatures } from './language/register';
import { createServer } from './server';
import { registerTesting } from './testing/register';

export interface Features {
  commands: Commands;
  stop(): Promise<void>;
}

export async function startFeatures(extension: vscode.ExtensionContext): Promise<Features> {
  const server = createServer(extension);
  const context: ClientContext = {
    extension,
    server,
    diffs: new Diffs(extension),
    runTests: (files) => testing.runTests(files),
    showFailures: (files, name) => testing.showFailures(files, name),
  };

  registerLanguageFeatures(context);
  const annotations = registerAnnotations(context);
  const testing = registerTesting(context, annotations);
  const commands: Commands = {
    ...annotations.commands,
    ...testing.commands,
    ...registerChanges(context, annotations.putOutputAway),
    'checklight.showLog': () => server.outputChannel.show(),
  };
  await server.start();
  return { commands: testing.restoration.delaying(commands), stop: () => server.stop() };
}
