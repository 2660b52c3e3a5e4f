import type * as vscode from 'vscode';
import { registerAnnotations } from './annotations/register';
import type { ClientContext, Commands } from './context';
import { registerLanguageFeatures } from './language/register';
import { createServer } from './server';
import { registerTesting } from './testing/register';

export interface Features {
  commands: Commands;
  stop(): Promise<void>;
}

export async function startFeatures(extension: vscode.ExtensionContext): Promise<Features> {
  const server = createServer(extension);
  const context: ClientContext = { extension, server };

  registerLanguageFeatures(context);
  const annotations = registerAnnotations(context);
  const commands: Commands = {
    ...annotations.commands,
    ...registerTesting(context, annotations),
    'checklight.showLog': () => server.outputChannel.show(),
  };
  await server.start();
  return { commands, stop: () => server.stop() };
}
