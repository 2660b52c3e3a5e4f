import * as vscode from 'vscode';
import {
  DidChangeConfigurationNotification,
  LanguageClient,
  RevealOutputChannelOn,
  TransportKind,
} from 'vscode-languageclient/node';
import { type InitializationOptions, TrustGranted } from '../../server/src/protocol';
import { declineRename, limitProvidersToTests } from './language/providers';

const currentSettings = (): unknown => vscode.workspace.getConfiguration().get('checklight');

/** Makes the connection to the server process, and keeps the server told of settings and trust. */
export function createServer(extension: vscode.ExtensionContext): LanguageClient {
  const server = new LanguageClient(
    'checklight',
    'Checklight',
    { module: extension.asAbsolutePath('dist/cli.js'), args: ['lsp'], transport: TransportKind.stdio },
    {
      // A test can be in any language, so the server decides by content.
      documentSelector: [{ scheme: 'file' }, { scheme: 'untitled' }],
      initializationOptions: (): InitializationOptions => ({
        trusted: vscode.workspace.isTrusted,
        settings: currentSettings(),
      }),
      revealOutputChannelOn: RevealOutputChannelOn.Never,
      middleware: { prepareRename: declineRename },
    },
  );
  limitProvidersToTests(server);
  const sendSettings = (): Promise<void> =>
    server.sendNotification(DidChangeConfigurationNotification.type, { settings: { checklight: currentSettings() } });

  extension.subscriptions.push(
    vscode.workspace.onDidChangeConfiguration(async (change) => {
      if (change.affectsConfiguration('checklight')) await sendSettings();
    }),
    vscode.workspace.onDidGrantWorkspaceTrust(async () => {
      // Trust uncovers the workspace's own paths, which the first config load must see.
      await sendSettings();
      await server.sendNotification(TrustGranted);
    }),
  );
  return server;
}
