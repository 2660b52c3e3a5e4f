import { type ChildProcessByStdio, spawn } from 'node:child_process';
import fs from 'node:fs';
import type { Readable, Writable } from 'node:stream';
import { pathToFileURL } from 'node:url';
import { onTestFinished } from 'vitest';
import { type ClientCapabilities, createMessageConnection, type InitializeResult } from 'vscode-languageserver/node';
import { CLI } from './run';

/** A URI stays as it is. */
export const uriOf = (file: string) => (file.startsWith('file:') ? file : pathToFileURL(file).href);

export interface ServerOptions {
  folders?: string[];
  trusted?: boolean;
  settings?: object;
  capabilities?: ClientCapabilities;
  env?: NodeJS.ProcessEnv;
  /** A server that has been started in another way. */
  child?: ChildProcessByStdio<Writable, Readable, null>;
}

/** Starts `checklight lsp --stdio` for the current test. */
export async function startServer(options: ServerOptions = {}) {
  const { folders = [], trusted, settings, capabilities = {}, env } = options;
  const child =
    options.child ??
    spawn(process.execPath, [CLI, 'lsp', '--stdio'], {
      env: { ...process.env, ...env },
      stdio: ['pipe', 'pipe', 'inherit'],
    });
  const connection = createMessageConnection(child.stdout, child.stdin);
  const notifications: { method: string; params: unknown }[] = [];
  connection.onNotification((method, params) => void notifications.push({ method, params }));
  connection.onRequest(() => null);
  connection.listen();
  onTestFinished(() => {
    connection.dispose();
    child.kill();
  });

  const initialized: InitializeResult = await connection.sendRequest('initialize', {
    // A server exits when it cannot see this process, and one under Wine cannot.
    processId: options.child ? null : process.pid,
    rootUri: null,
    workspaceFolders: folders.map((folder) => ({ uri: uriOf(folder), name: folder })),
    capabilities,
    initializationOptions: { trusted, settings },
  });
  await connection.sendNotification('initialized', {});

  let version = 0;
  return {
    process: child,
    connection,
    capabilities: initialized.capabilities,

    /** The parameters of every notification of this kind so far. Use it with `expect.poll`. */
    received: <T>(method: string) => notifications.filter((n) => n.method === method).map((n) => n.params as T),

    /** Returns the document's URI. */
    async open(file: string, text = fs.readFileSync(file, 'utf8'), languageId = 'plaintext') {
      const textDocument = { uri: uriOf(file), languageId, version: ++version, text };
      await connection.sendNotification('textDocument/didOpen', { textDocument });
      return textDocument.uri;
    },

    /** Replaces a range, or else the whole text. */
    async edit(uri: string, text: string, range?: object) {
      const textDocument = { uri, version: ++version };
      await connection.sendNotification('textDocument/didChange', { textDocument, contentChanges: [{ text, range }] });
    },
  };
}
