import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import fs from 'node:fs';
import { pathToFileURL } from 'node:url';
import { createMessageConnection, type MessageConnection } from 'vscode-languageserver/node';
import { CLI, LLVM_TOOLS } from './measure';

/** The language server, driven as the editor drives it. */
export class Server {
  readonly notifications = new EventEmitter();
  readonly connection: MessageConnection;
  private readonly process: ChildProcessWithoutNullStreams;
  private version = 0;
  private runs = 0;

  private constructor() {
    const env = { ...process.env, PATH: `${LLVM_TOOLS}:${process.env.PATH}` };
    this.process = spawn(process.execPath, [CLI, 'lsp', '--stdio'], { env });
    this.process.stderr.pipe(process.stderr);
    this.connection = createMessageConnection(this.process.stdout, this.process.stdin);
    this.connection.onNotification((method, params) => void this.notifications.emit(method, params));
    this.connection.onRequest(() => null);
    this.connection.listen();
  }

  static async use<T>(folder: string, settings: object, work: (server: Server) => Promise<T>): Promise<T> {
    const server = new Server();
    try {
      await server.connection.sendRequest('initialize', {
        processId: process.pid,
        workspaceFolders: [{ uri: pathToFileURL(folder).href, name: 'bench' }],
        capabilities: {},
        initializationOptions: { trusted: true, settings },
      });
      await server.connection.sendNotification('initialized', {});
      return await work(server);
    } finally {
      server.connection.dispose();
      server.process.kill();
    }
  }

  /** The most memory that the server process has held, on Linux. */
  get peakMegabytes(): number {
    return Number(/VmHWM:\s*(\d+)/.exec(fs.readFileSync(`/proc/${this.process.pid}/status`, 'utf8'))?.[1]) / 1000;
  }

  async open(file: string): Promise<string> {
    const uri = pathToFileURL(file).href;
    const textDocument = { uri, languageId: 'plaintext', version: ++this.version, text: fs.readFileSync(file, 'utf8') };
    await this.connection.sendNotification('textDocument/didOpen', { textDocument });
    return uri;
  }

  /** Types a space at the end of a line. */
  async type(uri: string, line: number): Promise<void> {
    const end = { line, character: 10_000 };
    await this.connection.sendNotification('textDocument/didChange', {
      textDocument: { uri, version: ++this.version },
      contentChanges: [{ range: { start: end, end }, text: ' ' }],
    });
  }

  /** Waits for the diagnostics of the last edit. */
  async diagnostics(): Promise<void> {
    for (let version; version !== this.version;) {
      [{ version }] = await once(this.notifications, 'textDocument/publishDiagnostics');
    }
  }

  /** Runs these files, or else the whole workspace, and insists that so many tests pass. */
  async run(include: string[] | undefined, expected: number): Promise<void> {
    let passed = 0;
    const count = ({ events }: { events: { id: string; state: string }[] }): void => {
      passed += events.filter(({ id, state }) => state === 'passed' && /\.\w+$/.test(id)).length;
    };
    this.notifications.on('checklight/testProgress', count);
    await this.connection.sendRequest('checklight/runTests', { run: ++this.runs, include });
    this.notifications.off('checklight/testProgress', count);
    if (passed !== expected) throw new Error(`${passed} tests passed, not ${expected}`);
  }

  /** Opens a test's output, and returns a function that asks for a screenful of marks on both, as each edit does. */
  async showOutput(uri: string, line: number): Promise<() => Promise<void>> {
    const ask = <T>(name: string, params: object): Promise<T> =>
      this.connection.sendRequest(`checklight/annotations/${name}`, params);
    const visible = [{ first: Math.max(0, line - 80), last: line + 80 }];
    const { output } = await ask<{ output: { uri: string } }>('selectCall', { uri });
    return async () => {
      const [{ lines }] = await Promise.all([
        ask<{ lines: unknown[] }>('draw', { uri, visible }),
        ask('draw', { uri: output.uri, visible }),
      ]);
      if (lines.length === 0) throw new Error(`nothing is drawn on ${uri}`);
    };
  }
}
