import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'vitest';
import { CancellationTokenSource, FileChangeType } from 'vscode-languageserver/node';
import type { TestEvent, TestNode, TreeChange, Verdict } from '../../../server/src/protocol';
import { type Files, project, writeFiles } from '../../support/files';
import { type ServerOptions, startServer, uriOf } from '../../support/lsp';

/** The text of a lit.cfg for `.test` files. */
export const config = (name: string, more = '') =>
  `import lit.formats\nconfig.name = "${name}"\nconfig.suffixes = [".test"]\nconfig.test_format = lit.formats.ShTest()\n${more}\n`;

/** A server on a new folder, spoken to as the Test Explorer does. Paths and ids are relative to that folder. */
export async function explore(files: Files, options: ServerOptions = {}) {
  const folder = project(files);
  const at = (name: string) => (name === '.' ? folder : `${folder}/${name}`);
  const relative = (id: string) => (id === folder ? '.' : id.replace(`${folder}/`, ''));
  const server = await startServer({ trusted: true, ...options, folders: (options.folders ?? ['.']).map(at) });
  const { connection } = server;
  let lastRun = 0;

  function nodes() {
    const known = new Map<string, TestNode>();
    for (const { removed, changed } of server.received<TreeChange>('checklight/testTreeChanged')) {
      for (const id of removed) known.delete(id);
      for (const node of changed) known.set(node.id, node);
    }
    return known;
  }

  function draw(parent?: string, indent = ''): string[] {
    const children = [...nodes().values()].filter((node) => node.parent === parent);
    return children
      .sort((a, b) => a.id.localeCompare(b.id))
      .flatMap(({ id, label, description, range, error }) => {
        const name = id === folder ? '.' : label;
        const notes = [description && `(${description})`, range && `@${range.start.line + 1}`, error && '!'];
        return [indent + [name, ...notes].filter(Boolean).join(' '), ...draw(id, `${indent}  `)];
      });
  }

  function start(include?: string[], exclude?: string[]) {
    const run = ++lastRun;
    const cancellation = new CancellationTokenSource();
    const selection = { include: include?.map(at), exclude: exclude?.map(at) };
    const events = () =>
      server
        .received<{ run: number; events: TestEvent[] }>('checklight/testProgress')
        .flatMap((progress) => (progress.run === run ? progress.events : []));
    const verdicts = () => Object.fromEntries(events().map(({ id, ...event }) => [relative(id), event as Verdict]));
    const ended = connection.sendRequest('checklight/runTests', { run, ...selection }, cancellation.token);
    return { events, verdicts, ended, cancel: () => cancellation.cancel() };
  }

  async function run(include?: string[], exclude?: string[]) {
    const { ended, verdicts } = start(include, exclude);
    await ended;
    return verdicts();
  }

  const tell = (names: string[], type: FileChangeType) =>
    connection.sendNotification('workspace/didChangeWatchedFiles', {
      changes: names.map((name) => ({ uri: uriOf(at(name)), type })),
    });

  return {
    server,
    at,
    relative,
    start,
    run,
    node: (name: string) => nodes().get(at(name)),
    tree: () => draw().join('\n'),
    exists: (name: string) => fs.existsSync(at(name)),
    read: (name: string) => fs.readFileSync(at(name), 'utf8'),
    request: <T>(method: string, name: string, more = {}) =>
      connection.sendRequest<T>(`checklight/${method}`, { id: at(name), ...more }),
    configure: (checklight: object) =>
      connection.sendNotification('workspace/didChangeConfiguration', { settings: { checklight } }),

    /** The last state of each node of a run. */
    async states(include?: string[], exclude?: string[]) {
      return Object.fromEntries(Object.entries(await run(include, exclude)).map(([id, { state }]) => [id, state]));
    },

    /** Lists the roots, and then each of these nodes. */
    async expand(...names: string[]) {
      for (const id of [undefined, ...names.map(at)]) await connection.sendRequest('checklight/resolveTests', { id });
    },

    async open(name: string) {
      const uri = await server.open(at(name));
      await expect.poll(() => nodes().get(at(name))?.range).toBeDefined();
      return uri;
    },

    /** Writes files, and reports that as an editor's watcher would. */
    async write(changed: Files) {
      const created = Object.keys(changed).filter((name) => !fs.existsSync(at(name)));
      const folders = created.map((name) => path.dirname(name)).filter((name) => !fs.existsSync(at(name)));
      writeFiles(folder, changed);
      await tell([...folders, ...created], FileChangeType.Created);
      await tell(
        Object.keys(changed).filter((name) => !created.includes(name)),
        FileChangeType.Changed,
      );
    },

    /** Of a deleted folder, only the folder itself is reported. */
    async remove(name: string) {
      fs.rmSync(at(name), { recursive: true });
      await tell([name], FileChangeType.Deleted);
    },
  };
}
